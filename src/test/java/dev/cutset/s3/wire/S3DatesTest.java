package dev.cutset.s3.wire;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import java.util.Random;
import org.junit.jupiter.api.Test;

class S3DatesTest {
    private static final DateTimeFormatter HTTP = utc("EEE, dd MMM uuuu HH:mm:ss 'GMT'");
    private static final DateTimeFormatter COMPACT = utc("uuuuMMdd'T'HHmmss'Z'");

    private final Random random = new Random(1);

    @Test
    void writesWhatTheJdkWrites() {
        for (int i = 0; i < 5000; i++) {
            // From before the year 0 to after 10000.
            Instant time = Instant.ofEpochMilli(random.nextLong(-70_000_000_000_000L, 270_000_000_000_000L));
            assertThat(S3Dates.http(time)).isEqualTo(HTTP.format(time));
            assertThat(S3Dates.compact(time)).isEqualTo(COMPACT.format(time));
        }
    }

    @Test
    void readsAndRefusesWhatTheJdkDoes() {
        String typos = "0123456789+- TZ٣";
        int refused = 0;
        for (int i = 0; i < 5000; i++) {
            char[] text = COMPACT.format(Instant.ofEpochSecond(random.nextLong(1L << 32)))
                    .toCharArray();
            text[random.nextInt(text.length)] = typos.charAt(random.nextInt(typos.length()));
            Instant expected = readByTheJdk(new String(text));
            assertThat(S3Dates.parse(new String(text))).as(new String(text)).isEqualTo(expected);
            refused += expected == null ? 1 : 0;
        }
        assertThat(refused).isBetween(1000, 4000);
    }

    private static Instant readByTheJdk(String text) {
        try {
            return COMPACT.parse(text, Instant::from);
        } catch (DateTimeParseException e) {
            return null;
        }
    }

    private static DateTimeFormatter utc(String pattern) {
        return DateTimeFormatter.ofPattern(pattern, Locale.US).withZone(ZoneOffset.UTC);
    }
}
