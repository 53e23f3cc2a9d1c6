package dev.cutset.backend.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.cutset.TestCore;
import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendSettings;
import dev.cutset.object.Precondition;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.MinioServer;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.DeleteMarkerEntry;
import software.amazon.awssdk.services.s3.model.ListObjectVersionsResponse;
import software.amazon.awssdk.services.s3.model.ObjectLockLegalHoldStatus;
import software.amazon.awssdk.services.s3.model.ObjectVersion;

/** The store is a real MinIO, reached over TLS with a private CA, and with the bucket in the host's name. */
class MinioContractTest extends StoreContract {
    private static MinioServer minio;
    private static S3Client admin;

    MinioContractTest() {
        access.bundles.registerBundle("private", minio.trust());
    }

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException, InterruptedException {
        minio = new MinioServer(folder);
        admin = new MinioContractTest().openAt("127.0.0.1", "private").store().s3();
        minio.awaitAnswerTo(() -> admin.listBuckets());
        newBucket("shards");
    }

    @AfterAll
    static void stop() {
        if (minio != null) {
            minio.close();
        }
        if (admin != null) {
            admin.close();
        }
    }

    @Override
    BackendSettings settings(String url, String secretKey) {
        return new BackendSettings(
                url, null, endpoint(MinioServer.DOMAIN), null, MinioServer.ACCESS_KEY, secretKey, "private", false);
    }

    @Override
    String secretKey() {
        return MinioServer.SECRET_KEY;
    }

    @Test
    void theBucketIsInTheHostsNameOnlyIfAsked() throws IOException {
        assertThat(access.hostsCalled).containsExactly("shards.store.test");

        try (Backend byPath = openAt(MinioServer.DOMAIN, "private")) {
            assertThat(byPath.probe().marker()).isNull();
        }
        assertThat(access.hostsCalled).contains("store.test");
    }

    @Test
    void theCertificateAndItsNameAreChecked() throws IOException {
        try (Backend trusting = openAt("127.0.0.1", "private");
                Backend untrusting = openAt("127.0.0.1", null);
                Backend misnamed = openAt("elsewhere.test", "private")) {
            assertThat(trusting.probe().marker()).isNull();
            assertThatThrownBy(untrusting::probe)
                    .hasMessageContaining("not trusted")
                    .hasMessageContaining("ssl-bundle");
            assertThatThrownBy(misnamed::probe).hasMessageContaining("elsewhere.test");
        }
    }

    private S3Backend openAt(String host, String bundle) {
        return access.open(new BackendSettings(
                "s3://shards/blank", null, endpoint(host), null, MinioServer.ACCESS_KEY, secretKey(), bundle, null));
    }

    @ParameterizedTest
    @ValueSource(strings = {"Enabled", "Suspended"})
    void deletingFromAVersionedBucketLeavesNoVersion(String status) throws IOException {
        String bucket = newBucket(status.toLowerCase(Locale.ROOT));
        ShardId older = newShard();
        ShardId hidden = newShard();
        ShardId hiddenByAnother = newShard();
        try (Backend versioned = open("s3://" + bucket)) {
            versioned.format(MARKER);
            store(versioned, older, new byte[10]);
            setVersioning(bucket, "Enabled");
            for (ShardId shard : List.of(hidden, hiddenByAnother)) {
                store(versioned, shard, new byte[10]);
                admin.deleteObject(delete -> delete.bucket(bucket).key("shards/" + shard));
            }
            for (String name : List.of("a-1", "a-1", "a-10")) {
                versioned.log().put(name, new byte[10]);
            }
            setVersioning(bucket, status);

            versioned.delete(List.of(older));
            versioned.delete(List.of(hidden, newShard()));
            versioned.log().delete("a-1");
            versioned.sweep();
            access.sweep();
        }

        assertThat(versionsIn(bucket, ""))
                .containsExactlyInAnyOrder(
                        "cutset-backend", "log/a-10", "shards/" + hiddenByAnother, "shards/" + hiddenByAnother);
    }

