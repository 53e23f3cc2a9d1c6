package dev.cutset.admin.view;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.shard.BlobLabel;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import org.springframework.stereotype.Component;

/** Figures as people read them. Templates call this as {@code say}. */
@Component
public final class DisplayFormat {
    private static final List<String> UNITS = List.of("B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB");
    private static final DateTimeFormatter MOMENT = DateTimeFormatter.ofPattern(
                    "yyyy-MM-dd HH:mm:ss 'UTC'", Locale.ROOT)
            .withZone(ZoneOffset.UTC);

    private static final int MAX_NAMED = 5;

    private final Clock clock;

    DisplayFormat(Clock clock) {
        this.clock = clock;
    }

    /** Three significant digits, held to their unit by a no-break space. */
    public static String bytes(long bytes) {
        double scaled = (double) bytes;
        int unit = 0;
        while (Math.abs(scaled) >= 999.5) {
            scaled /= 1024;
            unit++;
        }
        return plain(new BigDecimal(scaled).round(new MathContext(3))) + "\u00A0" + UNITS.get(unit);
    }

    public static String number(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    public static String count(long number, String noun) {
        return number(number) + " " + noun + (number == 1 ? "" : "s");
    }

    /** At most two decimals. */
    public static String decimal(double value) {
        return Double.isFinite(value) ? plain(BigDecimal.valueOf(value).setScale(2, RoundingMode.HALF_UP)) : "–";
    }

    public static String ratio(double part, double whole) {
        return whole > 0 ? String.format(Locale.ROOT, "%.2f×", part / whole) : "–";
    }

    /** Also a length in SVG. */
    public static String percent(double part, double whole) {
        double percent = whole > 0 ? 100 * part / whole : 0;
        return plain(BigDecimal.valueOf(percent).setScale(1, RoundingMode.HALF_UP)) + "%";
    }

    public static String duration(Duration duration) {
        long seconds = duration.toSeconds();
        if (seconds < 1) {
            return Math.max(0, duration.toMillis()) + "\u00A0ms";
        } else if (seconds < 90) {
            return seconds + "\u00A0s";
        } else if (seconds < 90 * 60) {
            return Math.round(seconds / 60.0) + "\u00A0min";
        } else if (seconds < 48 * 3600) {
            return plain(BigDecimal.valueOf(seconds / 3600.0).setScale(1, RoundingMode.HALF_UP)) + "\u00A0h";
        }
        return duration.toDays() + "\u00A0days";
    }

    public static String between(Instant start, Instant end) {
        return duration(Duration.between(start, end));
    }

    public static String moment(Instant moment) {
        return MOMENT.format(moment);
    }

    /** The ledger's name for an incident, with its time written as everywhere else. */
    public static String incident(String name) {
        return name.replaceFirst("(\\d)T([\\d:]+)Z$", "$1 $2 UTC");
    }

    /** "a", "a and b", "a, b and c". */
    public static String list(List<String> items) {
        return items.size() < 2
                ? String.join("", items)
                : String.join(", ", items.subList(0, items.size() - 1)) + " and " + items.getLast();
    }

    /** Like {@link #list}, in order, and with no more than five by name. */
    public static String few(Collection<String> names) {
        List<String> named =
                new ArrayList<>(names.stream().sorted().limit(MAX_NAMED).toList());
        if (names.size() > MAX_NAMED) {
            named.add(number(names.size() - MAX_NAMED) + " more");
        }
        return list(named);
    }

    /** An element's id for any name, by which a refresh knows the element again. */
    public static String anchor(String name) {
        return "n-" + UUID.nameUUIDFromBytes(name.getBytes(UTF_8));
    }

    public String age(Instant moment) {
        return between(moment, clock.instant());
    }

    public String ago(Instant moment) {
        Duration age = Duration.between(moment, clock.instant());
        return age.toSeconds() < 2 ? "just now" : duration(age) + " ago";
    }

    private static String plain(BigDecimal number) {
        return number.stripTrailingZeros().toPlainString();
    }

    /** What a blob holds, by the bucket and key of its label. */
    public static String blob(String bucket, String key) {
        return BlobLabel.describe(bucket, key);
    }
}
