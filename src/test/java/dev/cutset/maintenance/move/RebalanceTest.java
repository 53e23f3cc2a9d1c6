package dev.cutset.maintenance.move;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairScheduler;
import dev.cutset.testing.Disks;
import dev.cutset.testing.OnFreshCluster;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** A cluster of eight backends grows. What moved is counted from the files' names, and the shares are worked out here. */
class RebalanceTest extends OnFreshCluster {
    private static final long GB = 1L << 30;
    private static final int SHARD_BYTES = 5000;

    @Test
    void addedBackendsGetTheirSharesWithFewMovesDespiteARestartAndThenAllStays() throws IOException {
        storeSeveral(100);
        Map<String, Long> before = bytesByBackend();
        Set<String> shardsBefore = shardNames();
        add("n1", "n1");
        add("n2", "n2");
        assertThat(progress().running()).isTrue();
        assertThat(progress().bytesLeft()).isGreaterThanOrEqualTo(2 * 60 * SHARD_BYTES);

        mover().step();
        RebalanceProgress midway = progress();
        assertThat(midway.bytesMoved()).isPositive();
        core.restartServices();
        assertThat(progress()).isEqualTo(midway);
        while (mover().step()) {
            assertThat(health().leastRedundancy()).isEqualTo(2);
        }
        core.settle();

        assertBalanced(before, _ -> 60.0);
        assertThat(progress().bytesMoved()).isEqualTo(bytesNotAmong(shardsBefore));
        assertHealed();
        Set<String> settled = shardNames();
        settleLater();
        assertThat(shardNames()).isEqualTo(settled);
    }

    @Test
    void objectsOfMixedSizesAndCodesMoveLittleMoreThanTheLeastAndNoShardTwice() throws IOException {
        SplittableRandom dice = new SplittableRandom(16);
        for (String code : List.of("reed-solomon(4,2,2,1)", "grouped(6,4,5,1)", "reed-solomon(8,5,5,1)")) {
            core.bucket(BUCKET, code);
            for (int i = 0; i < 50; i++) {
                store(code + i, 1000 << dice.nextInt(8));
            }
        }
        core.settle();
        Map<Path, Long> before = payloadByFile();
        List.of("n1", "n2", "n3").forEach(name -> add(name, name));

        Map<Path, Long> made = new HashMap<>();
        while (mover().step()) {
            made.putAll(payloadByFile());
        }
        core.settle();
        Map<Path, Long> after = payloadByFile();
        made.putAll(after);
        made.keySet().removeAll(before.keySet());
        assertThat(after).as("no copy has moved on").containsAllEntriesOf(made);

        double share = sum(after, core.dataDir) / 11.0;
        double least = 0;
        for (BackendClient client : core.bean(Cluster.class).clients()) {
            Path folder = core.folderOf(client.name());
            assertThat((double) sum(after, folder)).as(client.name()).isBetween(0.9 * share, 1.1 * share);
            least += Math.max(0, share - sum(before, folder));
        }
        assertThat((double) sum(made, core.dataDir)).isBetween(0.8 * least, 1.15 * least);
        assertThat(progress().bytesMoved()).isEqualTo(sum(made, core.dataDir));
        assertHealed();
    }

    private Map<Path, Long> payloadByFile() {
        Map<Path, Long> payload = new HashMap<>();
        blobs().forEach(blob -> blob.slots()
                .forEach(slot -> payload.put(
                        core.fileOf(blob, slot.index()), blob.geometry().shardBytes())));
        return payload;
    }

    private static long sum(Map<Path, Long> payload, Path under) {
        return payload.entrySet().stream()
                .filter(file -> file.getKey().startsWith(under))
                .mapToLong(Map.Entry::getValue)
                .sum();
    }

    @Test
    void sharesGoByCapacityUpToOneShardOfEachBlob() throws IOException {
        storeSeveral(60);
        Map<String, Long> before = bytesByBackend();
        add("half", "half");
        add("huge", "huge");
        resize(name -> name.equals("huge") ? 100 * GB : name.equals("half") ? GB / 2 : GB);
        core.settle();

        // The huge one can take only 60 of the 360 shards, and the other 8.5 GB share the rest.
        assertBalanced(before, name -> name.equals("huge") ? 60 : name.equals("half") ? 300 / 17.0 : 300 / 8.5);
        assertHealed();
    }

    @Test
    void zonesKeepTheirLimitAndOneThatIsAddedGetsEachShardInOneMove() throws IOException {
        for (int i = 1; i <= 8; i++) {
            core.bean(BackendMembership.class).replaceAt("b" + i, null, i <= 4 ? "a" : "b");
        }
        storeSeveral(60);
        Map<String, Long> before = bytesByBackend();
        add("c1", "c");
        add("c2", "c");
        add("c3", "c");
        core.settle();

        // With three zones, each holds two shards of every blob, whatever its capacity.
        assertBalanced(before, name -> name.startsWith("c") ? 40.0 : 30.0);
        ClusterView view = core.bean(Cluster.class).view();
        assertThat(blobs())
                .allMatch(blob -> ClusterView.outsideLargestZone(view.zonesOf(
                                blob.slots().stream().map(Slot::disk).toList()))
                        == 4);

        before = bytesByBackend();
        add("c4", "c");
        core.settle();
        assertBalanced(before, _ -> 30.0);
        assertHealed();
    }

