package dev.cutset.catalog.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.backend.FileLayer;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.CatalogFailures;
import dev.cutset.catalog.CatalogWatch;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.commit.CommitDurability;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.H2Shutdown;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import dev.cutset.testing.VolatileFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.IntConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** The ways in which H2 and its journal can disagree at a start. */
class JournalCheckpointsTest {
    @TempDir
    Path data;

    private TestCore core;
    private final Map<String, String> model = new TreeMap<>();

    @BeforeEach
    void start() {
        core = new TestCore(data);
        core.bucket("photos", "reed-solomon(3,2,2,1)");
    }

    @AfterEach
    void stop() {
        core.close();
    }

    @Test
    void aSnapshotTakenUnderWritesAndTheBatchesSinceGiveTheSameCatalog() throws Exception {
        SplittableRandom random = new SplittableRandom(1);
        change(random, 1500);
        try (ExecutorService thread = Executors.newSingleThreadExecutor()) {
            Future<?> writes = thread.submit(() -> IntStream.range(0, 60).forEach(_ -> change(random, 20)));
            do {
                core.bean(JournalCheckpoints.class).checkpoint();
            } while (!writes.isDone() && core.catalog().outbox().sequence() < 40);
            writes.get();
        }
        Credentials key = core.bean(AccessKeys.class).create(List.of("photos"), true);
        core.close();
        Files.createFile(data.resolve("catalog/journal/running"));
        Files.writeString(data.resolve("catalog/cutset.mv.db"), "whatever the crash left");
        core.restart();

        assertMatchesModel();
        assertThat(core.bean(AccessKeys.class).find(key.accessKey())).contains(key);
    }

    @Test
    void aCleanDatabaseReplacesADamagedJournalButAnUncleanOneDoesNot() throws IOException {
        SplittableRandom random = new SplittableRandom(2);
        change(random, 10);
        core.close();
        damageFirstSegment();
        core.restart();
        change(random, 10);

        core.close();
        Files.delete(data.resolve("catalog/cutset.mv.db"));
        core.restart();
        assertMatchesModel();

        core.close();
        Files.createFile(data.resolve("catalog/journal/running"));
        damageFirstSegment();
        assertThatThrownBy(core::restart)
                .hasStackTraceContaining("The catalog's journal is damaged")
                .hasStackTraceContaining("--cutset.recover=true");
        assertThat(data.resolve("catalog/cutset.mv.db.unclean")).exists();
    }

    @Test
    void aFileThatH2CannotOpenAfterACleanStopIsRebuilt() throws IOException {
        change(new SplittableRandom(3), 100);
        core.close();
        Path file = data.resolve("catalog/cutset.mv.db");
        byte[] noise = new byte[(int) Files.size(file)];
        new SplittableRandom(4).nextBytes(noise);
        Files.write(file, noise);

        core.restart();

        assertMatchesModel();
    }

    @Test
    void whenH2ShutsItselfDownNoOlderStateIsServedOrWrittenOverUntilItIsRebuilt() throws IOException {
        SplittableRandom random = new SplittableRandom(5);
        for (H2Shutdown shutdown : H2Shutdown.values()) {
            checkpoints().checkpoint();
            assertThat(checkpoints().takeCopy()).isPresent();
            JdbcClient.create(core.bean(DataSource.class))
                    .sql("set write_delay 600000")
                    .update();
            change(random, 100);
            shutdown.strike(core.bean(DataSource.class));
            assertThat(core.bean(CatalogWatch.class).condition().readable()).isFalse();

            for (int attempt = 0; attempt < 20; attempt++) {
                Throwable refusal =
                        catchThrowable(() -> core.catalog().update(write -> write.put(new Setting("late", "write"))));
                assertThat(CatalogFailures.causeOf(refusal))
                        .as("%s: %s", shutdown, refusal)
                        .isEqualTo(RefusalCause.CATALOG_SHUT_DOWN);
            }
            assertThatThrownBy(this::assertMatchesModel).isInstanceOf(CatalogException.class);

            checkpoints().step();
            assertMatchesModel();
            change(random, 100);
        }
        core.restart();
        assertThat(checkpoints().replayedBatches()).isZero();
        assertMatchesModel();
        crashAndRestart(() -> {});
        assertMatchesModel();
        assertThat(core.catalog().settings().find("late")).isEmpty();
    }

    @Test
    void aStopBeforeThatRebuildLeavesItToTheNextStart() {
        JdbcClient.create(core.bean(DataSource.class))
                .sql("set write_delay 600000")
                .update();
        change(new SplittableRandom(16), 100);
        H2Shutdown.WRITE_FAILS_IN_ITS_OWN_THREAD.strike(core.bean(DataSource.class));
        core.restart();
        assertMatchesModel();
    }

