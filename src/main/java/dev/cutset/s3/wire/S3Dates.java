package dev.cutset.s3.wire;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The ways in which S3 writes a time. */
public final class S3Dates {
    private static final DateTimeFormatter HTTP = utc("EEE, dd MMM uuuu HH:mm:ss 'GMT'");
    private static final DateTimeFormatter ISO = utc("uuuu-MM-dd'T'HH:mm:ss'.000Z'");
    private static final DateTimeFormatter COMPACT = utc("uuuuMMdd'T'HHmmss'Z'");
    private static final List<DateTimeFormatter> ACCEPTED = List.of(
            COMPACT,
            DateTimeFormatter.RFC_1123_DATE_TIME,
            DateTimeFormatter.ISO_INSTANT,
            utc("EEEE, dd-MMM-uu HH:mm:ss 'GMT'"),
            utc("EEE MMM ppd HH:mm:ss uuuu"));

    private S3Dates() {}

    public static String http(Instant time) {
        return HTTP.format(time);
    }

    /** Whole seconds, so that a listing and a Last-Modified header agree. */
    static String iso(Instant time) {
        return ISO.format(time);
    }

    public static String compact(Instant time) {
        return COMPACT.format(time);
    }

    /** Returns null for what is absent or no date: HTTP has a condition with such a date ignored. */
    public static @Nullable Instant parse(@Nullable String text) {
        if (text == null) {
            return null;
        }
        for (DateTimeFormatter format : ACCEPTED) {
            try {
                return format.parse(text, Instant::from);
            } catch (DateTimeParseException e) {
                // Another format may fit.
            }
        }
        return null;
    }

    private static DateTimeFormatter utc(String pattern) {
        return DateTimeFormatter.ofPattern(pattern, Locale.US).withZone(ZoneOffset.UTC);
    }
}
