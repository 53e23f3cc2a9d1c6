package dev.cutset.recovery.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.backend.LogShelf;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.RecentRefusals;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.h2.JournalFrames;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.Buckets;
import dev.cutset.recovery.DisasterSite;
import dev.cutset.recovery.log.LogFile.SnapshotManifest;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.ParkedThreads;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class LogShippingTest {
    private DisasterSite site;
    private TestCore core;

    @BeforeAll
    void start(@TempDir Path folder) {
        site = new DisasterSite(folder);
        core = site.core;
    }

    @BeforeEach
    void startFromASoundLog() throws IOException {
        site.resumeLog();
        core.settle();
    }

    @AfterAll
    void stop() {
        site.close();
    }

    @Test
    void theLogIsCopiedToThreeBackendsAndTheOutboxTrimmed() throws IOException {
        site.put("copied", 1);
        assertThat(site.status().pendingBatches()).isPositive();
        core.settle();

        assertThat(site.keepers()).hasSize(3);
        assertThat(site.status()).isEqualTo(new LogStatus(0, Duration.ZERO, 3, 3, ""));
        assertThat(core.catalog().outbox().after(0, 1)).isEmpty();
    }

    @Test
    void anIdleLogWritesNothing() throws IOException {
        AtomicInteger calls = new AtomicInteger();
        DisasterSite.BACKENDS.forEach(name ->
                core.backend(name).inject(call -> calls.addAndGet(call == GuardedCall.LOG ? 1 : 0)));
        core.settle();
        assertThat(calls).hasValue(0);
    }

    @Test
    void thereIsOneCopyMoreThanAnyCodeCanLose() throws IOException {
        core.bucket("sturdy", "reed-solomon(8,4,4,1)");
        core.settle();
        assertThat(site.keepers()).hasSize(5);

        core.bean(Buckets.class).delete("sturdy");
        core.settle();
        assertThat(site.keepers()).hasSize(3);
    }

    @Test
    void theCopiesAreSpreadOverTheZones(@TempDir Path other) throws IOException {
        Stream<String> backends = DisasterSite.BACKENDS.stream()
                .flatMap(name -> Stream.of(
                        name + ".url=file:" + other.resolve("data/backends").resolve(name),
                        name + ".zone=" + (name.compareTo("b5") < 0 ? "x" : name.compareTo("b7") < 0 ? "y" : "z")));
        try (DisasterSite zoned =
                new DisasterSite(other, backends.map("cutset.backends."::concat).toArray(String[]::new))) {
            zoned.core.settle();
            assertThat(zoned.keepers().stream()
                            .map(name -> zoned.core
                                    .bean(Cluster.class)
                                    .client(name)
                                    .orElseThrow()
                                    .zone()))
                    .containsExactly("x", "y", "z");
        }
    }

    @Test
    void secretsStayOffTheBackends() throws IOException {
        Credentials key = core.bean(AccessKeys.class).create(List.of("photos"), true);
        site.put("beside-the-secret", 2);
        core.settle();
        assertThat(logText()).contains("beside-the-secret").doesNotContain(key.secretKey());

        core.clock.advance(Duration.ofDays(2));
        core.settle();
        assertThat(logText()).contains("beside-the-secret").doesNotContain(key.secretKey());
    }

    @Test
    void nothingIsCollectedBeforeItsRecordIsOnTheBackends() throws IOException {
        site.put("doomed", 3);
        Path shard = core.fileOf(core.blob("photos", "doomed"), 0);
        site.stallLog();
        site.delete("doomed");
        core.settle();
        core.clock.advance(Duration.ofSeconds(5));

        assertThat(shard).exists();
        assertThat(site.status().lag()).isEqualTo(Duration.ofSeconds(5));
        assertThat(site.status().problem()).contains("No backend takes", "injected failure");

        site.resumeLog();
        core.settle();
        assertThat(shard).doesNotExist();
    }

    @Test
    void disksTooFullForTheLogCanStillBeEmptied() throws IOException {
        site.put("ballast", 4);
        Path shard = core.fileOf(core.blob("photos", "ballast"), 0);
        site.stallLog();
        DisasterSite.BACKENDS.forEach(name ->
                core.backend(name).alterProbes(probe -> new ProbeAnswer(probe.marker(), probe.totalBytes(), 0, false)));
        site.delete("ballast");
        core.settle();
        DisasterSite.BACKENDS.forEach(name -> core.backend(name).alterProbes(probe -> probe));

        assertThat(shard).doesNotExist();
    }

    @Test
    void thePartsOfAFailedSnapshotGoEvenWhereNoCopyIsComplete(@TempDir Path other) throws IOException {
        try (DisasterSite fresh = new DisasterSite(other)) {
            fresh.core.settle();
            List<String> keepers = fresh.keepers();
            fresh.core.close();
            List<Path> parts = new ArrayList<>();
            for (String keeper : keepers) {
                Path folder = fresh.backend(keeper).resolve("log");
                Disks.wipe(folder);
                parts.add(Files.write(Files.createDirectories(folder).resolve("part-0000000a-00000"), new byte[10]));
            }
            fresh.core.restart();

            fresh.core.bean(LogShipper.class).step();
            fresh.core.bean(LogCompactor.class).step();

            assertThat(parts).hasSize(3).allSatisfy(part -> assertThat(part).doesNotExist());
        }
    }

    @Test
    void theOutboxStaysBoundedWhileNoBackendTakesTheLog() throws IOException {
        site.stallLog();
        for (int i = 0; i < LogShipper.MAX_UNSENT_BATCHES + 50; i++) {
            site.note("note", 1);
        }
        core.settle();
        assertThat(core.catalog().outbox().after(0, 5000)).hasSize(LogShipper.MAX_UNSENT_BATCHES);

        site.resumeLog();
        core.settle();
        assertEveryKeeperIsCurrent();
    }

    @Test
    void aBatchTooLargeForAFileIsReplacedByASnapshot() throws IOException {
        core.catalog().update(transaction -> {
            transaction.put(new Setting("note", "x".repeat(LogShelf.MAX_FILE_BYTES)));
            transaction.put(new Setting("note", "what the large batch left"));
        });
        core.settle();

        assertEveryKeeperIsCurrent();
        assertThat(logText()).contains("what the large batch left");
    }

    @Test
    void compactionKeepsTheFilesFewAndACompleteCopyAtAllTimes() throws IOException {
        List<String> keepers = site.keepers();
        List<String> gaps = new CopyOnWriteArrayList<>();
        keepers.forEach(name -> core.backend(name).inject(_ -> {
            if (completeChainOn(name).isEmpty()) {
                gaps.add(name);
            }
        }));
        Set<SnapshotManifest> snapshots = new HashSet<>();
        for (int i = 0; i < 70; i++) {
            site.note("note", 40_000);
            core.settle();
            assertThat(site.logFiles(keepers.getFirst())).hasSizeLessThan(24);
            snapshots.add(completeChainOn(keepers.getFirst()).orElseThrow().snapshot());
        }
        assertThat(snapshots).hasSizeBetween(3, 8);
        assertThat(gaps).isEmpty();
        site.note("note", 1);
    }

    @Test
    void halfASecondOfABusyCatalogIsOneCompressedFileAndABacklogIsCutIntoFullOnes() throws IOException {
        String keeper = site.keepers().getFirst();
        List<Path> before = site.logFiles(keeper);
        for (int i = 0; i < 260; i++) {
            site.note("note", 3000);
        }
        core.bean(LogShipper.class).step();
        assertEveryKeeperIsCurrent();
        assertThat(site.logFiles(keeper))
                .filteredOn(file -> !before.contains(file))
                .singleElement()
                .satisfies(file -> assertThat(Files.size(file)).isLessThan(260 * 3000 / 4));

        for (int i = 0; i < 20; i++) {
            site.note("note", 300_000);
        }
        site.note("note", 1);
        core.settleWithout(LogCompactor.class);
        assertEveryKeeperIsCurrent();
        for (Path file : site.logFiles(keeper)) {
            LogFile name = LogFile.parse(file.getFileName().toString()).orElseThrow();
            assertThat(LogContent.decode(name, Files.readAllBytes(file)).records().stream()
                            .mapToInt(changes -> changes.length)
                            .sum())
                    .isLessThanOrEqualTo(LogContent.FULL_FILE_BYTES);
        }

        core.settle();
        assertThat(completeChainOn(keeper).orElseThrow().segments())
                .as("few files, but they outweighed the snapshot")
                .hasSizeLessThan(2);
    }

    @Test
    void theLogMovesWhenAKeeperRefusesItOrIsDrained() throws IOException {
        String refusing = site.keepers().getFirst();
        String drained = site.keepers().getLast();
        core.backend(refusing).inject(Fault.failing(GuardedCall.LOG));
        core.bean(BackendOrders.class).drain(drained);
        core.settle();
        assertThat(site.status().copies()).isEqualTo(3);

        site.resumeLog();
        core.settle();
        assertThat(site.keepers()).doesNotContain(refusing, drained);
        assertEveryKeeperIsCurrent();
        core.bean(BackendOrders.class).replace(drained);
    }

    @Test
    void batchesAreShippedWhileASnapshotIsBeingWritten() throws Exception {
        CountDownLatch writing = new CountDownLatch(1);
        CompletableFuture<Boolean> release = new CompletableFuture<>();
        String keeper = site.keepers().getFirst();
        AtomicBoolean first = new AtomicBoolean(true);
        core.backend(keeper).inject(call -> {
            if (call == GuardedCall.LOG && first.getAndSet(false)) {
                writing.countDown();
                release.join();
            }
        });
        core.clock.advance(Duration.ofDays(2));
        try (ExecutorService thread = Executors.newSingleThreadExecutor()) {
            Future<Boolean> snapshot =
                    thread.submit(() -> core.bean(LogCompactor.class).step());
            try {
                assertThat(writing.await(60, TimeUnit.SECONDS)).isTrue();
                site.note("note", 1);
                core.bean(LogShipper.class).step();
                assertThat(site.status().pendingBatches()).isZero();
                assertEveryKeeperIsCurrent();
            } finally {
                release.complete(true);
            }
            assertThat(snapshot.get()).isTrue();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"tmp/1.tmp: No space left on device", "Disk quota exceeded"})
    void disksWithFreeBytesAndNoRoomCanStillBeEmptied(String error) throws IOException {
        site.put("ballast", 4);
        Path shard = core.fileOf(core.blob("photos", "ballast"), 0);
        DisasterSite.BACKENDS.forEach(name -> core.backend(name).inject(call -> {
            if (call == GuardedCall.LOG || call == GuardedCall.CREATE) {
                throw new IOException(error);
            }
        }));

        site.delete("ballast");
        core.settle();

        assertThat(shard).doesNotExist();
    }

    @Test
    void aQuietLogIsRewrittenDailyThoughTheGatewayRestartsMoreOften() throws IOException {
        core.clock.advance(Duration.ofDays(2));
        core.settle();
        String keeper = site.keepers().getFirst();
        SnapshotManifest first = completeChainOn(keeper).orElseThrow().snapshot();
        List<Boolean> rewritten = new ArrayList<>();

        for (int night = 0; night < 2; night++) {
            core.clock.advance(Duration.ofHours(20));
            core.restartServices();
            core.settle();
            rewritten.add(!completeChainOn(keeper).orElseThrow().snapshot().equals(first));
        }

        assertThat(rewritten).containsExactly(false, true);
    }

    @Test
    void aCopyThatVanishesIsWrittenAgainWithinAMinute() throws IOException {
        Disks.wipe(site.backend(site.keepers().getFirst()).resolve("log"));

        core.clock.advance(Duration.ofMinutes(1));
        core.settle();

        assertEveryKeeperIsCurrent();
    }

    @Test
    void thoseWhoWaitTogetherShareAShipmentWhoseFilesAreSoonGone() throws Exception {
        String keeper = site.keepers().getFirst();
        site.note("note", 70_000);
        site.note("note", 1);
        core.settle();
        int filesBefore = site.logFiles(keeper).size();
        try (LogWaits waits = logWaits(Duration.ofMinutes(2));
                HeldShelf shelf = new HeldShelf(keeper)) {
            List<Thread> clients = new ArrayList<>();
            for (int i = 0; i < 20; i++) {
                site.note("note", 1);
                long sequence = core.catalog().outbox().sequence();
                clients.add(ParkedThreads.start(() -> waits.await(sequence)));
                shelf.reached.get();
            }
            assertThat(clients).allMatch(Thread::isAlive);

            shelf.released.complete(true);
            for (Thread client : clients) {
                client.join();
            }
        }
        assertEveryKeeperIsCurrent();
        assertThat(site.logFiles(keeper)).hasSize(filesBefore + 2);

        core.settle();
        assertEveryKeeperIsCurrent();
        assertThat(site.logFiles(keeper)).hasSizeLessThanOrEqualTo(filesBefore + 1);
    }

    @Test
    void aLogThatIsLateFailsTheWaitAndNotTheChange() throws IOException {
        try (LogWaits waits = logWaits(Duration.ofMillis(50));
                HeldShelf _ = new HeldShelf(site.keepers().getFirst())) {
            site.note("late", 1);

            assertThatThrownBy(waits::awaitAll)
                    .isInstanceOf(CatalogException.class)
                    .hasMessageContaining("more than 50 ms");
        }
        core.settle();
        assertEveryKeeperIsCurrent();
    }

    @Test
    void aKeeperThatRefusesIsLeftOutOfTheWait() throws IOException {
        List<String> keepers = site.keepers();
        core.backend(keepers.getFirst()).inject(Fault.failing(GuardedCall.LOG));
        site.note("note", 1);

        try (LogWaits waits = logWaits(Duration.ofMinutes(2))) {
            waits.awaitAll();
        }

        assertThat(keepers.subList(1, 3))
                .allSatisfy(name -> assertThat(completeChainOn(name).map(LogChain::end))
                        .contains(core.catalog().outbox().sequence()));
    }

    @Test
    void aSnapshotThatTakesLongIsNotWaitedForAndTheStatusSaysSo() throws IOException {
        core.bean(CatalogLog.class).leap();
        site.note("note", 1);
        try (LogWaits waits = logWaits(Duration.ofMillis(200))) {
            // On a starved machine the first waits may end before the shipper has found that there is no copy.
            await().atMost(Duration.ofMinutes(1))
                    .ignoreException(CatalogException.class)
                    .untilAsserted(waits::awaitAll);

            assertThat(site.status().problem()).contains("No backend has a complete copy", "would be lost");

            core.settle();
            await().atMost(Duration.ofMinutes(1))
                    .until(() -> site.status().problem().isEmpty());
        }
    }

    private LogWaits logWaits(Duration maxWait) {
        return new LogWaits(
                core.catalog(),
                core.bean(CatalogLog.class),
                core.bean(LogShipper.class),
                core.bean(RecentRefusals.class),
                new LogSettings(maxWait));
    }

    /** Holds up a backend's calls for the log. */
    private final class HeldShelf implements AutoCloseable {
        final CompletableFuture<Boolean> reached = new CompletableFuture<>();
        final CompletableFuture<Boolean> released = new CompletableFuture<>();

        HeldShelf(String backend) {
            core.backend(backend).inject(call -> {
                if (call == GuardedCall.LOG) {
                    reached.complete(true);
                    released.join();
                }
            });
        }

        @Override
        public void close() {
            released.complete(true);
        }
    }

    private void assertEveryKeeperIsCurrent() {
        assertThat(site.keepers())
                .hasSize(3)
                .allSatisfy(name -> assertThat(completeChainOn(name).map(LogChain::end))
                        .contains(core.catalog().outbox().sequence()));
    }

    private Optional<LogChain> completeChainOn(String backend) {
        Set<LogFile> files = site.logFiles(backend).stream()
                .flatMap(file -> LogFile.parse(file.getFileName().toString()).stream())
                .collect(Collectors.toSet());
        return LogChain.longestComplete(files);
    }

    private String logText() throws IOException {
        StringBuilder text = new StringBuilder();
        for (String keeper : site.keepers()) {
            for (Path file : site.logFiles(keeper)) {
                JournalFrames.read(
                        new ByteArrayInputStream(Files.readAllBytes(file)),
                        file.toString(),
                        (_, content) -> text.append(new String(content, StandardCharsets.ISO_8859_1)));
            }
        }
        return text.toString();
    }
}
