package dev.cutset.repair;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.backend.FileLayer;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.TestClock;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

/** What a batch of repairs shares. */
class RepairBatchTest extends OnFreshCluster {
    private final List<Path> syncedFolders = new CopyOnWriteArrayList<>();

    @Override
    protected TestCore open(Path folder) {
        FileLayer files = new FileLayer() {
            @Override
            public void syncDirectory(Path directory) throws IOException {
                syncedFolders.add(directory);
                FileLayer.super.syncDirectory(directory);
            }
        };
        return new TestCore(folder, new TestClock(), context -> context.registerBean(FileLayer.class, () -> files));
    }

    @Test
    void eachFolderIsSyncedOnceAndAReplacedDiskLeavesNoGarbage() throws IOException {
        core.bucket(BUCKET, "grouped(8,6,7,1)");
        Map<String, List<UUID>> byFolder = new HashMap<>();
        List<UUID> neighbours = List.of();
        while (neighbours.size() < 2) {
            UUID id = store("object " + stored.size(), 20_000).id();
            neighbours = byFolder.computeIfAbsent(id.toString().substring(0, 2), _ -> new ArrayList<>());
            neighbours.add(id);
        }
        unmount("b1");
        orders().replace("b1");
        RepairSteps steps = new RepairSteps(core);
        List<UUID> claimed = steps.claimNext();
        syncedFolders.clear();

        steps.repair(claimed, Pace.UNLIMITED);

        assertThat(claimed).containsAll(neighbours);
        assertThat(syncedFolders)
                .filteredOn(folder -> folder.getParent().endsWith("shards"))
                .containsExactlyInAnyOrderElementsOf(byFolder.keySet().stream()
                        .map(core.folderOf("b1").resolve("shards")::resolve)
                        .toList());
        assertThat(core.catalog().garbage().ofBlobs(claimed)).isEmpty();
        assertHealed();
    }

    @Test
    void whatIsRebuiltIsCommittedBeforeAPauseAndWhenTheBatchDragsOn() throws IOException {
        loseADiskOf(3);
        RepairSteps steps = new RepairSteps(core);
        List<Long> queuedInPause = new ArrayList<>();
        List<Long> queuedBeforeStripe = new ArrayList<>();

        steps.repair(steps.claimNext(), new Pace() {
            @Override
            public boolean admitUnlessPaused(long bytes) {
                queuedBeforeStripe.add(health().queuedBlobs());
                return queuedBeforeStripe.size() != 2;
            }

            @Override
            public void admit(long bytes) {
                queuedInPause.add(health().queuedBlobs());
                core.clock.advance(Duration.ofSeconds(2));
            }
        });

        assertThat(queuedInPause).containsExactly(2L);
        assertThat(queuedBeforeStripe).containsExactly(3L, 3L, 1L);
        assertHealed();
    }

    @Test
    void shardsThatVanishBeforeTheirNamesAreSyncedAreNotCommitted() throws IOException {
        loseADiskOf(2);
        core.backend("b1").inject(call -> {
            if (call == GuardedCall.SYNC_NAME) {
                for (Path file : filesOn("b1")) {
                    Files.delete(file);
                }
            }
        });
        RepairSteps steps = new RepairSteps(core);

        steps.repair(steps.claimNext(), Pace.UNLIMITED);

        assertThat(health().queuedBlobs()).isEqualTo(2);
        core.backend("b1").inject(Fault.NONE);
        settleLater();
        assertHealed();
    }

    @Test
    void blobsWithLessRedundancyShareNoBatchWithOthers() throws IOException {
        core.bucket(BUCKET, "grouped(8,4,5,1)");
        List<UUID> safer = List.of(store("a", 20_000).id(), store("b", 20_000).id());
        loseADiskOf(2);

        List<List<UUID>> batches = new RepairSteps(core).claimBatches();

        assertThat(batches).hasSize(2);
        assertThat(batches.getLast()).containsExactlyInAnyOrderElementsOf(safer);
    }

    private void loseADiskOf(int objects) throws IOException {
        core.bucket(BUCKET, "grouped(8,6,7,1)");
        storeSeveral(objects);
        unmount("b1");
        orders().replace("b1");
    }

    @Test
    void eachShardGetsTheMetadataOfItsOwnObject() throws IOException {
        core.bucket(BUCKET, "grouped(8,6,7,1)");
        for (String key : List.of("one", "two", "three")) {
            core.objects()
                    .put(BUCKET, key, 1, new ByteArrayInputStream(new byte[1]), Map.of("content-type", "text/" + key));
        }
        unmount("b1");
        int fresh = orders().replace("b1").number();
        RepairSteps steps = new RepairSteps(core);

        steps.repair(steps.claimNext(), Pace.UNLIMITED);

        MountedDisk disk = core.bean(Cluster.class).view().readable(fresh).orElseThrow();
        List<ShardId> shards = disk.client().backend().list(null, 10);
        assertThat(shards).hasSize(3);
        for (ShardId shard : shards) {
            BlobLabel label = disk.footerOf(shard).label();
            assertThat(label.metadata()).containsEntry("content-type", "text/" + label.key());
        }
    }
}
