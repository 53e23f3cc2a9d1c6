package dev.cutset.recovery.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.object.Buckets;
import dev.cutset.recovery.DisasterSite;
import dev.cutset.testing.Postgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The log and recovery where gateways share a PostgreSQL catalog. */
class SharedLogTest {
    @TempDir
    Path folder;

    private Postgres.Database database;
    private DisasterSite site;
    private TestCore core;

    @BeforeEach
    void start() throws IOException {
        database = Postgres.shared().newDatabase();
        site = new DisasterSite(folder, database.settings());
        core = site.core;
    }

    @AfterEach
    void stop() {
        if (site != null) {
            site.close();
        }
    }

    @Test
    void oneGatewayShipsAtATimeAndAnotherTakesOverWithoutASnapshot() throws IOException {
        core.settle();
        List<Path> snapshots = snapshots();
        try (DisasterSite second =
                new DisasterSite(folder, new TestCore(core.dataDir, core.clock, _ -> {}, database.settings()))) {
            second.put("key", 1);
            second.core.settle();
            assertThat(second.status().pendingBatches()).isPositive();
            core.settle();
            assertThat(second.status()).isEqualTo(new LogStatus(0, Duration.ZERO, 3, 3, ""));

            second.put("key", 2);
            core.clock.advance(Duration.ofSeconds(25));
            assertThat(second.status().lag()).isEqualTo(Duration.ofSeconds(15));
            second.core.settle();
            assertThat(site.status()).isEqualTo(new LogStatus(0, Duration.ZERO, 3, 3, ""));
            assertThat(snapshots()).isEqualTo(snapshots);
        }
    }

    @Test
    void aShipperThatDiedBeforeRecordingItsProgressLeavesNothingToMerge() throws IOException {
        core.settle();
        try (DisasterSite second =
                new DisasterSite(folder, new TestCore(core.dataDir, core.clock, _ -> {}, database.settings()))) {
            site.complete(site.upload("multipart", 1, 2));
            JdbcClient sql = database.sql();
            List<String> progress = List.of("outbox", "lease");
            copyAside(sql, progress);
            core.bean(LogShipper.class).step();
            putBack(sql, progress);

            second.delete("multipart");
            core.clock.advance(Duration.ofMinutes(1));
            second.core.settle();

            assertThat(second.keys()).isEmpty();
            assertThat(second.status()).isEqualTo(new LogStatus(0, Duration.ZERO, 3, 3, ""));
        }
    }