    @Test
    void whileH2IsRebuiltReadersSeeAllOrNothingAndEveryAcknowledgedWriteStays() throws Exception {
        change(new SplittableRandom(14), 1500);
        checkpoints().checkpoint();
        AtomicBoolean enough = new AtomicBoolean();
        List<String> acknowledged = new CopyOnWriteArrayList<>();
        try (ExecutorService threads = Executors.newFixedThreadPool(2)) {
            Future<?> reads = threads.submit(() -> repeatUntil(
                    enough,
                    _ -> assertThat(core.catalog().objects().usage("photos").objects())
                            .isEqualTo(model.size())));
            Future<?> writes = threads.submit(() -> repeatUntil(enough, round -> {
                core.catalog().update(write -> write.put(new Setting("round" + round, "")));
                acknowledged.add("round" + round);
            }));
            try {
                await().atMost(Gateway.PATIENCE).until(() -> acknowledged.size() > 3);
                H2Shutdown.WRITE_FAILS_IN_ITS_OWN_THREAD.strike(core.bean(DataSource.class));
                int before = acknowledged.size();
                await().atMost(Gateway.PATIENCE)
                        .pollInSameThread()
                        .until(() -> !checkpoints().step() && acknowledged.size() > before + 3);
            } finally {
                enough.set(true);
            }
            reads.get();
            writes.get();
        }
        assertMatchesModel();
        assertThat(core.catalog().settings().startingWith("round"))
                .map(Setting::name)
                .containsAll(acknowledged);
    }

    private static void repeatUntil(AtomicBoolean enough, IntConsumer attempt) {
        for (int round = 0; !enough.get(); round++) {
            try {
                attempt.accept(round);
            } catch (CatalogException e) {
                // Refusals are in order, and wrong answers are not.
            }
            LockSupport.parkNanos(2_000_000);
        }
    }

    @Test
    void h2IsNotReplacedByAJournalThatLacksItsLatestChange() throws IOException {
        change(new SplittableRandom(15), 100);
        H2Shutdown.WRITE_FAILS_IN_ITS_OWN_THREAD.strike(core.bean(DataSource.class));
        Path segment = NumberedFiles.of(
                data.resolve("catalog/journal"), "segment-", journal().lastSegmentSequence());
        Disks.flipBit(segment, (int) Files.size(segment) - 1);

        assertThatThrownBy(checkpoints()::step).isInstanceOf(DamagedJournalException.class);
        assertThat(data.resolve("catalog/cutset.mv.db")).exists();
        assertThatThrownBy(this::assertMatchesModel).hasMessageContaining("the journal lacks the batches after");
    }

    @Test
    void afterACrashOnlyTheBatchesSinceTheCopyAreReplayed() throws IOException {
        SplittableRandom random = new SplittableRandom(6);
        IntStream.range(0, 30).forEach(_ -> change(random, 50));
        UUID job = new UUID(6, 6);
        core.catalog().update(write -> write.put(new Lease(job, Lease.LeasePurpose.JOB, job, write.now(), 0, "")));
        long copied = checkpoints().takeCopy().orElseThrow();
        IntStream.range(0, 7).forEach(_ -> change(random, 50));

        for (int crash = 0; crash < 2; crash++) {
            long last = crashAndRestart(() -> {});
            assertThat(checkpoints().replayedBatches()).isEqualTo(last - copied).isBetween(7L, 20L);
            assertMatchesModel();
            assertThat(core.catalog().leases().find(job)).isEmpty();
            change(random, 50);
        }
    }

    @Test
    void everyCopyTakenUnderWritesLiesExactlyBetweenTwoBatches(@TempDir Path scratch) throws Exception {
        SplittableRandom random = new SplittableRandom(7);
        AtomicBoolean enough = new AtomicBoolean();
        Map<Long, Integer> objectsAt = new ConcurrentHashMap<>();
        change(random, 1500);
        objectsAt.put(core.catalog().outbox().sequence(), model.size());
        Map<Long, Path> copies = new TreeMap<>();
        try (ExecutorService thread = Executors.newSingleThreadExecutor()) {
            Future<?> writes = thread.submit(() -> {
                while (!enough.get()) {
                    change(random, 40);
                    objectsAt.put(core.catalog().outbox().sequence(), model.size());
                }
            });
            try {
                while (copies.size() < 12 && !writes.isDone()) {
                    long sequence = checkpoints().takeCopy().orElseThrow();
                    copies.put(sequence, scratch.resolve("at" + sequence));
                    journal().copy().restore(sequence, scratch.resolve("at" + sequence + ".mv.db"));
                }
            } finally {
                enough.set(true);
            }
            writes.get();
        }

        assertThat(copyFiles()).hasSize(1);
        copies.forEach((sequence, database) -> {
            long objects = objectsAt.get(sequence);
            assertThat(JdbcClient.create(new DriverManagerDataSource("jdbc:h2:file:" + database))
                            .sql("""
                                    select sequence, (select count(*) from stored_object),
                                        (select objects from bucket_usage) from head""")
                            .query((row, _) -> List.of(row.getLong(1), row.getLong(2), row.getLong(3)))
                            .single())
                    .containsExactly(sequence, objects, objects);
        });
        crashAndRestart(() -> {});
        assertMatchesModel();
    }

