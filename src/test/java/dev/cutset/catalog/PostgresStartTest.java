package dev.cutset.catalog;

import static dev.cutset.testing.Samples.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.EntryKind;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.catalog.postgres.MoveFromH2;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Postgres.Database;
import dev.cutset.testing.TestClock;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** The first start on PostgreSQL: what is refused and in which words, and the move from H2. */
class PostgresStartTest {
    private static final String MOVE = "cutset.catalog.move-from-h2=true";

    private final TestClock clock = new TestClock();

    @TempDir
    Path folder;

    @Test
    void aDatabaseThatCannotHoldTheCatalogIsRefusedInPlainWords() throws IOException {
        Postgres server = Postgres.shared();
        Database database = server.newDatabase();
        assertThat(refusal(database.settings("spring.datasource.password=not-the-password")))
                .contains(database.url(), "refused the login", "spring.datasource.password")
                .doesNotContain("not-the-password");
        assertThat(refusal(database.settings("spring.datasource.password="))).contains("refused the login");
        assertThat(refusal(new Database(database.port(), "absent").settings())).contains("/absent does not exist");
        assertThat(refusal(server.newDatabase("owner postgres").settings())).contains("Make the user the owner");
        assertThat(refusal(server.newDatabase("owner cutset template template0 encoding LATIN1")
                        .settings()))
                .contains("has the encoding LATIN1");
        server.administer("alter database " + database.name() + " set default_transaction_read_only = on");
        assertThat(refusal(database.settings())).contains("is read-only");

        try (Socket notListening = new Socket()) {
            notListening.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            String url = new Database(notListening.getLocalPort(), "cutset").url();
            assertThat(refusal("spring.datasource.url=" + url + "?password=in-the-url"))
                    .contains(url + " cannot be reached")
                    .doesNotContain("in-the-url");
        }
    }

    @Test
    void aCatalogMovesFromH2WholeOrNotAtAll() throws IOException {
        Database database = Postgres.shared().newDatabase();
        List<Entry> before = fillH2();
        Path h2 = folder.resolve("catalog");
        assertThat(refusal(database.settings())).contains("an H2 catalog lies in " + h2, "--" + MOVE);

        // The receipt is the last row that a move writes.
        database.sql()
                .sql("alter table setting add constraint dies check (name <> 'catalog.moved-from')")
                .update();
        assertThat(catchThrowable(() -> start(database.settings(MOVE)))).hasStackTraceContaining("dies");
        assertThat(database.sql()
                        .sql("select sequence + (select count(*) from stored_object) from head")
                        .query(Long.class)
                        .single())
                .isZero();
        database.sql().sql("alter table setting drop constraint dies").update();

        try (TestCore core = start(database.settings(MOVE))) {
            assertThat(Entries.dump(core.bean(CatalogSnapshots.class), ChangeReach.JOURNAL))
                    .containsAll(before);
            assertThat(core.catalog().objects().totalUsage().objects()).isEqualTo(8);
            assertThat(core.bean(HealthAssessor.class).health().isHealthy()).isTrue();
            assertThat(core.get("moved", "key7")).isEqualTo(bytes(7, 100_000));
            assertThat(h2).doesNotExist();
            core.put("moved", "later", bytes(8, 10));

            MoveFromH2 move = core.bean(MoveFromH2.class);
            move.prepare();
            // As if it had been killed between the commit and the renaming.
            FileSystemUtils.copyRecursively(folder.resolve("catalog-moved"), h2);
            move.prepare();
            assertThat(h2).doesNotExist();
            assertThat(core.get("moved", "later")).isEqualTo(bytes(8, 10));

            FileSystemUtils.copyRecursively(folder.resolve("catalog-moved"), h2);
            core.catalog().update(transaction -> transaction.put(new Setting("catalog.moved-from", "elsewhere")));
            assertThat(catchThrowable(move::prepare)).hasMessageContaining("The PostgreSQL catalog is not empty");
            assertThat(core.get("moved", "later")).isEqualTo(bytes(8, 10));

            Disks.wipe(h2);
            core.catalog().update(transaction -> transaction.remove(new Setting("catalog.moved-from", "")));
            assertThat(catchThrowable(move::prepare)).hasMessageContaining("There is no H2 catalog in " + h2);

            FileSystemUtils.copyRecursively(folder.resolve("catalog-moved"), h2);
            Disks.flipBit(snapshotIn(h2), 100);
            core.bean(CatalogSnapshots.class).clear(ChangeReach.DATABASE);
            assertThat(catchThrowable(move::prepare)).hasMessageContaining("cannot be moved");
            assertThat(core.catalog().outbox().sequence()).isZero();
        }
    }

    /** Part in the journal's snapshot and part in its batches. Returns all but the settings, which chores rewrite. */
    private List<Entry> fillH2() throws IOException {
        try (TestCore core = start()) {
            core.bucket("moved", "grouped(6,4,5,1)");
            for (int i = 0; i < 8; i++) {
                core.put("moved", "key" + i, bytes(i, 100_000));
                if (i == 3) {
                    core.bean(AccessKeys.class).create(List.of("moved"), true);
                    core.bean(JournalCheckpoints.class).checkpoint();
                }
            }
            core.bean(BackendOrders.class).fail("b1");
            core.settle();
            List<Entry> entries = Entries.dump(core.bean(CatalogSnapshots.class), ChangeReach.JOURNAL);
            assertThat(entries).map(EntryKind::of).contains(EntryKind.REPAIR, EntryKind.TALLY);
            assertThat(entries).anyMatch(entry -> entry.entryId().startsWith("access.key."));
            return entries.stream()
                    .filter(entry ->
                            !(entry instanceof Setting) || entry.entryId().startsWith("access.key."))
                    .toList();
        }
    }

    private static Path snapshotIn(Path catalog) throws IOException {
        try (Stream<Path> files = Files.list(catalog.resolve("journal"))) {
            return files.filter(file -> file.getFileName().toString().startsWith("snapshot-"))
                    .findFirst()
                    .orElseThrow();
        }
    }

    private TestCore start(String... settings) {
        return new TestCore(folder, clock, _ -> {}, settings);
    }

    private String refusal(String... settings) {
        String[] quietly = Stream.concat(Stream.of(settings), Stream.of("logging.level.org.springframework=off"))
                .toArray(String[]::new);
        Throwable failure = catchThrowable(() -> start(quietly).close());
        return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
                .filter(StartRefusedException.class::isInstance)
                .findFirst()
                .orElseThrow(() -> new AssertionError("The start was not refused", failure))
                .getMessage();
    }
}
