package dev.cutset.admin.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.backend.FileLayer;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.H2Shutdown;
import dev.cutset.testing.Samples;
import dev.cutset.testing.SkippingClock;
import dev.cutset.testing.TestGateway;
import dev.cutset.testing.Zones;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.context.annotation.Bean;

/** Each fault is caused in a running gateway, and must be named by the 503, the status, the metric and a real alert. */
class RefusedWritesTest {
    private static final SkippingClock CLOCK = new SkippingClock();
    private static final FailingFiles FILES = new FailingFiles();
    private static final byte[] KEPT = Samples.bytes(1, 200_000);

    @TempDir
    static Path folder;

    private static TestGateway gateway;
    private static RunningPrometheus prometheus;
    private static OutsideView outside;

    static class WithFailingFiles {
        @Bean
        FileLayer failingFiles() {
            return FILES;
        }
    }

    @BeforeAll
    static void start() throws IOException {
        gateway = new TestGateway(
                folder.resolve("data"),
                CLOCK,
                Zones.backends(
                        folder.resolve("disks"),
                        "a1 a2 a3 b1 b2 b3 c1 c2 c3",
                        "spring.main.sources=" + WithFailingFiles.class.getName(),
                        "cutset.repair.grace=30d",
                        "cutset.log.max-wait=8s",
                        "cutset.io.probe-timeout=1m",
                        "logging.level.root=off",
                        "logging.level.dev.cutset=off"));
        prometheus = new RunningPrometheus(folder, gateway, Duration.ofSeconds(1));
        outside = new OutsideView(gateway, prometheus);
        gateway.api("PUT", "/buckets/photos", "{\"n\": 6, \"k\": 4}");
        gateway.put("photos/kept", KEPT);
        prometheus.awaitQuiet("CutsetWritesRefused");
    }

    @AfterAll
    static void stop() {
        if (prometheus != null) {
            prometheus.close();
        }
        gateway.close();
    }

    @AfterEach
    void mend() {
        FILES.fault = (_, _) -> {};
        CLOCK.skip(Duration.ofSeconds(16));
        outside.assertRecovers();
        assertThat(gateway.get("photos/kept")).isEqualTo(KEPT);
    }

    @ParameterizedTest
    @CsvSource({
        "WRITE, No space left on device, BACKENDS_FULL",
        "CREATE, No space left on device, BACKENDS_OUT_OF_INODES",
        "CREATE, Read-only file system, BACKENDS_READ_ONLY",
        "SYNC, Input/output error, BACKENDS_FAILING"
    })
    void disksThatRefuseWrites(FileStep step, String error, RefusalCause cause) {
        fail(folder.resolve("disks"), step, error);

        outside.assertPutIsRefusedFor(cause);
        outside.assertIsNamed(cause);
        assertThat(gateway.api("GET", "/status").get("healthy").asBoolean()).isTrue();
        prometheus.awaitFiring("CutsetBackendTakesNoWrites", "");
    }

    @ParameterizedTest
    @CsvSource({"a1 a2 a3 b1 b2 b3, 4, 2, ZONE_AWAY", "a1 a2 b1 b2 c1, 6, 4, TOO_FEW_BACKENDS"})
    void disksThatAreAwayWhereNoCodeCanStandIn(String names, int n, int k, RefusalCause cause, @TempDir Path shelf)
            throws IOException {
        gateway.api("PUT", "/buckets/photos", "{\"n\": " + n + ", \"k\": " + k + "}");
        for (String name : names.split(" ", -1)) {
            Files.move(folder.resolve("disks").resolve(name), shelf.resolve(name));
        }
        try {
            outside.assertIsNamed(cause);
            outside.assertPutIsRefusedFor(cause);
            assertThat(outside.put("refused").body()).contains(names.replace(" ", ", ") + ": It is DOWN.");
        } finally {
            for (String name : names.split(" ", -1)) {
                Files.move(shelf.resolve(name), folder.resolve("disks").resolve(name));
            }
        }
        gateway.awaitHealthy();
        gateway.api("PUT", "/buckets/photos", "{\"n\": 6, \"k\": 4}");
    }

    @ParameterizedTest
    @CsvSource({"No space left on device, CATALOG_DISK_FULL", "Input/output error, CATALOG_FAILING"})
    void aJournalThatCannotBeWritten(String error, RefusalCause cause) {
        fail(folder.resolve("data/catalog"), FileStep.WRITE, error);

        outside.assertPutIsRefusedFor(cause);
        outside.assertIsNamed(cause);
        assertThat(gateway.get("photos/kept")).isEqualTo(KEPT);
    }