    @Test
    void anInterruptedRecoveryIsFinishedByTheNextStart() throws IOException {
        site.complete(site.upload("multipart", 1, 2));
        PendingBlob open = site.begin("open-in-the-log", 3);
        core.settle();
        site.stallLog();
        site.commit(open);
        core.close();
        database.sql().sql("drop owned by " + Postgres.USER).update();
        site.recoverUntilRefused();
        core.clock.advance(Duration.ofHours(1));
        core.restart();
        core.settle();

        site.assertHoldsParts("multipart", 1, 2);
        site.assertHolds("open-in-the-log", 3);
        assertThat(core.catalog().outbox().sequence()).as("it ran to its end").isGreaterThan(1_000_000);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void commitsThatAFailoverLostAreMergedBack(boolean anotherGatewayTakesOver) throws IOException {
        if (anotherGatewayTakesOver) {
            try (DisasterSite second =
                    new DisasterSite(folder, new TestCore(core.dataDir, core.clock, _ -> {}, database.settings()))) {
                failOver(second);
            }
        } else {
            failOver(site);
        }
    }

    @Test
    void aChangeOnOneGatewayWaitsUntilTheOtherHasShippedItOrIsGone() throws Exception {
        core.settle();
        try (TestCore second =
                new TestCore(core.dataDir, core.clock, _ -> {}, database.settings("cutset.log.max-wait=2m"))) {
            second.probe();
            CatalogLog log = second.bean(CatalogLog.class);
            CompletableFuture<Void> created = CompletableFuture.runAsync(
                    () -> second.bucket("first", DisasterSite.CODE), Thread::startVirtualThread);
            await().atMost(Duration.ofMinutes(1)).until(() -> log.askedFor() > 0);
            assertThat(created).isNotDone();

            core.bean(ShippingRequests.class).step();
            created.get();
            assertEveryKeeperHas(log.askedFor());

            long asked = log.askedFor();
            CompletableFuture<Void> deleted = CompletableFuture.runAsync(
                    () -> second.bean(Buckets.class).delete("first"), Thread::startVirtualThread);
            await().atMost(Duration.ofMinutes(1)).until(() -> log.askedFor() > asked);
            assertThat(deleted).isNotDone();

            core.clock.advance(Duration.ofSeconds(11));
            deleted.get();
            assertEveryKeeperHas(core.catalog().outbox().sequence());
            assertThat(LogLineage.of(core.catalog()).merged()).isEmpty();
        }
    }

    private void assertEveryKeeperHas(long sequence) {
        assertThat(site.keepers())
                .hasSize(3)
                .allSatisfy(name -> assertThat(LogChain.longestComplete(site.logFiles(name).stream()
                                        .flatMap(file ->
                                                LogFile.parse(file.getFileName().toString()).stream())
                                        .collect(Collectors.toSet()))
                                .map(LogChain::end))
                        .contains(sequence));
    }

    @Test
    void anOverwriteWhoseReplyIsLostInAFailoverLeavesTheKeyOneOfTheTwo() throws IOException {
        JdbcClient sql = database.sql();
        List<String> tables = sql.sql("select tablename from pg_tables where schemaname = 'public'")
                .query(String.class)
                .list();
        for (String key : List.of("the commit is lost", "the intent too", "the shards too")) {
            site.put(key, 1);
            core.settle();
            if (key.equals("the intent too")) {
                copyAside(sql, tables);
            }
            try (PendingBlob overwrite = site.begin(key, 2)) {
                if (!key.equals("the intent too")) {
                    copyAside(sql, tables);
                }
                site.commitAndLoseTheReply(overwrite);
                core.bean(LogShipper.class).shipThrough(core.catalog().outbox().sequence());
                putBack(sql, tables);
                for (int index = 0; index < 6 && key.equals("the shards too"); index++) {
                    Files.delete(core.fileOf(overwrite.blob(), index));
                }
            }
            core.settle();

            site.assertHolds(key, key.equals("the shards too") ? 1 : 2);
        }
    }

    private void failOver(DisasterSite survivor) throws IOException {
        site.put("deleted", 1);
        PendingBlob open = site.begin("under-way", 2);
        core.settle();
        JdbcClient sql = database.sql();
        List<String> tables = sql.sql("select tablename from pg_tables where schemaname = 'public'")
                .query(String.class)
                .list();
        copyAside(sql, tables);
        site.commit(open);
        site.complete(site.upload("multipart", 3, 4));
        site.delete("deleted");
        core.settle();

        putBack(sql, tables);
        core.clock.advance(Duration.ofHours(1));
        survivor.put("since", 5);
        // Past the log's end, so that the numbers alone do not show that the histories differ.
        IntStream.range(0, 30).forEach(_ -> survivor.note("filler", 1));
        survivor.core.settle();

        assertThat(site.keys()).containsExactly("multipart", "since", "under-way");
        site.assertHolds("under-way", 2);
        site.assertHoldsParts("multipart", 3, 4);
        assertThat(site.status()).isEqualTo(new LogStatus(0, Duration.ZERO, 3, 3, ""));
    }

    private static void copyAside(JdbcClient sql, List<String> tables) {
        tables.forEach(table -> sql.sql("create table replica_%1$s as table %1$s".formatted(table))
                .update());
    }

    private static void putBack(JdbcClient sql, List<String> tables) {
        tables.forEach(table -> sql.sql("delete from %1$s; insert into %1$s table replica_%1$s; drop table replica_%1$s"
                        .formatted(table))
                .update());
    }

    private List<Path> snapshots() {
        return site.keepers().stream()
                .flatMap(name -> site.logFiles(name).stream())
                .filter(file -> file.getFileName().toString().startsWith("snapshot-"))
                .toList();
    }
}
