package dev.cutset.maintenance.move;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.Precondition;
import dev.cutset.object.pack.PackSizes;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairSteps;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.OnFreshCluster;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Nine backends in three zones: b1, b4 and b7 share one, as do b2, b5 and b8. */
class DrainTest extends OnFreshCluster {
    @Override
    protected TestCore open(Path folder) {
        return new TestCore(
                folder,
                IntStream.rangeClosed(1, 9)
                        .boxed()
                        .flatMap(i -> Stream.of(
                                "cutset.backends.b" + i + ".url="
                                        + folder.resolve("backends/b" + i).toUri(),
                                "cutset.backends.b" + i + ".zone=z" + i % 3))
                        .toArray(String[]::new));
    }

    @Test
    void copiesShardsAwayWithoutLoweringRedundancyAndSurvivesARestart() throws IOException {
        storeSeveral(70);
        String name = core.backendOf(store("large", 9 * MIB), 0);
        orders().drain(name);
        core.bean(Drains.class).step();
        DrainProgress atStart = progress(name);
        core.bean(ShardMover.class).step();
        DrainProgress midway = progress(name);

        core.restart();

        assertThat(progress(name)).isEqualTo(midway);
        assertThat(midway.bytesAtStart()).isEqualTo(atStart.bytesLeft());
        assertThat(midway.shardsLeft()).isPositive().isLessThan(atStart.shardsLeft());
        while (core.bean(ShardMover.class).step()) {
            assertThat(health().leastRedundancy()).isEqualTo(2);
        }
        core.settle();
        assertThat(progress(name)).isEqualTo(new DrainProgress(name, true, 0, 0, atStart.bytesLeft(), ""));
        assertThat(filesOn(name)).isEmpty();
        assertThat(blobs()).allMatch(this::outlastsAnyZone);

        unmount(name);
        core.waitOutGrace();
        core.bean(Scrub.class).start();
        core.settle();
        assertThat(disk(name).state()).isEqualTo(BackendState.DRAINED);
        assertThat(core.catalog().repairs().count()).isZero();
        assertHealed();
    }

    @Test
    void saysWhenThereIsNowhereToGoAndGoesOnAfterARecode() throws IOException {
        core.bucket(BUCKET, "reed-solomon(9,6,6,1)");
        Blob blob = store("wide", 20_000);
        orders().drain("b1");
        core.settle();

        assertThat(progress("b1").waitingFor()).contains("nowhere to move", "need 9 backends", "Add a backend");
        assertThat(core.blob(BUCKET, "wide")).isEqualTo(blob);

        core.bucket(BUCKET, "grouped(6,4,5,1)");
        core.bean(Recodes.class).start(BUCKET);
        core.settle();
        assertThat(progress("b1").safeToUnplug()).isTrue();
        assertHealed();
    }

    @Test
    void doesNotGiveUpOutlastingAZoneAndCanBeCalledOff() throws IOException {
        storeSeveral(5);
        orders().drain("b1");
        core.settle();
        orders().drain("b4");
        core.settle();

        assertThat(progress("b4").waitingFor()).contains("more than n − k = 2", "Add a backend in zone z1");
        assertThat(blobs()).allMatch(this::outlastsAnyZone);

        orders().replace("b4");
        core.settle();
        assertThat(disk("b4").state()).isEqualTo(BackendState.UP);
        assertThat(core.bean(Drains.class).progress("b4")).isEmpty();
    }

    @Test
    void waitsForAReader() throws IOException {
        String name = core.backendOf(store("object", 20_000), 0);
        try (ObjectReader _ = core.objects().open(BUCKET, "object")) {
            orders().drain(name);
            core.settle();

            assertThat(progress(name).waitingFor()).contains("may still use it");
            assertThat(filesOn(name)).hasSize(1);
        }
        core.settle();
        assertThat(progress(name).safeToUnplug()).isTrue();
    }

    @Test
    void doesNotWaitForAReaderThatBeganAfterTheMove() throws IOException {
        String name = core.backendOf(store("popular", 20_000), 0);
        ObjectReader earlier = core.objects().open(BUCKET, "popular");
        orders().drain(name);
        core.settle();
        try (ObjectReader _ = core.objects().open(BUCKET, "popular")) {
            earlier.close();
            core.settle();

            assertThat(progress(name).safeToUnplug()).isTrue();
        }
    }

    @Test
    void waitsForAWriteThatBeganBefore() throws IOException {
        orders().fail("b7");
        // A smaller body is read whole before any backend is chosen.
        int size = PackSizes.MAX_GROUPED_BYTES + 1;
        AtomicReference<DrainProgress> duringWrite = new AtomicReference<>();
        InputStream body = new FilterInputStream(new ByteArrayInputStream(new byte[size])) {
            @Override
            public int read(byte[] target, int offset, int length) throws IOException {
                if (duringWrite.get() == null) {
                    orders().drain("b1");
                    core.settle();
                    duringWrite.set(progress("b1"));
                }
                return in.read(target, offset, length);
            }
        };

        core.objects().put(BUCKET, "slow", size, body, Map.of());

        assertThat(duringWrite.get().safeToUnplug()).isFalse();
        assertThat(filesOn("b1")).hasSize(1);
        orders().replace("b7");
        core.settle();
        assertThat(progress("b1").safeToUnplug()).isTrue();
        assertHealed();
    }

