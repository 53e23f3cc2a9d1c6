package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.maintenance.scrub.UnclaimedShards;
import dev.cutset.object.Buckets;
import dev.cutset.recovery.log.CatalogLog;
import dev.cutset.recovery.log.LogCompactor;
import dev.cutset.recovery.log.LogFile;
import dev.cutset.recovery.log.LogPosition;
import dev.cutset.recovery.log.LogShipper;
import dev.cutset.recovery.log.LogStatus;
import dev.cutset.recovery.merge.OtherHistory;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Disks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RestoredCatalogTest {
    private static final List<String> FIRST_KEEPERS = DisasterSite.BACKENDS.subList(0, 3);

    @TempDir
    Path folder;

    private DisasterSite site;
    private TestCore core;
    private Credentials key;

    /** The backup has a write and an upload under way, which it would take for abandoned. Both were finished later. */
    @BeforeEach
    void backUpAndGoOn() throws IOException {
        site = new DisasterSite(folder);
        core = site.core;
        key = core.bean(AccessKeys.class).create(List.of("photos"), true);
        site.put("unchanged", 1);
        site.put("overwritten", 2);
        site.put("deleted", 3);
        site.put("contested", 4);
        PendingBlob pending = site.begin("under-way", 5);
        Upload upload = site.upload("multipart", 6, 7);
        core.settle();
        site.backUp();

        core.clock.advance(Duration.ofSeconds(1));
        site.commit(pending);
        site.complete(upload);
        site.put("overwritten", 8);
        site.delete("deleted");
        site.put("contested", 9);
        site.put("newer", 10);
        core.bucket("empty", DisasterSite.CODE);
        core.settle();
    }

    @AfterEach
    void stop() {
        site.close();
    }

    @Test
    void itCatchesUpBeforeItServes() throws IOException {
        site.restoreBackup();
        core.clock.advance(Duration.ofDays(30));
        core.restart();
        site.assertHolds("contested", 9);

        assertCaughtUp(7);
    }

    @Test
    void withTheLogAwayItCollectsNothingAndMergesTheChangesOnItsReturn() throws IOException {
        for (int file = 0; file < OtherHistory.FILES_PER_SLICE; file++) {
            site.note("so that the merge takes two slices", 70_000);
            core.settle();
        }
        startWithoutTheLogAndBringItBack();
    }

    @Test
    void aLogThatWasCompactedSinceTheBackupIsMergedToo() throws IOException {
        core.clock.advance(Duration.ofDays(2));
        core.settle();
        assertThat(site.logFiles(site.keepers().getFirst()))
                .as("a part and its manifest")
                .hasSize(2);
        startWithoutTheLogAndBringItBack();
    }

    @Test
    void collectionResumesOnceTheMissingBackendsAreGivenUp() throws IOException {
        List<String> keepers = site.keepers();
        core.close();
        site.unplug(keepers);
        core.restart();
        Blob blob = core.blob("photos", "newer");
        List<Path> shards = IntStream.range(0, 6)
                .mapToObj(index -> core.fileOf(blob, index))
                .filter(Files::exists)
                .toList();
        site.delete("newer");
        core.settle();
        assertThat(shards).isNotEmpty().allMatch(Files::exists);
        assertThat(site.status().problem()).contains("Nothing is collected");

        keepers.forEach(core.bean(BackendOrders.class)::fail);
        core.settle();
        assertThat(site.status().problem()).isEmpty();
        assertThat(shards).noneMatch(Files::exists);
    }

    @Test
    void anObjectThatWasImportedMeanwhileKeepsItsShardsInTheMerge() throws IOException {
        core.bucket("photos", "reed-solomon(8,2,2,1)");
        site.put("relabelled", 12);
        UUID blob = core.blob("photos", "relabelled").id();
        core.clock.advance(Duration.ofSeconds(1));
        core.objects()
                .update("photos", "relabelled", object -> object.withMetadata(Map.of("a", "b"), core.clock.instant()));
        core.settle();
        Path logs = hideLogsAndRestore();
        core.bean(Scrub.class).start();
        core.settle();
        core.bean(UnclaimedShards.class).adopt(blob);
        List<Path> imported = site.shardFiles().stream()
                .filter(file ->
                        ShardId.parse(file.getFileName().toString()).blob().equals(blob))
                .toList();

        bringBack(logs);

        assertThat(core.objects().require("photos", "relabelled").metadata()).containsEntry("a", "b");
        site.assertHolds("relabelled", 12);
        assertThat(imported).hasSize(5).allMatch(Files::exists);
        assertThat(core.catalog().garbage().count()).isZero();
    }

    @Test
    void shardsThatWereRebuiltOntoReplacementsAreFoundInTheMerge() throws IOException {
        for (String name : DisasterSite.BACKENDS.subList(3, 8)) {
            Disks.wipe(site.backend(name));
            core.bean(BackendOrders.class).replace(name);
            core.settle();
        }
        Path logs = hideLogsAndRestore();

        bringBack(logs);

        site.assertHolds("unchanged", 1);
        assertThat(core.bean(HealthAssessor.class).health().isHealthy()).isTrue();
    }

    /** Starts from the backup with three backends away, and no copy of the log on the others. */
    private Path hideLogsAndRestore() throws IOException {
        core.close();
        Path logs = Files.createDirectory(folder.resolve("logs"));
        for (String keeper : site.keepers()) {
            Files.move(site.backend(keeper).resolve("log"), logs.resolve(keeper));
        }
        site.restoreBackup();
        site.unplug(FIRST_KEEPERS);
        core.restart("cutset.repair.grace=1000d");
        core.settle();
        return logs;
    }

    private void bringBack(Path logs) throws IOException {
        for (String keeper : FIRST_KEEPERS) {
            Files.move(logs.resolve(keeper), folder.resolve(keeper).resolve("log"));
        }
        site.plugIn(FIRST_KEEPERS);
        core.settle();
    }

    private void startWithoutTheLogAndBringItBack() throws IOException {
        List<String> keepers = site.keepers();
        site.restoreBackup();
        site.unplug(keepers);
        List<Path> shards = site.shardFiles();
        core.clock.advance(Duration.ofDays(30));
        core.restart("cutset.repair.grace=1000d");
        core.settle();
        core.bucket("photos", "reed-solomon(5,3,3,1)");
        site.put("contested", 11);
        core.settle();

        assertThat(site.keys()).doesNotContain("under-way", "multipart");
        assertThat(core.catalog().garbage().count()).isGreaterThanOrEqualTo(3);
        assertThat(site.shardFiles()).containsAll(shards);
        assertThat(site.status().problem()).contains("Nothing is collected").contains(keepers);

        site.plugIn(keepers);
        core.probe();
        Path newest = Collections.max(
                site.logFiles(keepers.getFirst()), Comparator.comparingLong(RestoredCatalogTest::reachOf));
        core.bean(LogShipper.class).step();
        core.bean(LogCompactor.class).step();
        assertThat(site.status().problem()).contains("caught up with the newer log");
        assertThat(core.bean(CatalogLog.class).collectableThrough()).isZero();
        assertThat(newest).exists();

        core.settle();
        site.assertHolds("contested", 11);
        site.delete("contested");
        assertCaughtUp(6);
        assertThat(site.keepers()).hasSize(3);
    }

    private static long reachOf(Path file) {
        return LogFile.parse(file.getFileName().toString())
                .flatMap(LogFile::reaches)
                .map(LogPosition::sequence)
                .orElse(0L);
    }

    private void assertCaughtUp(int blobs) throws IOException {
        core.settle();
        assertThat(site.keys()).doesNotContain("deleted");
        site.assertHolds("unchanged", 1);
        site.assertHolds("under-way", 5);
        site.assertHoldsParts("multipart", 6, 7);
        site.assertHolds("overwritten", 8);
        site.assertHolds("newer", 10);
        assertThat(core.bean(Buckets.class).find("empty")).isPresent();
        assertThat(core.bean(AccessKeys.class).find(key.accessKey())).isPresent();
        assertThat(core.catalog().blobs().after(null, 100))
                .hasSize(blobs)
                .allSatisfy(blob -> assertThat(IntStream.range(0, 6))
                        .allSatisfy(
                                index -> assertThat(core.fileOf(blob, index)).exists()));
        assertThat(core.catalog().garbage().count()).isZero();
        assertThat(site.status()).isEqualTo(new LogStatus(0, Duration.ZERO, 3, 3, ""));
    }
}
