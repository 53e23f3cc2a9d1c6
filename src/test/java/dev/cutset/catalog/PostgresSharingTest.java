package dev.cutset.catalog;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.table.SettingTable;
import dev.cutset.cluster.StoredFormat;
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
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Gateways share the head row: who may have it, and for how long each keeps it. */
@Timeout(180)
class PostgresSharingTest {
    private static final String RELEASE_1_LOCK = "select id, sequence from head where id = 1 for no key update";
    /** How the server says that it waits for the client in the middle of a transaction. */
    private static final byte[] READY_IN_TRANSACTION = {'Z', 0, 0, 0, 5, 'T'};

    private static Postgres.Database database;
    private static Relay relay;
    private static TestCore first;
    private static TestCore second;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        database = Postgres.shared().newDatabase();
        relay = new Relay(database.port());
        String[] settings = new Postgres.Database(relay.port(), database.name()).settings("cutset.catalog.timeout=10m");
        TestClock clock = new TestClock();
        first = new TestCore(folder, clock, _ -> {}, settings);
        second = new TestCore(folder, clock, _ -> {}, settings);
    }

    @BeforeEach
    void empty() {
        first.bean(CatalogSnapshots.class).clear(ChangeReach.DATABASE);
    }

    @AfterAll
    static void stop() throws IOException {
        if (second != null) {
            second.close();
            first.close();
            relay.close();
        }
    }

    @Test
    void theSwitchToFormat2ShutsOutRelease1EvenIfItWaitsForTheLockAndNoOtherGateway() throws Exception {
        assertThat(finds(RELEASE_1_LOCK)).isTrue();
        CompletableFuture<Void> locked = new CompletableFuture<>();
        CompletableFuture<Void> released = new CompletableFuture<>();
        FutureTask<Boolean> switching = aside(() -> first.catalog().write(transaction -> {
            locked.complete(null);
            released.join();
            transaction.set(SettingTable.FORMAT, StoredFormat.CURRENT);
            return true;
        }));
        locked.get();
        FutureTask<Boolean> release1 = aside(() -> finds(RELEASE_1_LOCK));
        FutureTask<Long> release2 = aside(() -> second.catalog().write(transaction -> {
            transaction.put(new Setting("after the switch", ""));
            return transaction.sequence();
        }));
        try {
            await().atMost(Gateway.PATIENCE).until(() -> finds("""
                    select 1 from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'
                    having count(*) = 2"""));
        } finally {
            released.complete(null);
        }

        assertThat(switching.get()).isTrue();
        assertThat(release1.get()).isFalse();
        assertThat(release2.get()).isEqualTo(2);
        assertThat(finds(RELEASE_1_LOCK)).isFalse();
    }

    @Test
    void aCatalogThatIsLoadedInFormat2ShutsOutRelease1() throws SQLException {
        Entries.load(first.bean(CatalogSnapshots.class), List.of(SettingTable.FORMAT.holding(StoredFormat.CURRENT)));
        assertThat(finds(RELEASE_1_LOCK)).isFalse();
    }

    /** The driver may split what it is given in one call, and it changes its ways once a statement has run five times. */
    @Test
    void statementsThatAreSentTogetherTakeOneRoundTrip() {
        Entries some = new Entries(1);
        AtomicInteger waits = new AtomicInteger();
        relay.tap((direction, bytes, length) -> {
            int from = Math.max(0, length - READY_IN_TRANSACTION.length);
            // The answer to the BEGIN that travels with the lock can come by itself, and nobody waits for it.
            if (direction == Direction.REPLY
                    && Arrays.equals(Arrays.copyOfRange(bytes, from, length), READY_IN_TRANSACTION)
                    && !new String(bytes, 0, length, ISO_8859_1).matches("(?s).{0,24}BEGIN.{7}")) {
                waits.incrementAndGet();
            }
        });
        try {
            for (int round = 0; round < 12; round++) {
                List<Entry> group = some.group(round + "/", 1);
                Prefetch rows =
                        new Prefetch().bucket("bucket").garbage(some.id()).object("bucket", round + "/0");
                waits.set(0);
                first.catalog().write(rows, transaction -> {
                    group.forEach(transaction::put);
                    return true;
                });
                assertThat(waits).as("lock, hints, counters and changes").hasValue(4);
            }
        } finally {
            relay.tap(Tap.NONE);
        }
    }

    private static boolean finds(String query) throws SQLException {
        try (Connection connection = database.connect();
                Statement statement = connection.createStatement()) {
            connection.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
            return statement.executeQuery(query).next();
        }
    }

    private static <T> FutureTask<T> aside(Callable<T> work) {
        FutureTask<T> task = new FutureTask<>(work);
        Thread.ofPlatform().start(task);
        return task;
    }
}