    @Test
    void rebuildsAShardThatIsRottenOrForgedRatherThanCopyIt() throws IOException {
        orders().fail("b7");
        Blob rotten = store("rotten", 20_000);
        Blob forged = store("forged", 20_000);
        orders().replace("b7");
        Disks.flipBit(core.fileOf(rotten, indexOn(rotten, "b1")), 5);
        Disks.forge(core.fileOf(forged, indexOn(forged, "b1")), forged, indexOn(forged, "b1"));

        orders().drain("b1");
        core.settle();

        assertThat(progress("b1").safeToUnplug()).isTrue();
        assertThat(core.catalog().repairs().count()).isEqualTo(2);
        assertHealed();
    }

    @Test
    void emptiesAReadOnlyDiskThatCannotDeleteItsCopies() throws IOException {
        String name = core.backendOf(store("object", 20_000), 0);
        core.backend(name).inject(Fault.failing(GuardedCall.CREATE, GuardedCall.DELETE, GuardedCall.LOG));

        orders().drain(name);
        core.settle();

        assertThat(progress(name).safeToUnplug()).isTrue();
        unmount(name);
        assertHealed();
    }

    @Test
    void saysWhatHoldsItUpAndThenGoesOn() throws IOException {
        String name = core.backendOf(store("object", 20_000), 0);
        core.bean(RepairControl.class).setPaused(true);
        orders().drain(name);
        core.settle();
        assertThat(progress(name).waitingFor()).contains("paused");

        core.bean(RepairControl.class).setPaused(false);
        Path disk = unmount(name);
        core.settle();
        assertThat(progress(name).waitingFor()).contains("cannot be read");

        mount(name, disk);
        core.backend(name).inject(Fault.failing(GuardedCall.READ));
        core.settle();
        assertThat(progress(name).waitingFor()).contains("A copy failed", "injected failure of READ");

        core.backend(name).inject(Fault.NONE);
        settleLater();
        assertThat(progress(name).safeToUnplug()).isTrue();
        assertHealed();
    }

    @Test
    void aCopyOfAnObjectThatIsDeletedMeanwhileIsCollected() throws IOException {
        Blob blob = store("object", 20_000);
        orders().drain(core.backendOf(blob, 0));

        assertThat(new RepairSteps(core)
                        .move(blob.id(), _ -> core.objects().delete(BUCKET, "object", Precondition.NONE)))
                .isFalse();

        core.settle();
        assertThat(Disks.shardFiles(core.dataDir.resolve("backends"))).isEmpty();
    }

    @Test
    void aCopyThatStallsPastItsIntentLeavesNothingBehind() throws IOException {
        Blob blob = store("object", 20_000);
        orders().drain(core.backendOf(blob, 0));

        assertThat(new RepairSteps(core).move(blob.id(), _ -> settleLater())).isFalse();

        core.settle();
        assertHealed();
    }

    @Test
    void blobsThatWereRepairedDuringAZonesOutageAreSpreadOutAgain() throws IOException {
        storeSeveral(10);
        List<String> zone = List.of("b1", "b4", "b7");
        zone.forEach(orders()::fail);
        core.settle();
        assertThat(blobs()).noneMatch(this::outlastsAnyZone);

        zone.forEach(orders()::replace);
        core.settle();

        assertThat(blobs()).allMatch(this::outlastsAnyZone);
        assertThat(core.catalog().repairs().count()).isEqualTo(10);
        assertHealed();
    }

    @Test
    void aDrainResumesAfterAnOldFailure() throws IOException {
        String name = core.backendOf(store("object", 20_000), 0);
        orders().drain(name);
        core.backend(name).inject(Fault.failing(GuardedCall.READ));
        core.bean(ShardMover.class).step();
        assertThat(progress(name).waitingFor()).contains("A copy failed");
        core.backend(name).inject(Fault.NONE);
        core.clock.advance(Duration.ofMinutes(10));

        assertThat(core.bean(ShardMover.class).step())
                .as("the round ends long after its failure, so the next one is due at once")
                .isTrue();
        core.settle();
        assertThat(progress(name).safeToUnplug()).isTrue();
        assertHealed();
    }

    private int indexOn(Blob blob, String backend) {
        int number = disk(backend).number();
        return blob.slots().stream()
                .filter(slot -> slot.disk() == number)
                .findFirst()
                .orElseThrow()
                .index();
    }

    private boolean outlastsAnyZone(Blob blob) {
        return ClusterView.outsideLargestZone(core.bean(Cluster.class)
                        .view()
                        .zonesOf(blob.slots().stream().map(Slot::disk).toList()))
                >= blob.code().k();
    }

    private DrainProgress progress(String backend) {
        return core.bean(Drains.class).progress(backend).orElseThrow();
    }
}
