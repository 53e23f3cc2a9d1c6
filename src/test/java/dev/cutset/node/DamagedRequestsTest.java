package dev.cutset.node;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.management.ThreadMXBean;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.backend.node.wire.DiskOperations;
import dev.cutset.backend.node.wire.DiskOperations.AppendQuestion;
import dev.cutset.backend.node.wire.DiskOperations.FormatQuestion;
import dev.cutset.backend.node.wire.DiskOperations.LogFileName;
import dev.cutset.backend.node.wire.DiskOperations.LogName;
import dev.cutset.backend.node.wire.DiskOperations.OneShard;
import dev.cutset.backend.node.wire.DiskOperations.ShardPage;
import dev.cutset.backend.node.wire.DiskOperations.ShardRange;
import dev.cutset.backend.node.wire.DiskOperations.Shards;
import dev.cutset.backend.node.wire.DiskOperations.ShareQuestion;
import dev.cutset.backend.node.wire.DiskOperations.VerifyQuestion;
import dev.cutset.backend.node.wire.FrameReader;
import dev.cutset.backend.node.wire.FrameWriter;
import dev.cutset.backend.node.wire.GarbledException;
import dev.cutset.backend.node.wire.NodeOperation;
import dev.cutset.backend.node.wire.NodeSecret;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.PlanKey;
import dev.cutset.repair.remote.RepairOperations;
import dev.cutset.repair.remote.RepairOperations.ExchangeMessage;
import dev.cutset.repair.remote.RepairOperations.ShardAtNode;
import dev.cutset.repair.remote.RepairOperations.SiteId;
import dev.cutset.repair.remote.RepairOperations.SiteOrder;
import dev.cutset.repair.remote.RepairOperations.StepGrant;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.TestNode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32C;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Seeded damage to requests. Whatever it is, the error is clean, and time and memory are bounded. */
@Timeout(300)
class DamagedRequestsTest {
    private static final int SEEDS = Integer.getInteger("cutset.damage.seeds", 1500);
    private static final long MAX_ALLOCATED_BYTES = 4 << 20;
    private static final Pattern TOKEN = Pattern.compile("\"[^\"]*\"|-?\\d+|true|false");
    private static final Pattern NUMBER = Pattern.compile("\\d+");
    private static final List<String> NUMBERS =
            List.of("0", "1", "2", "7", "-1", "255", "256", "65536", "2147483647", "9223372036854775807", "1e99");
    private static final List<String> VALUES =
            List.of("null", "{}", "[]", "[null]", "\"\"", "\"../../outside\"", "\"/outside\"", "[".repeat(5000));

    private static final UUID BLOB = new UUID(1, 2);
    private static final ShardId SHARD = new ShardId(BLOB, 1, 0);
    private static final Geometry GEOMETRY = Geometry.inCode(CodeSpec.parse("grouped(6,4,5,1)"), 100_000);
    private static final PlanKey PLAN = PlanKey.parse("centralized:direct:0:1,2,3,4,5");
    private static final SiteId SITE = new SiteId(BLOB, 0);

    private record Sample<Q>(NodeOperation<Q, ?> operation, Q question, int dataBytes) {
        byte[] body() throws IOException {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            FrameWriter frames = new FrameWriter(bytes);
            frames.message(question);
            frames.data(MemorySegment.ofArray(new byte[dataBytes]));
            frames.flush();
            return bytes.toByteArray();
        }

        void parse(byte[] body) throws IOException {
            FrameReader frames = new FrameReader(new ByteArrayInputStream(body));
            frames.message(operation.question());
            frames.data(dataBytes, (_, _) -> {});
            frames.end();
        }
    }

    private static final List<Sample<?>> SAMPLES = List.of(
            new Sample<>(DiskOperations.FORMAT, new FormatQuestion(new IdentityMarker(BLOB, 1, "d")), 0),
            new Sample<>(DiskOperations.APPEND, new AppendQuestion(SHARD, 0, 300, true), 300),
            new Sample<>(DiskOperations.ABORT, new OneShard(SHARD), 0),
            new Sample<>(DiskOperations.SIZE, new OneShard(SHARD), 0),
            new Sample<>(DiskOperations.READ, new ShardRange(SHARD, 10, 100), 0),
            new Sample<>(DiskOperations.SHARE, new ShareQuestion(SHARD, GEOMETRY, PLAN, 0, 0), 0),
            new Sample<>(DiskOperations.VERIFY, new VerifyQuestion(SHARD, GEOMETRY, 0, 1, 0), 0),
            new Sample<>(DiskOperations.DELETE, new Shards(List.of(new ShardId(BLOB, 2, 0))), 0),
            new Sample<>(DiskOperations.LIST, new ShardPage(Optional.of(SHARD), 10), 0),
            new Sample<>(DiskOperations.LOG_PUT, new LogFileName("a-1", 30), 30),
            new Sample<>(DiskOperations.LOG_GET, new LogName("a-1"), 0),
            new Sample<>(DiskOperations.LOG_DELETE, new LogName("a-2"), 0),
            new Sample<>(RepairOperations.ADVANCE, new StepGrant(SITE, 1), 0),
            new Sample<>(RepairOperations.CANCEL, SITE, 0),
            new Sample<>(RepairOperations.EXCHANGE, new ExchangeMessage(SITE, 1, 0), 20));

    @TempDir
    static Path folder;

    private static TestNode node;
    private static List<Sample<?>> withOrder;

