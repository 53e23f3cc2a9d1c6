package dev.cutset.s3;

import static dev.cutset.s3.Refusals.assertRefused;
import static dev.cutset.s3.S3Endpoint.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static software.amazon.awssdk.core.sync.RequestBody.fromBytes;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.PoolExhaustedException;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.SkippingClock;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

/** What a client meets when it, or the gateway, runs out of time, memory or shards. */
class LimitsTest {
    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final HurriedClock CLOCK = new HurriedClock();
    private static S3Endpoint endpoint;

    private final String bucket = endpoint.newBucket();
    private final String path = "/" + bucket + "/key";
    private final BufferPool buffers = endpoint.bean(BufferPool.class);

    @BeforeAll
    static void start(@TempDir Path data) {
        endpoint = new S3Endpoint(
                data,
                CLOCK,
                "cutset.s3.idle-timeout=2s",
                "cutset.multipart.expiry=3s",
                "cutset.buffers.size=32MB",
                "cutset.buffers.max-wait=300ms");
    }

    @AfterAll
    static void stop() {
        endpoint.close();
    }

    @Test
    void aStalledUploadTimesOutAndFreesItsBuffers() throws IOException {
        assertUploadTimesOutIfHalfway((_, _) -> {});
    }

    @Test
    void anUploadThatTricklesIsEndedToo() throws IOException {
        assertUploadTimesOutIfHalfway((wire, put) -> await().atMost(PATIENCE)
                .pollInterval(Duration.ofMillis(100))
                .until(() -> {
                    wire.sendBody(put.body(), 0, 1);
                    return wire.hasAnswer();
                }));
    }

    @Test
    void theGatewaysOwnDelayIsNotTakenForAnIdleClient() {
        CLOCK.nextDelay.set(Duration.ofMillis(2500));
        assertThat(endpoint.send(RawRequest.put(path, "body").signed()).outcome())
                .isEqualTo("200");
        assertThat(CLOCK.nextDelay).hasNullValue();
    }

    private void assertUploadTimesOutIfHalfway(BiConsumer<RawConnection, RawRequest> client) throws IOException {
        RawRequest put = RawRequest.put(path, randomBytes(9 << 20)).asRoot();
        try (RawConnection wire = endpoint.connect()) {
            wire.sendHead(put);
            wire.sendBody(put.body(), 0, 5 << 20);
            client.accept(wire, put);
            assertThat(wire.receive().outcome()).isEqualTo("400 RequestTimeout");
        }
        await().atMost(PATIENCE).until(() -> buffers.reservedBytes() == 0 && buffers.lentBytes() == 0);
        endpoint.awaitBlobsOnDisk(bucket, 0);
    }

    @Test
    void aStalledDownloadFreesItsBuffersToo() throws IOException {
        Logger logger = (Logger) LoggerFactory.getLogger(S3Exchange.class);
        ListAppender<ILoggingEvent> log = new ListAppender<>();
        log.start();
        logger.addAppender(log);
        assertThat(endpoint.send(RawRequest.put(path, randomBytes(24 << 20))).outcome())
                .isEqualTo("200");
        long before = count("cutset.s3.requests", "operation", "GetObject");
        try (RawConnection wire = endpoint.connect()) {
            wire.sendHead(RawRequest.of("GET", path).asRoot());
            await().atMost(PATIENCE).until(() -> count("cutset.s3.requests", "operation", "GetObject") > before);
            await().atMost(PATIENCE).until(() -> buffers.reservedBytes() == 0);
            assertThat(wire.receive().body().length).isLessThan(24 << 20);
        } finally {
            logger.detachAppender(log);
        }
        assertThat(log.list).anyMatch(line -> line.getFormattedMessage().contains("its client took nothing"));
    }

