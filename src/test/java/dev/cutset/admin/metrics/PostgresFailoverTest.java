package dev.cutset.admin.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.RefusalCause;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A gateway whose URL names a primary and its standby, watched by a real Prometheus. */
class PostgresFailoverTest {
    @Test
    void namesEachStageOfAFailoverAndFollowsThePrimary(@TempDir Path folder) throws IOException {
        try (Postgres first = Postgres.separate();
                Postgres second = first.newStandby()) {
            Postgres.Database database = first.newDatabase();
            Postgres.Database copy = new Postgres.Database(second.port(), database.name());
            String url = "jdbc:postgresql://127.0.0.1:%d,127.0.0.1:%d/%s?hostRecheckSeconds=1"
                    .formatted(first.port(), second.port(), database.name());
            try (TestGateway gateway = new TestGateway(
                            folder.resolve("data"),
                            database.settings(
                                    "spring.datasource.url=" + url,
                                    "spring.datasource.hikari.connection-timeout=3000",
                                    "logging.level.root=off",
                                    "logging.level.dev.cutset=off"));
                    RunningPrometheus prometheus = new RunningPrometheus(folder, gateway, Duration.ofSeconds(1))) {
                OutsideView outside = new OutsideView(gateway, prometheus);
                gateway.api("PUT", "/buckets/photos");
                gateway.put("photos/before", Samples.bytes(1, 1000));
                OutsideView.eventually(() -> assertThat(objectsIn(copy)).isEqualTo(1));

                first.crash();
                outside.assertIsNamed(RefusalCause.CATALOG_READ_ONLY);
                outside.assertPutIsRefusedFor(RefusalCause.CATALOG_READ_ONLY);

                second.crash();
                outside.assertIsNamed(RefusalCause.CATALOG_UNREACHABLE);
                outside.assertPutIsRefusedFor(RefusalCause.CATALOG_UNREACHABLE);
                prometheus.awaitFiring("CutsetCatalogUnreachable", "");

                first.startAsStandby();
                second.start();
                second.promote();
                outside.assertRecovers();
                assertThat(gateway.get("photos/before")).isEqualTo(Samples.bytes(1, 1000));
                assertThat(objectsIn(copy)).isEqualTo(2);
                assertThat(objectsIn(database)).isEqualTo(1);
            }
        }
    }

    private static long objectsIn(Postgres.Database database) {
        return database.sql()
                .sql("select count(*) from stored_object")
                .query(Long.class)
                .single();
    }
}
