package dev.cutset.catalog.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.backend.FileLayer;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.H2Shutdown;
import java.nio.file.Path;
import java.sql.Connection;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import javax.sql.DataSource;
import org.h2.mvstore.MVStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.jdbc.autoconfigure.DataSourceProperties;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcUtils;

class H2PoolTest {
    @TempDir
    Path dataDir;

    /** H2 queues up to three commits before it makes the next one wait. */
    @ParameterizedTest
    @ValueSource(ints = {2, 3})
    void outlivesHousekeepingThatOvertakesQueuedCommits(int queuedCommits) throws Exception {
        CatalogFolder folder = CatalogFolder.under(dataDir.toString());
        String url = folder.h2Url().replaceFirst("RETENTION_TIME=\\d+", "RETENTION_TIME=0");
        try (Journal journal = folder.openJournal(FileLayer.REAL);
                H2Pool pool = new H2Pool(url, new DataSourceProperties(), journal);
                Connection connection = pool.getConnection()) {
            MVStore store = H2Shutdown.storeOf(connection);
            store.setAutoCommitDelay(3_600_000);

            JdbcTemplate sql = new JdbcTemplate(pool);
            sql.execute("create table counter as select 0 as total");
            store.commit();
            sql.update("update counter set total = 0");
            store.commit();

            CompletableFuture<Void> starved = new CompletableFuture<>();
            CompletableFuture<Void> starvation =
                    new CompletableFuture<Void>().completeOnTimeout(null, 30, TimeUnit.SECONDS);
            H2Shutdown.commitThreadOf(store).execute(() -> {
                starved.complete(null);
                starvation.join();
            });
            starved.get(Gateway.PATIENCE.toSeconds(), TimeUnit.SECONDS); // until then it takes a place in the queue
            try {
                for (int commit = 0; commit < queuedCommits; commit++) {
                    sql.update("update counter set total = total + 1");
                    store.tryCommit();
                    store.compact(100, 1 << 20);
                }
            } finally {
                starvation.complete(null);
            }
            store.executeFilestoreOperation(() -> {});

            assertThat(store.getPanicException()).isNull();
            assertThat(sql.queryForObject("select total from counter", Integer.class))
                    .isEqualTo(queuedCommits);
        }
    }

    @Test
    void aReaderThatWaitedForAConnectionDoesNotSeeAHalfFilledDatabase() throws Exception {
        try (TestCore core = new TestCore(dataDir, "spring.datasource.hikari.connection-timeout=120000")) {
            H2Pool pool = core.bean(DataSource.class).unwrap(H2Pool.class);
            List<Connection> taken = new ArrayList<>();
            while (pool.getHikariPoolMXBean().getActiveConnections() < pool.getMaximumPoolSize()) {
                taken.add(pool.getConnection());
            }
            FutureTask<Connection> reader = new FutureTask<>(pool::getConnection);
            Thread.ofPlatform().start(reader);
            await().atMost(Gateway.PATIENCE)
                    .until(() -> pool.getHikariPoolMXBean().getThreadsAwaitingConnection() > 0);
            H2Shutdown.storeOf(taken.getFirst()).closeImmediately();
            assertThat(pool.findsDown()).isTrue();

            pool.rebuild(() -> {
                taken.forEach(JdbcUtils::closeConnection);
                assertThat(reader)
                        .failsWithin(Gateway.PATIENCE)
                        .withThrowableThat()
                        .withCauseInstanceOf(H2DownException.class);
            });
        }
    }
}
