package dev.cutset;

import static dev.cutset.testing.Gateway.PATIENCE;
import static dev.cutset.testing.Samples.MIB;
import static dev.cutset.testing.Samples.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.VersionClient;
import dev.cutset.testing.Zones;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two processes of the real jar on one PostgreSQL catalog, until one is killed in the middle of its repairs. */
class TwoGatewaysIT {
    private static final int OBJECTS = 3;
    private static final int SIZE = 9 * MIB;

    @TempDir
    Path folder;

    @Test
    void aSecondGatewayServesTheSameObjectsAndFinishesWhatAKilledOneBegan() throws IOException {
        Postgres.Database database = Postgres.shared().newDatabase();
        String[] settings = database.settings(Zones.backends(folder, "a1 b1 c1 d1 e1 f1 g1"));
        try (CutsetProcess one = start(folder.resolve("one"), settings)) {
            one.api("PUT", "/buckets/shared", "{\"family\": \"grouped\", \"n\": 6, \"k\": 4}");
            IntStream.range(0, OBJECTS).forEach(i -> one.put("shared/key" + i, bytes(i, SIZE)));
            long degraded = beginRepairsThatCannotEnd(one, database);

            try (CutsetProcess two = start(folder.resolve("two"), settings)) {
                assertThat(two.api("GET", "/status").get("degradedObjects").asLong())
                        .isEqualTo(degraded);
                assertOneConditionalWriteWins(List.of(one, two));
                VersionClient versions = new VersionClient(one.s3Url(), 1);
                IntStream.range(0, 16).forEach(step -> versions.step((step % 2 == 0 ? two : one).s3Url()));
                versions.verify(one.s3Url());

                one.kill();
                versions.verify(two.s3Url());
                two.api("PUT", "/repair/rate", "{}");
                two.awaitHealthy();

                assertThat(two.api("GET", "/repairs").get("repairs")).hasSize((int) degraded);
                await().atMost(Gateway.PATIENCE)
                        .untilAsserted(() -> assertThat(two.metric("cutset_repair_moved_bytes_total"))
                                .isPositive()
                                .isEqualTo(two.metric("cutset_repair_bound_bytes_total")));
                IntStream.range(0, OBJECTS)
                        .forEach(i -> assertThat(two.get("shared/key" + i)).isEqualTo(bytes(i, SIZE)));
            }
        }
    }

    private static CutsetProcess start(Path home, String... settings) throws IOException {
        return CutsetProcess.launch(home, CutsetProcess.BRIEF, Gateway.arguments(home.resolve("data"), settings))
                .awaitReady();
    }

    /** At a byte a second, none gets past its first stripe. Returns how many there are. */
    private static long beginRepairsThatCannotEnd(Gateway gateway, Postgres.Database database) {
        gateway.api("PUT", "/repair/rate", "{\"maxBytesPerSecond\": 1}");
        String lost = gateway.api("GET", "/buckets/shared/layout?key=key0")
                .at("/parts/0/shards/0/backend")
                .asString();
        gateway.api("POST", "/backends/" + lost + "/fail");
        long degraded = gateway.api("GET", "/status").get("degradedObjects").asLong();
        await().atMost(PATIENCE)
                .until(() -> database.sql()
                                .sql("select count(*) from garbage where cause = 'INTENT'")
                                .query(Long.class)
                                .single()
                        == degraded);
        return degraded;
    }

    private static void assertOneConditionalWriteWins(List<Gateway> both) {
        List<Integer> statuses = IntStream.range(0, 8)
                .mapToObj(writer -> {
                    HttpRequest request = Gateway.asRoot(both.get(writer % 2).s3Url() + "/shared/once")
                            .header("If-None-Match", "*")
                            .PUT(BodyPublishers.ofByteArray(bytes(writer, 1000)))
                            .build();
                    return Gateway.HTTP.sendAsync(request, BodyHandlers.discarding());
                })
                .toList()
                .stream()
                .map(CompletableFuture::join)
                .map(response -> response.statusCode())
                .toList();
        assertThat(statuses).containsOnlyOnce(200).containsOnly(200, 412);
        both.forEach(gateway -> assertThat(gateway.get("shared/once")).isEqualTo(bytes(statuses.indexOf(200), 1000)));
    }
}
