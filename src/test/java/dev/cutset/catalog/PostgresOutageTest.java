package dev.cutset.catalog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Relay;
import dev.cutset.testing.Relay.Direction;
import dev.cutset.testing.Relay.Tap;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Every wait for PostgreSQL ends, and a gateway carries on once the cause is gone. */
@Timeout(180)
class PostgresOutageTest {
    private static final int SYNC_BYTES = 5;

    private static Postgres.Database database;
    private static Relay relay;
    private static TestCore hasty;
    private static TestCore patient;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        database = Postgres.shared().newDatabase();
        relay = new Relay(database.port());
        Postgres.Database relayed = new Postgres.Database(relay.port(), database.name());
        TestClock clock = new TestClock();
        patient = new TestCore(folder, clock, _ -> {}, relayed.settings("cutset.catalog.timeout=10m"));
        hasty = new TestCore(
                folder,
                clock,
                _ -> {},
                relayed.settings("cutset.catalog.timeout=6s", "spring.datasource.hikari.connection-timeout=3000"));
    }

    @AfterAll
    static void stop() throws IOException {
        if (hasty != null) {
            hasty.close();
            patient.close();
            relay.close();
        }
    }

    @Test
    void aGatewayThatFreezesBetweenStatementsLosesItsTurnAndItsWrite() throws Exception {
        CompletableFuture<Void> frozen = new CompletableFuture<>();
        CompletableFuture<Void> thawed = new CompletableFuture<>();
        CompletableFuture<Void> write = writeAside(hasty, "frozen", () -> {
            frozen.complete(null);
            thawed.join();
        });
        frozen.get();
        try {
            set(patient, "past the frozen one");
        } finally {
            thawed.complete(null);
        }
        assertThatThrownBy(write::join).hasCauseInstanceOf(CatalogException.class);
        assertThat(patient.catalog().settings().find("frozen")).isEmpty();
        assertRecovers(hasty);
    }

    @Test
    void aGatewayThatFreezesWithARequestHalfSentIsEvicted() throws Exception {
        CompletableFuture<Void> frozen = new CompletableFuture<>();
        // The pools open connections through the same relay, so the request is picked by what it asks for.
        String marker = "the request that loses its end";
        relay.tap((direction, bytes, length) -> {
            if (direction == Direction.REQUEST && new String(bytes, 0, length, ISO_8859_1).contains(marker)) {
                // A request ends with the message Sync. With Flush in its place, the server waits for the rest.
                bytes[length - SYNC_BYTES] = 'H';
                frozen.complete(null);
            }
        });
        CompletableFuture<Void> write = writeAside(
                patient, "half sent", () -> patient.catalog().settings().find(marker));
        frozen.get();

        set(hasty, "past the half-sent one");
        assertThatThrownBy(write::join).hasCauseInstanceOf(CatalogException.class);
        assertThat(hasty.catalog().settings().find("half sent")).isEmpty();
        assertRecovers(patient);
    }

    @Test
    void aLockThatAnAdministratorHoldsFailsTheWriteAndIsLeftAlone() throws SQLException {
        try (Connection administrator = database.connect();
                Statement statement = administrator.createStatement()) {
            administrator.setAutoCommit(false);
            statement.execute("select * from head for update");
            assertThatThrownBy(() -> set(hasty, "locked out"))
                    .isInstanceOf(CatalogException.class)
                    .hasMessageContaining("lock timeout")
                    .extracting(CatalogFailures::causeOf)
                    .isEqualTo(RefusalCause.CATALOG_STUCK);
            assertThat(hasty.catalog().settings().find("locked out")).isEmpty();
            administrator.commit();
        }
        assertRecovers(hasty);
    }

    @Test
    void aServerThatFallsSilentFailsTheQuery() {
        CountDownLatch over = new CountDownLatch(1);
        set(hasty, "a connection that is known to work");
        relay.tap((_, _, _) -> over.await());
        try {
            assertThatThrownBy(() -> hasty.catalog().buckets().all())
                    .isInstanceOf(CatalogException.class)
                    .hasMessageStartingWith("The catalog cannot be read");
        } finally {
            relay.tap(Tap.NONE);
            over.countDown();
        }
        assertRecovers(hasty);
    }

    /** This gateway's own limit for a query is longer than the test's. */
    @Test
    void theWatchDoesNotWaitForAServerThatFallsSilent() {
        CatalogWatch watch = patient.bean(CatalogWatch.class);
        CountDownLatch over = new CountDownLatch(1);
        assertWatchIsContent(watch);
        try {
            assertThatThrownBy(() -> watch.whileReadable(() -> {
                        relay.tap((_, _, _) -> over.await());
                        return patient.catalog().buckets().all();
                    }))
                    .isInstanceOf(CatalogException.class)
                    .hasMessageContaining(RefusalCause.CATALOG_UNREACHABLE.summary());
            assertThat(watch.condition().readable()).isFalse();
        } finally {
            relay.tap(Tap.NONE);
            over.countDown();
        }
        assertWatchIsContent(watch);
    }

    private static void assertWatchIsContent(CatalogWatch watch) {
        await().atMost(Gateway.PATIENCE).until(() -> watch.condition().refusal().isEmpty());
    }

    @Test
    void aCrashOfTheServerLosesNoWriteAndNeedsNoRestartOfAGateway() throws IOException {
        IntStream.range(0, 20).forEach(i -> set(patient, "kept" + i));
        Postgres.shared().crash();
        try {
            assertThatThrownBy(() -> set(hasty, "kept by nobody")).isInstanceOf(CatalogException.class);
            assertThatThrownBy(() -> hasty.catalog().buckets().find("any")).isInstanceOf(CatalogException.class);
        } finally {
            Postgres.shared().start();
        }
        assertRecovers(hasty);
        assertRecovers(patient);
        assertThat(patient.catalog().settings().startingWith("kept")).hasSize(20);
    }

    private static CompletableFuture<Void> writeAside(TestCore core, String name, Runnable midway) {
        return CompletableFuture.runAsync(
                () -> core.catalog().update(transaction -> {
                    midway.run();
                    transaction.put(new Setting(name, ""));
                }),
                work -> Thread.ofPlatform().start(work));
    }

    private static void set(TestCore core, String name) {
        core.catalog().update(transaction -> transaction.put(new Setting(name, "")));
    }

    private static void assertRecovers(TestCore core) {
        await().atMost(Gateway.PATIENCE).ignoreException(CatalogException.class).untilAsserted(() -> {
            long before = core.catalog().outbox().sequence();
            set(core, "again");
            assertThat(core.catalog().outbox().sequence()).isGreaterThan(before);
        });
    }
}