    @Test
    void theTailStaysShortThroughWritesSnapshotsAndRestarts() throws IOException {
        SplittableRandom random = new SplittableRandom(8);
        int batchesPerTail = 12;
        String ballast = "x".repeat((int) (CopyTaker.MIN_TAIL_BYTES / batchesPerTail));
        for (int batch = 1; batch <= 2 * batchesPerTail + 3; batch++) {
            core.catalog().update(write -> write.put(new Setting("ballast", ballast)));
            core.catalog().trimOutbox(core.catalog().outbox().sequence());
            checkpoints().step();
            assertThat(copyFiles()).hasSize(batch < batchesPerTail ? 0 : 1);
            if (batch == batchesPerTail / 2) {
                core.restart();
            }
        }
        crashAndRestart(() -> {});
        assertThat(checkpoints().replayedBatches()).isEqualTo(3);

        change(random, 100);
        checkpoints().checkpoint();
        change(random, 100);
        crashAndRestart(() -> {});
        assertThat(wasOpenedFromCopy()).isTrue();
        assertThat(checkpoints().replayedBatches()).isEqualTo(1);
        assertMatchesModel();
    }

    @Test
    void aCopyThatIsDamagedCutShortOrMisnamedGivesWayToTheJournal() throws IOException {
        SplittableRandom random = new SplittableRandom(9);
        List<JournalCheckpoints.CatalogRefill> faults = List.of(
                () -> Disks.flipBit(copyFiles().getFirst(), 10_000),
                () -> Files.write(copyFiles().getFirst(), new byte[5]),
                () -> Files.move(copyFiles().getFirst(), data.resolve("catalog/journal/copy-00000000000000ff")),
                () -> {
                    Files.delete(copyFiles().getFirst());
                    new KnownGoodCopy(data.resolve("catalog/journal"), FileLayer.REAL)
                            .replace(1, file -> Files.write(file, Samples.bytes(9, 20_000)));
                });
        for (JournalCheckpoints.CatalogRefill fault : faults) {
            change(random, 100);
            checkpoints().takeCopy().orElseThrow();
            change(random, 100);

            long last = crashAndRestart(fault);

            assertThat(checkpoints().replayedBatches()).isEqualTo(last);
            assertThat(copyFiles()).isEmpty();
            assertMatchesModel();
        }
    }

    @Test
    void aJournalThatEndsBeforeTheCopyIsWrittenAfresh() throws IOException {
        change(new SplittableRandom(13), 100);
        checkpoints().takeCopy().orElseThrow();
        Path segment = NumberedFiles.of(
                data.resolve("catalog/journal"), "segment-", journal().lastSegmentSequence());
        crashAndRestart(() -> Disks.flipBit(segment, (int) Files.size(segment) - 1));
        assertMatchesModel();

        crashAndRestart(() -> {});
        assertThat(wasOpenedFromCopy()).isFalse();
        assertMatchesModel();
    }

    @Test
    void aCopyOutlivesNeitherItsHistoryNorAFailureOfH2() throws IOException {
        change(new SplittableRandom(10), 100);
        checkpoints().takeCopy().orElseThrow();
        core.startOver();
        assertThat(copyFiles()).isEmpty();

        checkpoints().takeCopy().orElseThrow();
        journal().distrustDatabase();
        assertThat(checkpoints().takeCopy()).isEmpty();
        assertThat(copyFiles()).isEmpty();
    }