    @Test
    void itWaitsForThePauseForABackendThatIsDownAndForRepair() throws IOException {
        storeSeveral(20);
        core.bean(RepairControl.class).setPaused(true);
        add("new", "new");
        core.settle();
        assertThat(progress().waitingFor()).contains("paused");
        assertThat(filesOn("new")).isEmpty();

        core.bean(RepairControl.class).setPaused(false);
        mover().planner(); // which starts it, and moves nothing
        unmount("b1");
        core.settle();
        assertThat(progress().waitingFor()).contains("b1 can be reached again");
        orders().fail("b1");
        core.settleWithout(RepairScheduler.class);
        assertThat(progress().waitingFor()).contains("Repair comes first");
        assertThat(filesOn("new")).isEmpty();

        core.settle();
        assertThat(progress().running()).isFalse();
        assertThat(filesOn("new")).hasSizeBetween(14, 16);
        assertHealed();
    }

    @Test
    void aFullStoreTakesWritesAgainLongBeforeTheEnd() throws IOException {
        core.bucket(BUCKET, "reed-solomon(8,4,4,1)");
        storeSeveral(100);
        long capacity = (32 << 20) + 100 * SHARD_BYTES - 1;
        for (BackendClient client : core.bean(Cluster.class).clients()) {
            Path folder = core.folderOf(client.name());
            core.backend(client.name())
                    .alterProbes(probe -> new ProbeAnswer(
                            probe.marker(), capacity, capacity - shardsIn(folder) * SHARD_BYTES, false));
        }
        add("n1", "n1");
        add("n2", "n2");
        List.of("n1", "n2")
                .forEach(name -> core.backend(name)
                        .alterProbes(probe -> new ProbeAnswer(probe.marker(), capacity, capacity, false)));
        core.probe();
        assertThatThrownBy(() -> core.put(BUCKET, "refused", new byte[10])).hasMessageContaining("full");

        mover().step();
        core.settleWithout(ShardMover.class);
        core.probe();
        store("taken", 100);
        assertThat(progress().bytesMoved()).isLessThan(progress().bytesLeft() / 3);
    }

    @Test
    void aFewObjectsAreLeftWhereTheyFell() throws IOException {
        storeSeveral(5);
        Set<String> placed = shardNames();
        core.settle();
        assertThat(shardNames()).isEqualTo(placed);
        assertThat(progress().backends()).anyMatch(backend -> backend.usedBytes() > 1.1 * backend.shareBytes());
    }

    @Test
    void itEndsWhereTheOnlyShardsLeftAreTooLargeToHelp() throws IOException {
        core.bucket(BUCKET, "reed-solomon(8,4,4,1)");
        store("large", 100_000);
        for (int i = 0; i < 5; i++) {
            store("empty " + i, 0);
        }
        add("new", "new");
        core.settle();
        assertThat(progress().running()).isFalse();
        assertThat(filesOn("new")).isEmpty();
    }

    /** The shares are given in shards. */
    private void assertBalanced(Map<String, Long> before, Function<String, Double> shares) {
        double least = 0;
        for (Map.Entry<String, Long> backend : bytesByBackend().entrySet()) {
            double share = shares.apply(backend.getKey()) * SHARD_BYTES;
            assertThat((double) backend.getValue()).as(backend.getKey()).isBetween(0.9 * share, 1.1 * share);
            least += Math.max(0, share - before.getOrDefault(backend.getKey(), 0L));
        }
        assertThat(progress().running()).isFalse();
        assertThat((double) progress().bytesMoved()).isBetween(0.8 * least, 1.05 * least);
    }

    private Map<String, Long> bytesByBackend() {
        return core.bean(Cluster.class).clients().stream()
                .collect(Collectors.toMap(
                        BackendClient::name, client -> shardsIn(core.folderOf(client.name())) * SHARD_BYTES));
    }

    private static long shardsIn(Path folder) {
        try {
            return Disks.shardFiles(folder).size();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Set<String> shardNames() throws IOException {
        return Disks.shardFiles(core.dataDir.resolve("backends")).stream()
                .map(Path::toString)
                .collect(Collectors.toSet());
    }

    private long bytesNotAmong(Set<String> shards) throws IOException {
        return shardNames().stream().filter(name -> !shards.contains(name)).count() * SHARD_BYTES;
    }

    private void resize(Function<String, Long> capacity) {
        for (BackendClient client : core.bean(Cluster.class).clients()) {
            long bytes = capacity.apply(client.name());
            core.backend(client.name()).alterProbes(probe -> new ProbeAnswer(probe.marker(), bytes, bytes, false));
        }
    }

    private void add(String name, String zone) {
        core.bean(BackendMembership.class)
                .add(name, "file:" + core.dataDir.resolve("backends").resolve(name), zone);
    }

    private ShardMover mover() {
        return core.bean(ShardMover.class);
    }

    private RebalanceProgress progress() {
        return core.bean(Rebalance.class).progress();
    }
}