    /** At this rate the kernel calls the socket writable less often than the idle timeout allows. */
    @Test
    void aDownloadThatIsSlowButSteadyIsNotTakenForIdle() throws IOException {
        byte[] data = randomBytes(12 << 20);
        assertThat(endpoint.send(RawRequest.put(path, data)).outcome()).isEqualTo("200");
        Socket dawdling = new Socket() {
            @Override
            public InputStream getInputStream() throws IOException {
                return new FilterInputStream(super.getInputStream()) {
                    private int taken;

                    @Override
                    public int read(byte[] into, int offset, int length) throws IOException {
                        int count = in.read(into, offset, Math.min(length, 8192));
                        taken += count;
                        if (taken < 1_200_000) {
                            LockSupport.parkNanos(count * 4000L);
                        }
                        return count;
                    }
                };
            }
        };
        dawdling.setReceiveBufferSize(32 << 10);
        dawdling.connect(new InetSocketAddress(
                InetAddress.getLoopbackAddress(), endpoint.url().getPort()));

        try (RawConnection wire = new RawConnection(dawdling)) {
            byte[] received = wire.exchange(RawRequest.of("GET", path).asRoot()).body();

            assertThat(Arrays.mismatch(received, data)).isEqualTo(-1);
        }
    }

    @Test
    void anExhaustedPoolMeansSlowDown() throws IOException {
        assertThat(endpoint.send(RawRequest.put(path, "old")).outcome()).isEqualTo("200");
        long errorsBefore = count("cutset.s3.errors", "operation", "PutObject", "status", "5xx");
        // A repair that an earlier test set off may hold some of the pool.
        try (var _ = await().atMost(PATIENCE)
                .pollInSameThread()
                .ignoreException(PoolExhaustedException.class)
                .until(() -> buffers.reserve(buffers.capacityBytes()), _ -> true)) {
            assertThat(endpoint.send(RawRequest.put(path, "new")).outcome()).isEqualTo("503 SlowDown");
            assertThat(endpoint.send(RawRequest.of("GET", path)).outcome()).isEqualTo("503 SlowDown");
        }
        assertThat(endpoint.send(RawRequest.of("GET", path)).text()).isEqualTo("old");
        await().atMost(PATIENCE)
                .until(() -> count("cutset.s3.errors", "operation", "PutObject", "status", "5xx") == errorsBefore + 1);
    }

    @Test
    void everySeriesExistsFromTheStartAndOnlyThoseOfUsageNameABucket() {
        Gateway gateway = endpoint.gateway();
        assertThat(gateway.metric("cutset_s3_requests_total{operation=\"PutBucketAcl\"}"))
                .isZero();
        assertThat(gateway.metric("cutset_s3_errors_total{operation=\"PutBucketAcl\",status=\"5xx\"}"))
                .isZero();
        assertThat(endpoint.send(RawRequest.of("PUT", "/" + bucket + "?acl")).status())
                .isEqualTo(400);
        await().atMost(PATIENCE)
                .until(() -> count("cutset.s3.errors", "operation", "PutBucketAcl", "status", "4xx") == 1);
        assertThat(gateway.metric("cutset_s3_request_duration_seconds_bucket{operation=\"PutBucketAcl\",le=\"+Inf\"}"))
                .isOne();
        assertThat(gateway.scrape().lines())
                .filteredOn(line -> line.contains(bucket))
                .allMatch(line -> line.startsWith("cutset_bucket_"));
    }

    @Test
    void anAbandonedUploadExpires() {
        CLOCK.setAhead(Duration.ofMinutes(10));
        String younger = endpoint.sdk()
                .createMultipartUpload(r -> r.bucket(bucket).key("younger"))
                .uploadId();
        CLOCK.setAhead(Duration.ofMinutes(1));
        String older = endpoint.sdk()
                .createMultipartUpload(r -> r.bucket(bucket).key("older"))
                .uploadId();
        CLOCK.setAhead(Duration.ZERO);
        endpoint.sdk()
                .uploadPart(
                        r -> r.bucket(bucket).key("older").uploadId(older).partNumber(1), fromBytes(randomBytes(1000)));
        endpoint.awaitBlobsOnDisk(bucket, 1);

        CLOCK.setAhead(Duration.ofSeconds(70));
        endpoint.awaitBlobsOnDisk(bucket, 0);
        assertRefused(
                "NoSuchUpload",
                () -> endpoint.sdk()
                        .listParts(r -> r.bucket(bucket).key("older").uploadId(older)));
        assertThat(endpoint.sdk().listMultipartUploads(r -> r.bucket(bucket)).uploads())
                .extracting("uploadId")
                .containsExactly(younger);
    }

