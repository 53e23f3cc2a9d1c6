package dev.cutset.s3.body;

import static dev.cutset.s3.Refusals.assertRefused;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static software.amazon.awssdk.checksums.DefaultChecksumAlgorithm.CRC32C;

import com.sun.management.ThreadMXBean;
import dev.cutset.s3.RawRequest;
import dev.cutset.s3.RawRequest.SigningForm;
import dev.cutset.s3.wire.S3Exception;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** Whatever is done to an aws-chunked body, the outcome is its true bytes or a 4xx, in bounded time and memory. */
@ParameterizedClass
@EnumSource(value = SigningForm.class, mode = EnumSource.Mode.MATCH_ALL, names = ".*CHUNKS.*")
record DamagedChunksTest(SigningForm form) {
    private static final int SEEDS = Integer.getInteger("chunks.seeds", 1500);
    private static final List<String> SPLICES = List.of(
            "\r\n", "\n", "0\r\n\r\n", ";", ":", "-1", "ffffffffffffffff", "7fffffffffffff", ";chunk-signature=");

    @Test
    void randomDamageNeverYieldsOtherBytes() throws IOException {
        int refused = 0;
        for (int seed = 0; seed < SEEDS; seed++) {
            Random random = new Random(seed);
            // The SDK cuts chunks of 128 KiB, so some bodies have three.
            byte[] data = new byte[random.nextInt(seed % 10 == 0 ? 300_000 : 60)];
            random.nextBytes(data);
            RawRequest request = RawRequest.put("/bucket/key", data).signed(form, CRC32C);
            byte[] damaged = request.body();
            for (int times = 1 + random.nextInt(3); times > 0; times--) {
                damaged = damage(damaged, random);
            }
            try {
                byte[] decoded = PayloadTest.decode(request, new Trickle(damaged, random));
                assertThat(Arrays.equals(decoded, data)).as("seed %d", seed).isTrue();
            } catch (S3Exception e) {
                assertThat(e.error().status()).as("seed %d", seed).isBetween(400, 403);
                refused++;
            } catch (RuntimeException e) {
                throw new AssertionError("seed " + seed, e);
            }
        }
        // The rest is damage without meaning, such as a lost carriage return.
        assertThat(refused).isGreaterThan(SEEDS * 9 / 10);
    }

    @Test
    void everyTruncationIsRefused() {
        RawRequest request = RawRequest.put("/bucket/key", "some bytes").signed(form, CRC32C);
        for (int length = 0; length < request.body().length; length++) {
            InputStream cut = new ByteArrayInputStream(request.body(), 0, length);
            assertRefused("IncompleteBody", () -> PayloadTest.decode(request, cut));
        }
    }

    @Test
    void anEndlessTailIsRefusedAfterABoundedRead() {
        RawRequest request = RawRequest.put("/bucket/key", "some bytes").signed(form, CRC32C);
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        for (String pattern : List.of("0", "f", "\r\n", "a:b\r\n", "1\r\nx\r\n", "fffffffffffffff\r\n")) {
            for (int kept = 0; kept <= request.body().length; kept++) {
                Endless body = new Endless(Arrays.copyOf(request.body(), kept), pattern.getBytes(US_ASCII));
                assertThatThrownBy(() -> PayloadTest.decode(request, body)).isInstanceOf(S3Exception.class);
                assertThat(body.served).isLessThan(kept + 4096);

                // Measured on a second run, once every class is loaded.
                body.served = 0;
                long allocatedBefore = threads.getCurrentThreadAllocatedBytes();
                assertThatThrownBy(() -> PayloadTest.decode(request, body)).isInstanceOf(S3Exception.class);
                assertThat(threads.getCurrentThreadAllocatedBytes() - allocatedBefore)
                        .isLessThan(1 << 20);
            }
        }
    }

    /** Strikes near the ends of lines, where the framing is, more often than chance would. */
    private static byte[] damage(byte[] body, Random random) {
        int[] lineEnds = IntStream.range(1, body.length)
                .filter(i -> body[i - 1] == '\r' && body[i] == '\n')
                .toArray();
        int aim = lineEnds.length > 0 && random.nextBoolean()
                ? lineEnds[random.nextInt(lineEnds.length)] + random.nextInt(-8, 8)
                : random.nextInt(body.length + 1);
        int from = Math.clamp(aim, 0, body.length);
        int to = Math.min(body.length, from + random.nextInt(1, random.nextBoolean() ? 3 : 100));
        byte[] middle = Arrays.copyOfRange(body, from, to);

        ByteArrayOutputStream damaged = new ByteArrayOutputStream();
        damaged.write(body, 0, from);
        switch (random.nextInt(5)) {
            case 0 -> random.nextBytes(middle);
            case 1 -> middle = new byte[0];
            case 2 -> damaged.writeBytes(middle);
            case 3 ->
                damaged.writeBytes(SPLICES.get(random.nextInt(SPLICES.size())).getBytes(US_ASCII));
            default -> {
                if (middle.length > 0) {
                    middle[0] ^= (byte) (1 << random.nextInt(8));
                }
            }
        }
        damaged.writeBytes(middle);
        damaged.write(body, to, body.length - to);
        return damaged.toByteArray();
    }

    /** Delivers its bytes in pieces of any size, as a socket does. */
    private static final class Trickle extends ByteArrayInputStream {
        private final Random random;

        Trickle(byte[] bytes, Random random) {
            super(bytes);
            this.random = random;
        }

        @Override
        public synchronized int read(byte[] into, int offset, int length) {
            return super.read(into, offset, 1 + random.nextInt(length));
        }
    }

    private static final class Endless extends BulkInputStream {
        private final byte[] start;
        private final byte[] pattern;
        int served;

        Endless(byte[] start, byte[] pattern) {
            this.start = start;
            this.pattern = pattern;
        }

        @Override
        protected int readSome(byte[] into, int offset, int length) {
            assertThat(served).as("bytes read from an endless body").isLessThan(1 << 20);
            into[offset] = served < start.length ? start[served] : pattern[(served - start.length) % pattern.length];
            served++;
            return 1;
        }
    }
}