    @BeforeAll
    static void start() throws IOException {
        node = new TestNode(folder, List.of("d"));
        for (Sample<?> sample : SAMPLES) {
            assertThat(post(sample, sample.body()).statusCode()).isEqualTo(200);
        }
        // An order is only parsed here, never sent: a damaged address could be anybody's.
        BlobLabel label = new BlobLabel(BLOB, 0, "bucket", "key", Instant.EPOCH, "etag", Map.of());
        Footer footer = new Footer(BLOB, 0, GEOMETRY, List.of(1, 2, 3, 4, 5, 6), 1, label);
        SiteOrder order = new SiteOrder(SITE, footer, PLAN, peers(PLAN.helpers()), peers(PLAN.lost()), 1000);
        withOrder = Stream.concat(SAMPLES.stream(), Stream.of(new Sample<>(RepairOperations.START, order, 0)))
                .toList();
        for (Sample<?> sample : withOrder) {
            sample.parse(sample.body());
        }
    }

    private static List<ShardAtNode> peers(List<Integer> indexes) {
        return indexes.stream()
                .map(index -> new ShardAtNode(DiskAddress.parse(node.url("d")), new ShardId(BLOB, index, 0)))
                .toList();
    }

    @AfterAll
    static void stop() {
        node.close();
    }

    @Test
    void damagedBytesAreAlwaysNoticed() throws IOException {
        for (int seed = 0; seed < 4 * SEEDS; seed++) {
            Sample<?> sample = withOrder.get(seed % withOrder.size());
            byte[] damaged = damageBytes(sample.body(), new SplittableRandom(seed));

            assertThatThrownBy(() -> sample.parse(damaged), "seed %d", seed).isInstanceOf(GarbledException.class);
        }
    }

    @Test
    void aWrongQuestionUnderARightChecksumCostsLittle() throws IOException {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        int refused = 0;
        for (int seed = 0; seed < 4 * SEEDS; seed++) {
            Sample<?> sample = withOrder.get(seed % withOrder.size());
            byte[] damaged = damageQuestion(sample, new SplittableRandom(seed));
            long before = threads.getCurrentThreadAllocatedBytes();
            try {
                sample.parse(damaged);
            } catch (GarbledException e) {
                refused++;
            }
            assertThat(threads.getCurrentThreadAllocatedBytes() - before)
                    .as("seed %d", seed)
                    .isLessThan(MAX_ALLOCATED_BYTES);
        }
        assertThat(refused).isBetween(2 * SEEDS, 4 * SEEDS - SEEDS / 4);
    }

    @Test
    void theNodeAnswersEachAndStaysWithinItsDisk() throws IOException {
        for (int seed = 0; seed < SEEDS; seed++) {
            SplittableRandom random = new SplittableRandom(seed);
            Sample<?> sample = SAMPLES.get(seed % SAMPLES.size());
            byte[] damaged =
                    random.nextInt(4) == 0 ? damageBytes(sample.body(), random) : damageQuestion(sample, random);

            HttpResponse<byte[]> reply = post(sample, damaged);

            assertThat(reply.statusCode()).as("seed %d", seed).isIn(200, 400);
            assertThat(new String(reply.body(), ISO_8859_1)).as("seed %d", seed).doesNotContain("internal error");
            assertThat(reply.body().length).as("seed %d", seed).isLessThan(8192);
        }
        try (Stream<Path> entries = Files.list(folder)) {
            assertThat(entries).containsExactly(folder.resolve("d"));
        }
        assertThat(node.context().getBean(BufferPool.class).reservedBytes()).isZero();
        assertThat(node.context().getBean(BufferPool.class).lentBytes()).isZero();
    }

    private static HttpResponse<byte[]> post(Sample<?> sample, byte[] body) {
        URI uri = URI.create(node.url("")).resolve(sample.operation().pathOn("d"));
        return Gateway.send(
                HttpRequest.newBuilder(uri)
                        .header("Authorization", new NodeSecret(TestNode.SECRET).authorization())
                        .POST(BodyPublishers.ofByteArray(body)),
                BodyHandlers.ofByteArray());
    }

    private static byte[] damageBytes(byte[] body, SplittableRandom random) {
        int position = random.nextInt(random.nextBoolean() ? 5 : body.length);
        return switch (random.nextInt(3)) {
            case 0 -> Arrays.copyOf(body, position);
            case 1 -> Arrays.copyOf(body, body.length + 1 + position);
            default -> {
                body[position] ^= (byte) random.nextInt(1, 256);
                yield body;
            }
        };
    }

    /** Changes a number, even inside a code or a plan, or a whole value, and frames the result properly. */
    private static byte[] damageQuestion(Sample<?> sample, SplittableRandom random) throws IOException {
        byte[] body = sample.body();
        String json = new String(body, 5, ByteBuffer.wrap(body).getInt(1), ISO_8859_1);
        boolean numeric = random.nextInt(3) > 0;
        List<MatchResult> places =
                (numeric ? NUMBER : TOKEN).matcher(json).results().toList();
        MatchResult place = places.get(random.nextInt(places.size()));
        List<String> choices = numeric ? NUMBERS : VALUES;
        json = json.substring(0, place.start())
                + choices.get(random.nextInt(choices.size()))
                + json.substring(place.end());

        ByteBuffer framed = ByteBuffer.allocate(json.length() + sample.dataBytes() + 18);
        CRC32C crc = new CRC32C();
        frame(framed, crc, 'M', json.getBytes(ISO_8859_1));
        if (sample.dataBytes() > 0) {
            frame(framed, crc, 'D', new byte[sample.dataBytes()]);
        }
        return Arrays.copyOf(framed.array(), framed.position());
    }

    private static void frame(ByteBuffer out, CRC32C crc, char tag, byte[] payload) {
        int start = out.position();
        out.put((byte) tag).putInt(payload.length).put(payload);
        crc.update(out.slice(start, out.position() - start));
        out.putInt((int) crc.getValue());
    }
}