    @Test
    void aLongCopyKeepsItsClientWaitingAndStillTellsTheTruth() throws IOException {
        byte[] data = randomBytes(5 << 20);
        assertThat(endpoint.send(RawRequest.put(path, data)).outcome()).isEqualTo("200");
        CLOCK.requestsTakeLong = true;
        try {
            var answer = endpoint.sdk()
                    .copyObject(r -> r.sourceBucket(bucket)
                            .sourceKey("key")
                            .destinationBucket(bucket)
                            .destinationKey("copy"));
            assertThat(answer.sdkHttpResponse().firstMatchingHeader("transfer-encoding"))
                    .hasValue("chunked");
            assertThat(answer.copyObjectResult().eTag()).contains(S3Endpoint.md5Hex(data));

            ruinLastStripe();
            assertRefused(
                    "ServiceUnavailable",
                    () -> endpoint.sdk()
                            .copyObject(r -> r.sourceBucket(bucket)
                                    .sourceKey("key")
                                    .destinationBucket(bucket)
                                    .destinationKey("copy")));
        } finally {
            CLOCK.requestsTakeLong = false;
        }
        assertThat(endpoint.read(bucket, "copy")).isEqualTo(data);
        endpoint.sdk().deleteObject(r -> r.bucket(bucket).key("key"));
    }

    @Test
    void anUnreadableObjectNeverLooksComplete() throws IOException {
        byte[] data = randomBytes(5 << 20);
        assertThat(endpoint.send(RawRequest.put(path, data)).outcome()).isEqualTo("200");
        ruinLastStripe();
        RawConnection.Answer broken = endpoint.send(RawRequest.of("GET", path));
        assertThat(broken.headers()).containsEntry("content-length", "" + data.length);
        assertThat(broken.body()).hasSizeLessThan(data.length).isEqualTo(Arrays.copyOf(data, broken.body().length));

        RawConnection.Answer refused = endpoint.send(RawRequest.of("GET", path).with("range", "bytes=-" + (1 << 20)));
        assertThat(refused.outcome()).isEqualTo("503 ServiceUnavailable");
        assertThat(refused.headers()).doesNotContainKeys("etag", "content-range");
        endpoint.sdk().deleteObject(r -> r.bucket(bucket).key("key"));
    }

    private void ruinLastStripe() throws IOException {
        Catalog catalog = endpoint.bean(Catalog.class);
        Blob blob = catalog.blobs()
                .ownedBy(catalog.objects().find(bucket, "key").orElseThrow().id())
                .getFirst();
        for (Path file : Disks.shardFiles(endpoint.backends())) {
            if (ShardId.parse(file.getFileName().toString()).blob().equals(blob.id())) {
                Disks.flipBit(file, blob.geometry().sliceOffset(blob.geometry().stripes() - 1));
            }
        }
    }

    private static long count(String counter, String... tags) {
        return (long) endpoint.bean(MeterRegistry.class)
                .get(counter)
                .tags(tags)
                .counter()
                .count();
    }

    /** For a request's thread, 11 more seconds can pass at every look. */
    private static final class HurriedClock extends SkippingClock {
        private final AtomicLong looks = new AtomicLong();
        /** Real time that passes once, while a request is admitted and before its body is read. */
        final AtomicReference<Duration> nextDelay = new AtomicReference<>();

        volatile boolean requestsTakeLong;

        @Override
        public Instant instant() {
            if (nextDelay.get() != null && isCalledFrom("Authenticator")) {
                await().pollDelay(nextDelay.getAndSet(null)).until(() -> true);
            }
            boolean hurried = requestsTakeLong && isCalledFrom("CopyController$CopiedBytes");
            return super.instant().plusSeconds(hurried ? 11 * looks.incrementAndGet() : 0);
        }

        private static boolean isCalledFrom(String type) {
            return StackWalker.getInstance()
                    .walk(frames ->
                            frames.anyMatch(frame -> frame.getClassName().endsWith(type)));
        }
    }
}
