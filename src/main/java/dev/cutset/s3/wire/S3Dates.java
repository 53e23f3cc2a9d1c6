package dev.cutset.s3.wire;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * The ways in which S3 writes a time. The two that nearly every request needs are put together by hand, since a
 * {@link DateTimeFormatter} takes longer than checking a signature. The formatters define them, and take the rare cases.
 */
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

    private static final String[] DAYS = "Mon Tue Wed Thu Fri Sat Sun".split(" ", -1);
    private static final String[] MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ", -1);
    private static final Instant YEAR_1000 = Instant.parse("1000-01-01T00:00:00Z");
    private static final Instant YEAR_10000 = Instant.parse("+10000-01-01T00:00:00Z");

    private S3Dates() {}

    public static String http(Instant time) {
        if (!hasFourDigitYear(time)) {
            return HTTP.format(time);
        }
        LocalDateTime utc = LocalDateTime.ofEpochSecond(time.getEpochSecond(), 0, ZoneOffset.UTC);
        StringBuilder text =
                new StringBuilder(29).append(DAYS[utc.getDayOfWeek().getValue() - 1]);
        twoDigits(text.append(", "), utc.getDayOfMonth());
        text.append(' ').append(MONTHS[utc.getMonthValue() - 1]).append(' ').append(utc.getYear());
        twoDigits(text.append(' '), utc.getHour());
        twoDigits(text.append(':'), utc.getMinute());
        twoDigits(text.append(':'), utc.getSecond());
        return text.append(" GMT").toString();
    }

    /** Whole seconds, so that a listing and a Last-Modified header agree. */
    static String iso(Instant time) {
        return ISO.format(time);
    }

    public static String compact(Instant time) {
        if (!hasFourDigitYear(time)) {
            return COMPACT.format(time);
        }
        LocalDateTime utc = LocalDateTime.ofEpochSecond(time.getEpochSecond(), 0, ZoneOffset.UTC);
        StringBuilder text = new StringBuilder(16).append(utc.getYear());
        twoDigits(text, utc.getMonthValue());
        twoDigits(text, utc.getDayOfMonth());
        twoDigits(text.append('T'), utc.getHour());
        twoDigits(text, utc.getMinute());
        twoDigits(text, utc.getSecond());
        return text.append('Z').toString();
    }

    /** Returns null for what is absent or no date: HTTP has a condition with such a date ignored. */
    public static @Nullable Instant parse(@Nullable String text) {
        if (text == null) {
            return null;
        }
        Instant compact = parseCompact(text);
        if (compact != null) {
            return compact;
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

    private static @Nullable Instant parseCompact(String text) {
        if (text.length() != 16 || text.charAt(8) != 'T' || text.charAt(15) != 'Z') {
            return null;
        }
        int date = (int) Decimals.parse(text, 0, 8);
        int time = (int) Decimals.parse(text, 9, 15);
        if (date < 0 || time < 0) {
            return null;
        }
        try {
            return LocalDateTime.of(
                            date / 10_000, date / 100 % 100, date % 100, time / 10_000, time / 100 % 100, time % 100)
                    .toInstant(ZoneOffset.UTC);
        } catch (DateTimeException e) {
            return null;
        }
    }

    private static boolean hasFourDigitYear(Instant time) {
        return !time.isBefore(YEAR_1000) && time.isBefore(YEAR_10000);
    }

    private static void twoDigits(StringBuilder text, int number) {
        text.append((char) ('0' + number / 10)).append((char) ('0' + number % 10));
    }

    private static DateTimeFormatter utc(String pattern) {
        return DateTimeFormatter.ofPattern(pattern, Locale.US).withZone(ZoneOffset.UTC);
    }
}