    @Test
    void aWriterThatIsStuck() throws Exception {
        CompletableFuture<Void> stuck = new CompletableFuture<>();
        CompletableFuture<Void> freed = new CompletableFuture<>();
        FILES.fault = (step, file) -> {
            if (step == FileStep.SYNC && file.toString().contains("segment-")) {
                stuck.complete(null);
                freed.join();
            }
        };
        Thread client = Thread.ofPlatform().start(() -> outside.put("waiting"));
        try {
            stuck.get(Gateway.PATIENCE.toSeconds(), TimeUnit.SECONDS);
            CLOCK.skip(Duration.ofSeconds(11));
            outside.assertIsNamed(RefusalCause.CATALOG_STUCK);
        } finally {
            freed.complete(null);
        }
        client.join();
    }

    @Test
    void aLogThatIsLate() {
        gateway.put("photos/doomed", KEPT);
        OutsideView.eventually(
                () -> assertThat(gateway.api("GET", "/status").get("obstacles")).isEmpty());
        CompletableFuture<Void> freed = new CompletableFuture<>();
        FILES.fault = (step, file) -> {
            if (step == FileStep.SYNC && file.startsWith(folder.resolve("disks"))) {
                freed.join();
            }
        };
        try {
            HttpResponse<String> reply = Gateway.send(
                    Gateway.asRoot(gateway.s3Url() + "/photos/doomed").DELETE(), BodyHandlers.ofString());

            assertThat(reply.statusCode()).isEqualTo(503);
            assertThat(reply.body()).contains("log on the backends in time");
            outside.assertIsNamed(RefusalCause.LOG_LATE);
        } finally {
            freed.complete(null);
        }
    }

    @Test
    void h2ShutsItselfDownAndIsReopened() {
        gateway.put("photos/latest", KEPT);
        // The rebuild starts by syncing the journal, so it cannot start yet.
        fail(folder.resolve("data/catalog"), FileStep.SYNC, "Input/output error");
        H2Shutdown.WRITE_FAILS_IN_ITS_OWN_THREAD.strike(gateway.bean(DataSource.class));

        outside.assertIsNamed(RefusalCause.CATALOG_SHUT_DOWN);
        outside.assertPutIsRefusedFor(RefusalCause.CATALOG_SHUT_DOWN);
        prometheus.awaitFiring("CutsetCatalogUnreachable", "");

        mend();
        assertThat(gateway.get("photos/latest")).isEqualTo(KEPT);
        prometheus.awaitQuiet("CutsetWritesRefused");
        OutsideView.eventually(() -> {
            assertThat(gateway.api("GET", "/status").get("obstacles")).isEmpty();
            assertThat(gateway.metric("cutset_catalog_log_lag_seconds")).isZero();
        });
    }

    @Test
    void aSignedRequestStillReachesAnObjectWithTheNameOfAProbe() {
        gateway.api("PUT", "/buckets/minio", "{\"n\": 6, \"k\": 4}");
        gateway.put("minio/health/live", KEPT);

        assertThat(gateway.get("minio/health/live")).isEqualTo(KEPT);
        assertThat(Stream.of("live", "cluster?maintenance=false", "live?X-Amz-Signature=0", "other")
                        .map(route -> HttpRequest.newBuilder(URI.create(gateway.s3Url() + "/minio/health/" + route)))
                        .map(request -> Gateway.send(request, BodyHandlers.ofString()))
                        .map(reply ->
                                reply.statusCode() / 100 + "xx" + (reply.body().isEmpty() ? "" : " with a body")))
                .containsExactly("2xx", "2xx", "4xx with a body", "4xx with a body");
        Gateway.send(Gateway.asRoot(gateway.s3Url() + "/minio/health/live").DELETE(), BodyHandlers.discarding());
    }

    /** In the forms that Java gives the kernel's errors. */
    private static void fail(Path under, FileStep failing, String error) {
        FILES.fault = (step, file) -> {
            if (step == failing && file.startsWith(under)) {
                throw step == FileStep.CREATE
                        ? new FileSystemException(file.toString(), null, error)
                        : new IOException(error);
            }
        };
    }

    enum FileStep {
        CREATE,
        WRITE,
        SYNC
    }

    private interface FileFault {
        void strike(FileStep step, Path file) throws IOException;
    }

    private static final class FailingFiles implements FileLayer {
        volatile FileFault fault = (_, _) -> {};

        @Override
        public FileChannel create(Path file) throws IOException {
            fault.strike(FileStep.CREATE, file);
            return FileLayer.super.create(file);
        }

        @Override
        public void write(Path file, FileChannel channel, ByteBuffer bytes) throws IOException {
            fault.strike(FileStep.WRITE, file);
            FileLayer.super.write(file, channel, bytes);
        }

        @Override
        public void sync(Path file, FileChannel channel) throws IOException {
            fault.strike(FileStep.SYNC, file);
        }

        @Override
        public void syncDirectory(Path directory) {}
    }
}