    @Test
    void moreThanAPageOfVersionsTakesAnotherAttempt() throws IOException {
        setVersioning(newBucket("many"), "Enabled");
        try (S3Backend versioned = open("s3://many")) {
            for (int i = 0; i < 120; i++) {
                versioned.store().put("log/a", new byte[1]);
            }

            assertThatThrownBy(() -> versioned.log().delete("a")).hasMessageContaining("more versions");
            assertThat(versioned.log().list()).isEmpty();
            versioned.log().delete("a");
        }
        assertThat(versionsIn("many", "")).isEmpty();
    }

    @Test
    void aLockedVersionStaysHiddenWithAWarning() throws IOException {
        admin.createBucket(create -> create.bucket("locked").objectLockEnabledForBucket(true));
        Logger log = (Logger) LoggerFactory.getLogger(ObjectRemoval.class);
        ListAppender<ILoggingEvent> lines = new ListAppender<>();
        lines.start();
        log.addAppender(lines);
        log.setLevel(Level.WARN);
        List<ShardId> shards = List.of(newShard(), newShard());
        try (Backend locked = open("s3://locked")) {
            locked.format(MARKER);
            for (ShardId shard : shards) {
                store(locked, shard, new byte[10]);
                admin.putObjectLegalHold(put -> put.bucket("locked")
                        .key("shards/" + shard)
                        .legalHold(hold -> hold.status(ObjectLockLegalHoldStatus.ON)));
            }

            locked.delete(shards);

            assertThat(locked.list(null, 10)).isEmpty();
        } finally {
            log.detachAppender(lines);
            log.setLevel(null);
        }
        assertThat(lines.list)
                .map(ILoggingEvent::getFormattedMessage)
                .satisfiesExactlyInAnyOrder(
                        first -> assertThat(first).contains("s3://locked/ is versioned"),
                        second -> assertThat(second).contains("Deleting frees no space in s3://locked/"));
    }

    @Test
    void aGatewayKeepsObjectsInAVersionedBucketAndFreesThem(@TempDir Path folder) throws IOException {
        setVersioning(newBucket("cluster"), "Enabled");
        List<String> settings =
                new ArrayList<>(List.of("spring.ssl.bundle.pem.private.truststore.certificate=" + minio.authority));
        for (String name : List.of("s1", "s2", "s3")) {
            Stream.of(
                            "url=s3://cluster/" + name,
                            "endpoint=" + endpoint("127.0.0.1"),
                            "access-key=" + MinioServer.ACCESS_KEY,
                            "secret-key=" + secretKey(),
                            "ssl-bundle=private",
                            "path-style=true")
                    .forEach(setting -> settings.add("cutset.backends." + name + "." + setting));
        }
        byte[] content = Samples.bytes(1, 300_000);
        try (TestCore core = new TestCore(
                folder,
                new TestClock(),
                context -> context.registerBean(SslAutoConfiguration.class),
                settings.toArray(String[]::new))) {
            core.bucket("photos", "reed-solomon(3,2,2,1)");
            core.put("photos", "key", content);
            assertThat(core.get("photos", "key")).isEqualTo(content);
            assertThat(versionsIn("cluster", "/shards/")).hasSize(3);
            String abandoned = "s1/shards/" + newShard();
            admin.createMultipartUpload(create -> create.bucket("cluster").key(abandoned));
            assertThat(openUploads(admin, "cluster")).contains(abandoned);

            core.objects().delete("photos", "key", Precondition.NONE);
            core.clock.advance(Duration.ofDays(36_500));
            core.settle();

            assertThat(versionsIn("cluster", "/shards/")).isEmpty();
            assertThat(openUploads(admin, "cluster")).doesNotContain(abandoned);
        }
    }

    private static String endpoint(String host) {
        return "https://" + host + ":" + minio.port;
    }

    private static String newBucket(String name) {
        admin.createBucket(create -> create.bucket(name));
        return name;
    }

    private static void setVersioning(String bucket, String status) {
        admin.putBucketVersioning(
                put -> put.bucket(bucket).versioningConfiguration(versioning -> versioning.status(status)));
    }

    /** The key of each version and delete marker. */
    private static List<String> versionsIn(String bucket, String partOfKey) {
        ListObjectVersionsResponse all = admin.listObjectVersions(list -> list.bucket(bucket));
        return Stream.concat(
                        all.versions().stream().map(ObjectVersion::key),
                        all.deleteMarkers().stream().map(DeleteMarkerEntry::key))
                .filter(key -> key.contains(partOfKey))
                .toList();
    }
}