    @Test
    void powerMayFailAtAnyMomentOfACopy(@TempDir Path root, @TempDir Path images) throws IOException {
        core.close();
        VolatileFiles files = new VolatileFiles(root);
        core = new TestCore(
                root.toRealPath().resolve("data"),
                new TestClock(),
                beans -> beans.registerBean(FileLayer.class, () -> files));
        core.bucket("photos", "reed-solomon(3,2,2,1)");
        SplittableRandom random = new SplittableRandom(11);
        change(random, 100);
        checkpoints().takeCopy().orElseThrow();
        change(random, 100);
        List<Map<Path, byte[]>> moments = new ArrayList<>();
        files.watch(() -> moments.addAll(List.of(files.synced(), files.partlyWritten(random))));
        checkpoints().checkpoint();
        files.watch(() -> {});
        long last = core.catalog().outbox().sequence();

        assertThat(moments).hasSizeGreaterThan(20);
        for (Map<Path, byte[]> moment : moments) {
            Path image = Files.createTempDirectory(images, "image");
            VolatileFiles.writeOut(moment, image);
            try (Journal journal = Journal.open(image.resolve("data/catalog"), image.resolve("db"), FileLayer.REAL)) {
                long copied = journal.copySequence().orElseThrow();
                journal.copy().restore(copied, journal.databaseFile());
                assertThat(journal.readBatchesAfter(copied, (_, _) -> {})).isEqualTo(last);
            }
        }
        core.close();
        VolatileFiles.writeOut(moments.get(moments.size() / 4), images.resolve("after"));
        core = new TestCore(images.resolve("after/data"));
        assertThat(wasOpenedFromCopy()).isTrue();
        assertMatchesModel();
    }

    @Test
    void anIdleDatabaseGivesBackTheSpaceOfABurst() throws Exception {
        SplittableRandom random = new SplittableRandom(12);
        Path file = data.resolve("catalog/cutset.mv.db");
        String ballast = "x".repeat(1 << 20);
        for (int batch = 0; batch < 10; batch++) {
            core.catalog().update(write -> write.put(new Setting("ballast", ballast)));
            change(random, 200);
            JdbcClient.create(core.bean(DataSource.class)).sql("checkpoint").update();
        }
        core.catalog().trimOutbox(core.catalog().outbox().sequence());
        assertThat(Files.size(file)).isGreaterThan(15 << 20);

        // H2 frees a chunk a second after it was written, by the real clock.
        await().atMost(Duration.ofMinutes(1))
                .pollInSameThread()
                .pollInterval(Duration.ofMillis(500))
                .until(() -> {
                    checkpoints().step();
                    return Files.size(file) < 4 << 20;
                });

        core.restart();
        assertThat(checkpoints().replayedBatches()).isZero();
        assertMatchesModel();
    }

    /** Returns the number of the last batch before the crash. */
    private long crashAndRestart(JournalCheckpoints.CatalogRefill meanwhile) throws IOException {
        core.close();
        long last;
        try (Journal journal = CatalogFolder.under(data.toString()).openJournal(FileLayer.REAL)) {
            last = journal.readBatches((_, _) -> {});
        }
        Files.createFile(data.resolve("catalog/journal/running"));
        Files.writeString(data.resolve("catalog/cutset.mv.db"), "whatever the crash left");
        meanwhile.run();
        core.restart();
        return last;
    }

    private JournalCheckpoints checkpoints() {
        return core.bean(JournalCheckpoints.class);
    }

    private Journal journal() {
        return core.bean(CommitDurability.class).journal();
    }

    private boolean wasOpenedFromCopy() {
        return core.bean(H2Pool.class).wasOpenedFromCopy();
    }

    private List<Path> copyFiles() throws IOException {
        try (Stream<Path> files = Files.list(data.resolve("catalog/journal"))) {
            return files.filter(file -> file.getFileName().toString().startsWith("copy"))
                    .toList();
        }
    }

    private void change(SplittableRandom random, int count) {
        Map<String, StoredObject> puts = new HashMap<>();
        Set<StoredObject> removes = new HashSet<>();
        for (int number : random.ints(0, 2000).distinct().limit(count).toArray()) {
            String etag = Long.toHexString(random.nextLong());
            StoredObject object = new StoredObject(
                    "photos", "key" + number, new UUID(1, number), 1, etag, core.clock.instant(), 0, Map.of());
            if (random.nextInt(3) == 0) {
                removes.add(object);
                model.remove(object.key());
            } else {
                puts.put(object.key(), object);
                model.put(object.key(), etag);
            }
        }
        core.catalog().update(transaction -> {
            puts.values().forEach(transaction::put);
            removes.forEach(transaction::remove);
        });
    }

    private void assertMatchesModel() {
        assertThat(core.catalog().objects().after("photos", "", 5000).stream()
                        .collect(Collectors.toMap(StoredObject::key, StoredObject::etag)))
                .isEqualTo(model);
        assertThat(core.catalog().objects().usage("photos").objects()).isEqualTo(model.size());
    }

    private void damageFirstSegment() throws IOException {
        try (Stream<Path> files = Files.list(data.resolve("catalog/journal"))) {
            Disks.flipBit(
                    files.filter(file -> file.toString().contains("segment-"))
                            .sorted()
                            .findFirst()
                            .orElseThrow(),
                    30);
        }
    }
}
