package dev.cutset.object.lifecycle;

import static dev.cutset.testing.Gateway.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Zones;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Real processes and short days: two gateways on PostgreSQL, a kill of each, and then the loss of the database. */
@Tag("exhaustive")
class LifecycleTakeoverIT {
    private static final String RULES =
            "<Rule><ID>tmp</ID><Filter><Prefix>tmp/</Prefix></Filter><Status>Enabled</Status>"
                    + "<Expiration><Days>1</Days></Expiration></Rule>";
    private static final String TAGS = "<TagSet><Tag><Key>team</Key><Value>storage</Value></Tag></TagSet>";

    @TempDir
    Path folder;

    @Test
    void rulesTagsAndQuotasOutlastAKillAndTheLossOfTheCatalog() throws IOException {
        Postgres.Database database = Postgres.shared().newDatabase();
        try (CutsetProcess one = start("one", database)) {
            one.api("PUT", "/buckets/shared");
            one.put("shared/kept", new byte[600]);
            s3(one, "PUT", "?lifecycle", "<LifecycleConfiguration>" + RULES + "</LifecycleConfiguration>");
            assertExpires(one);

            try (CutsetProcess two = start("two", database)) {
                one.api("PUT", "/buckets/shared/quota", "{\"bytes\": 1000}");
                one.kill();
                assertExpires(two);
                await().atMost(PATIENCE)
                        .until(() -> two.metric("cutset_lifecycle_expired_total{kind=\"current\"}") == 1);
                s3(two, "PUT", "?tagging", "<Tagging>" + TAGS + "</Tagging>");
                two.kill();
            }
        }

        try (CutsetProcess rebuilt = start("three", Postgres.shared().newDatabase(), "cutset.recover=true")) {
            assertThat(s3(rebuilt, "GET", "?lifecycle", "").body()).contains(RULES);
            assertThat(s3(rebuilt, "GET", "?tagging", "").body()).contains(TAGS);
            assertThat(s3(rebuilt, "PUT", "/large", "x".repeat(401)).body()).contains("QuotaExceeded");
            assertExpires(rebuilt);
        }
    }

    private static void assertExpires(Gateway gateway) {
        gateway.put("shared/tmp/key", new byte[400]);
        await().atMost(PATIENCE).until(() -> s3(gateway, "GET", "/tmp/key", "").statusCode() == 404);
        assertThat(gateway.get("shared/kept")).hasSize(600);
    }

    private static HttpResponse<String> s3(Gateway gateway, String method, String rest, String body) {
        return Gateway.send(
                Gateway.asRoot(gateway.s3Url() + "/shared" + rest).method(method, BodyPublishers.ofString(body)),
                BodyHandlers.ofString());
    }

    private CutsetProcess start(String name, Postgres.Database database, String... more) throws IOException {
        String[] settings = Stream.of(
                        database.settings(Zones.backends(folder, "a1 b1 c1 d1 e1 f1 g1")),
                        new String[] {"cutset.lifecycle.day=2s"},
                        more)
                .flatMap(Stream::of)
                .toArray(String[]::new);
        Path home = folder.resolve(name);
        List<String> arguments = Gateway.arguments(home.resolve("data"), settings);
        return CutsetProcess.launch(home, CutsetProcess.BRIEF, arguments).awaitReady();
    }
}
