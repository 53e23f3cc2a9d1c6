package dev.cutset.maintenance.transfer;

import static dev.cutset.testing.Gateway.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.MinioServer;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Samples;
import dev.cutset.testing.Zones;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import tools.jackson.databind.JsonNode;

/** One import from MinIO, of several pages, through the kill of a gateway and then the loss of the database. */
@Tag("exhaustive")
class ImportTakeoverIT {
    private static final String BUCKET = "history";
    private static final int KEYS = 900;
    private static final int VERSIONS = 3;

    @TempDir
    Path folder;

    @Test
    void anotherGatewayAndThenARebuiltCatalogGoOnWithIt() throws IOException, InterruptedException {
        Postgres.Database database = Postgres.shared().newDatabase();
        try (MinioServer minio = new MinioServer(Files.createDirectory(folder.resolve("minio")));
                S3Client there = StoreContents.client(
                        minio.url(), MinioServer.ACCESS_KEY, MinioServer.SECRET_KEY, minio.trust())) {
            minio.awaitAnswerTo(there::listBuckets);
            fill(there);
            String trust = "spring.ssl.bundle.pem.private.truststore.certificate=" + minio.authority;
            String route;
            try (CutsetProcess one = start("one", database, trust)) {
                route = "/imports/"
                        + one.api("POST", "/imports", """
                        {"endpoint": "%s", "accessKey": "%s", "secretKey": "%s", "sslBundle": "private",
                         "maxBytesPerSecond": 60000, "workers": 2}""".formatted(
                                                minio.url(), MinioServer.ACCESS_KEY, MinioServer.SECRET_KEY))
                                .get("id")
                                .asString();
                awaitMore(one, route);
                one.kill();
            }
            try (CutsetProcess two = start("two", database, trust)) {
                awaitMore(two, route);
                two.kill();
            }
            try (CutsetProcess rebuilt = start("three", Postgres.shared().newDatabase(), trust, "cutset.recover=true");
                    S3Client here =
                            StoreContents.client(rebuilt.s3Url(), Gateway.ACCESS_KEY, Gateway.SECRET_KEY, null)) {
                JsonNode report = await().atMost(PATIENCE.multipliedBy(2))
                        .until(
                                () -> rebuilt.api("GET", route),
                                now -> !now.get("state").asString().equals("RUNNING"));

                assertThat(report.get("state").asString()).as(report.toString()).isEqualTo("DONE");
                assertThat(report.get("problems")).isEmpty();
                assertThat(StoreContents.listed(here, BUCKET))
                        .hasSize(KEYS * VERSIONS + KEYS / 10)
                        .isEqualTo(StoreContents.listed(there, BUCKET));
                for (int i = 1; i < KEYS; i += 10) {
                    assertThat(rebuilt.get(BUCKET + "/key" + i)).isEqualTo(Samples.bytes(i + VERSIONS - 1, 1000));
                }
                assertThat(rebuilt.output()).doesNotContain(MinioServer.SECRET_KEY);
            }
        }
    }

    private static void fill(S3Client there) {
        there.createBucket(r -> r.bucket(BUCKET));
        there.putBucketVersioning(r -> r.bucket(BUCKET).versioningConfiguration(v -> v.status("Enabled")));
        IntStream.range(0, KEYS).parallel().forEach(i -> {
            for (int version = 0; version < VERSIONS; version++) {
                there.putObject(
                        r -> r.bucket(BUCKET).key("key" + i), RequestBody.fromBytes(Samples.bytes(i + version, 1000)));
            }
            if (i % 10 == 0) {
                there.deleteObject(r -> r.bucket(BUCKET).key("key" + i));
            }
        });
    }

    private static void awaitMore(Gateway gateway, String route) {
        long before = gateway.api("GET", route).get("objects").asLong();
        JsonNode report = await().atMost(PATIENCE)
                .until(
                        () -> gateway.api("GET", route),
                        now -> now.get("objects").asLong() > before + 600);
        assertThat(report.get("state").asString()).isEqualTo("RUNNING");
    }

    private CutsetProcess start(String name, Postgres.Database database, String... more) throws IOException {
        String[] settings = Stream.concat(
                        Stream.of(database.settings(Zones.backends(folder, "a1 b1 c1 d1 e1 f1 g1"))), Stream.of(more))
                .toArray(String[]::new);
        Path home = folder.resolve(name);
        return CutsetProcess.launch(home, CutsetProcess.BRIEF, Gateway.arguments(home.resolve("data"), settings))
                .awaitReady();
    }
}
