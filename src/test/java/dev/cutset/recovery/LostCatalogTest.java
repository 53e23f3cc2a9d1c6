package dev.cutset.recovery;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.Cluster;
import dev.cutset.coding.RepairModel;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectReader;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LostCatalogTest {
    @TempDir
    Path folder;

    private DisasterSite site;
    private TestCore core;

    @BeforeEach
    void start() {
        site = new DisasterSite(folder);
        core = site.core;
    }

    @AfterEach
    void stop() {
        site.close();
    }

    @Test
    void everythingComesBackWithTwoOfTheLogsBackendsGone() throws IOException {
        core.bucket("empty", "diagonal(6,4,5,1)", RepairModel.CENTRALIZED);
        byte[] small = Samples.bytes(1, 10);
        core.objects().put("photos", "ü/\n small", 10, new ByteArrayInputStream(small), Map.of("x-amz-meta-a", "b"));
        site.put("overwritten", 2);
        site.put("deleted", 3);
        core.settle();
        site.put("overwritten", 4);
        site.complete(site.upload("multipart", 5, 6));
        Upload open = site.upload("unfinished", 7);
        Credentials key = core.bean(AccessKeys.class).create(List.of("photos"), true);
        // Their shards stay, so only the log can tell that these two are not wanted.
        DisasterSite.BACKENDS.forEach(name -> core.backend(name).inject(Fault.failing(GuardedCall.DELETE)));
        site.delete("deleted");
        site.begin("refused", 8).close();
        List<StoredObject> objects = site.objects();
        List<Bucket> buckets = core.catalog().buckets().all();
        long sequence = core.catalog().outbox().sequence();

        site.loseCatalog();
        for (String name : site.keepers().subList(0, 2)) {
            Disks.wipe(site.backend(name));
        }
        assertThatThrownBy(core::restart).hasStackTraceContaining("--cutset.recover=true");
        site.recover();

        assertThat(site.objects()).isEqualTo(objects).hasSize(3);
        assertThat(core.catalog().buckets().all()).isEqualTo(buckets);
        assertThat(core.catalog().outbox().sequence()).isGreaterThan(sequence);
        assertThat(core.bean(AccessKeys.class).find(key.accessKey())).contains(key);
        assertThat(core.get("photos", "ü/\n small")).isEqualTo(small);
        site.assertHolds("overwritten", 4);
        site.assertHoldsParts("multipart", 5, 6);
        site.complete(open);
        site.assertHoldsParts("unfinished", 7);

        core.waitOutGrace();
        core.settle();
        assertThat(core.bean(HealthAssessor.class).health().isHealthy()).isTrue();
        assertThat(site.shardFiles()).hasSize(5 * 6);

        Credentials newKey = core.bean(AccessKeys.class).create(List.of("photos"), true);
        site.stallLog();
        site.delete("overwritten");
        site.recover();
        assertThat(site.keys()).as("the setting was left on").doesNotContain("overwritten");
        assertThat(core.bean(AccessKeys.class).find(newKey.accessKey())).isPresent();
    }

    @Test
    void writesNewerThanTheLogAreAdoptedFromTheirFooters() throws IOException {
        site.put("overwritten", 1);
        site.put("deleted-too-late", 2);
        StoredObject recoded = site.put("recoded", 3);
        StoredObject gone = site.put("recoded-while-deleted", 4);
        Upload upload = site.upload("multipart");
        PendingBlob open = site.begin("open-in-the-log", 5);
        PendingBlob overtaken = site.begin("overtaken", 6);
        core.clock.advance(Duration.ofSeconds(1));
        site.put("overtaken", 7);
        try (ObjectReader _ = core.objects().open("photos", gone.key())) {
            site.delete(gone.key());
            core.settle();
            site.stallLog();
            site.begin(gone.key(), gone.id(), 4, gone.modified());
        }
        site.begin(recoded.key(), recoded.id(), 3, recoded.modified());
        site.commit(open);
        for (int seed = 10; seed < 15; seed++) {
            site.put("overwritten", seed);
        }
        site.delete("deleted-too-late");
        site.begin("refused", 8).close();
        core.putPart(upload, 1, DisasterSite.content(9));
        site.complete(upload);
        core.bucket("newer", "diagonal(6,4,5,1)");
        core.put("newer", "small", new byte[1]);
        StoredObject large = core.objects()
                .put(
                        "newer",
                        "large",
                        DisasterSite.BYTES,
                        new ByteArrayInputStream(DisasterSite.content(20)),
                        Map.of("content-type", "a/b"));
        site.put("torn", 21);
        Blob torn = core.blob("photos", "torn");
        for (int index = 0; index < 3; index++) {
            Files.delete(core.fileOf(torn, index));
        }
        Path tornShard = core.fileOf(torn, 5);
        Path overtakenShard = core.fileOf(overtaken.blob(), 0);
        long sequence = core.catalog().outbox().sequence();

        site.loseCatalog();
        site.recover();
        core.settle();

        assertThat(site.keys())
                .containsExactly("deleted-too-late", "open-in-the-log", "overtaken", "overwritten", "recoded");
        site.assertHolds("deleted-too-late", 2);
        site.assertHolds("open-in-the-log", 5);
        site.assertHolds("overtaken", 7);
        site.assertHolds("overwritten", 14);
        site.assertHolds("recoded", 3);
        assertThat(core.objects().require("photos", "recoded")).isEqualTo(recoded);
        // A footer has the number of its intent, not of the commit.
        assertThat(core.objects().require("newer", "large").committedAt(0)).isEqualTo(large.committedAt(0));
        assertThat(core.bean(Buckets.class).require("newer").code()).hasToString("diagonal(6,4,5,1)");
        assertThat(core.catalog().outbox().sequence()).isGreaterThan(sequence);
        site.complete(upload);
        site.assertHoldsParts("multipart", 9);
        assertThat(overtakenShard).doesNotExist();
        assertThat(tornShard).as("what nothing claims is left alone").exists();
        assertThat(site.shardFiles()).hasSize(8 * 6 + 3);
    }

    @Test
    void shardsRebuiltOntoAReplacementAfterTheLogsEndAreFound() throws IOException {
        for (int i = 0; i < 6; i++) {
            site.put("key" + i, i);
        }
        core.settle();
        String lost = core.blob("photos", "key0").slots().stream()
                .map(slot -> core.bean(Cluster.class).view().nameOf(slot.disk()))
                .filter(name -> !site.keepers().contains(name))
                .findFirst()
                .orElseThrow();
        site.stallLog();
        Disks.wipe(site.backend(lost));
        core.bean(BackendOrders.class).replace(lost);
        core.settle();
        List<Blob> repaired = core.catalog().blobs().after(null, 100);
        assertThat(core.bean(HealthAssessor.class).health().isHealthy()).isTrue();

        site.loseCatalog();
        site.recover();

        assertThat(core.catalog().blobs().after(null, 100)).isEqualTo(repaired);
        assertThat(core.bean(Cluster.class).view().disk(lost).orElseThrow().state())
                .isEqualTo(BackendState.UP);
        core.settle();
        assertThat(site.shardFiles()).hasSize(6 * 6);
    }

    @Test
    void anInterruptedRecoveryStartsOver() throws IOException {
        site.put("logged", 1);
        PendingBlob open = site.begin("open-in-the-log", 2);
        core.settle();
        site.stallLog();
        site.commit(open);
        site.put("newer", 3);
        site.loseCatalog();
        site.recoverUntilRefused();
        site.recover();
        core.settle();

        site.assertHolds("logged", 1);
        site.assertHolds("open-in-the-log", 2);
        site.assertHolds("newer", 3);
    }

    @Test
    void snapshotsAndListingsLongerThanOnePieceAreReadWhole() throws IOException {
        for (int i = 0; i < 250; i++) {
            site.note("note" + i, 12_000);
        }
        core.settle();
        assertThat(site.logFiles(site.keepers().getFirst()))
                .filteredOn(file -> file.getFileName().toString().startsWith("part-"))
                .hasSizeGreaterThan(1);
        site.stallLog();
        site.put("newer", 1);
        Blob newer = core.blob("photos", "newer");
        for (int index = 0; index < 3; index++) {
            Path first = Files.createDirectories(
                    site.backend(core.backendOf(newer, index)).resolve("shards/00"));
            for (int i = 0; i < 1001; i++) {
                Files.createFile(first.resolve(new ShardId(new UUID(0, i), index, 0).toString()));
            }
        }
        site.loseCatalog();
        site.recover();

        assertThat(core.catalog().settings().startingWith("note")).hasSize(250);
        assertThat(core.blob("photos", "newer")).isEqualTo(newer);
    }

    @Test
    void aRottenLogFileIsReadFromAnotherBackend() throws IOException {
        site.put("before", 1);
        core.settle();
        StoredObject multipart = site.complete(site.upload("multipart", 2, 3));
        site.loseCatalog();
        List<String> keepers = site.keepers();
        for (int spared = 0; spared < site.logFiles(keepers.getFirst()).size(); spared++) {
            for (int keeper = 0; keeper < keepers.size(); keeper++) {
                if (keeper != spared % keepers.size()) {
                    Disks.flipBit(site.logFiles(keepers.get(keeper)).get(spared), 40);
                }
            }
        }
        site.recover();

        assertThat(core.objects().require("photos", "multipart")).isEqualTo(multipart);
        site.assertHolds("before", 1);
    }

    @Test
    void withNoLogAtAllWholeObjectsComeBackFromTheirFooters() throws IOException {
        site.put("overwritten", 1);
        StoredObject kept = site.put("overwritten", 2);
        site.complete(site.upload("multipart", 3));
        Path part = core.fileOf(core.blob("photos", "multipart"), 0);
        site.loseCatalog();
        assertThat(site.keepers()).isEmpty();
        site.recover();
        core.settle();

        assertThat(site.objects()).map(object -> object.committedAt(0)).containsExactly(kept.committedAt(0));
        site.assertHolds("overwritten", 2);
        assertThat(core.bean(Buckets.class).require("photos").code()).hasToString(DisasterSite.CODE);
        assertThat(part).exists();
    }
}
