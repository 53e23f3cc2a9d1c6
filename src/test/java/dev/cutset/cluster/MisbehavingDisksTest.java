package dev.cutset.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.backend.FileLayer;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.maintenance.scrub.Scrub;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.Precondition;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.HealthAssessor.UnreadableObject;
import dev.cutset.repair.StoreHealth;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.RefusingFiles;
import dev.cutset.testing.TestClock;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each way in which a disk misbehaves has its own message, and writes go around it. */
class MisbehavingDisksTest extends OnFreshCluster {
    private final RefusingFiles files = new RefusingFiles();

    @Override
    protected TestCore open(Path folder) {
        return new TestCore(folder, new TestClock(), context -> context.registerBean(FileLayer.class, () -> files));
    }

    @AfterEach
    void stopRefusing() {
        files.stopRefusing();
    }

    @ParameterizedTest
    @CsvSource({"No space left on device, false, It is full", "Read-only file system, true, It is read-only"})
    void aDiskThatRefusesWritesIsStillRead(String error, boolean readOnly, String message) throws IOException {
        storeSeveral(10);
        List<Path> held = filesOn("b1");
        files.refuseUnder(core.folderOf("b1"), error);

        storeSeveral(10);
        assertThat(writeProblem("b1")).contains("A write failed", error);

        core.backend("b1")
                .alterProbes(probe -> new ProbeAnswer(
                        probe.marker(), probe.totalBytes(), readOnly ? probe.freeBytes() : 4096, readOnly));
        settleLater();
        storeSeveral(10);
        assertThat(writeProblem("b1")).startsWith(message);
        assertThat(disk("b1").state()).isEqualTo(BackendState.UP);
        assertThat(filesOn("b1")).isNotEmpty().isEqualTo(held);
        assertThat(core.folderOf("b1").resolve("tmp")).satisfies(this::becomesEmpty);
        assertThat(core.catalog().repairs().count()).isZero();
        assertHealed();

        stopRefusing();
        core.backend("b1").alterProbes(UnaryOperator.identity());
        settleLater();
        storeSeveral(10);
        assertThat(filesOn("b1")).hasSizeGreaterThan(held.size());
    }

    @Test
    void aWriteThatFailsAfterItsDiskWasReplacedDoesNotHoldUpTheNewOne() throws IOException {
        core.bucket(BUCKET, "grouped(8,6,7,1)");
        storeSeveral(3);
        byte[] late = new byte[300_000];

        try (var received = core.bean(ObjectStore.class)
                .receive(BUCKET, "late", late.length, new ByteArrayInputStream(late), Precondition.NONE)) {
            orders().fail("b1");
            unmount("b1");
            orders().replace("b1");
            received.commit(Map.of());
        }
        core.settle();

        assertThat(core.bean(Cluster.class).client("b1").orElseThrow().writeProblem())
                .isEmpty();
        assertThat(filesOn("b1")).hasSize(4);
        assertThat(core.get(BUCKET, "late")).isEqualTo(late);
    }

    @Test
    void whenTooManyDisksAreFullAWriteIsRefusedWithTheCause() throws IOException {
        store("key", 20_000);
        files.refuseUnder(core.dataDir.resolve("backends"), "No space left on device");

        assertThatThrownBy(() -> core.put(BUCKET, "key", new byte[30_000]))
                .hasMessageContainingAll("A write needs k + 1 = 5 backends", "No space left on device");
        assertHealed();
    }

    @Test
    void nothingIsWrittenToTheMountPointOfAnUnmountedDisk() throws IOException {
        storeSeveral(5);
        Path disk = unmount("b1");

        storeSeveral(10);
        core.settle();
        core.restartServices();
        storeSeveral(5);

        assertThat(disk("b1").state()).isEqualTo(BackendState.DOWN);
        assertThat(disk("b1").problem()).contains("marker is missing", "unmounted");
        assertThat(core.folderOf("b1")).isEmptyDirectory();
        assertAllReadable();
        mount("b1", disk);
        core.settle();
        assertHealed();
    }

    @Test
    void swappedDisksAreNamedAndNoShardIsBlamedOrMislaid() throws IOException {
        core.bucket(BUCKET, "grouped(7,4,5,1)"); // the first write after the swap may lose a shard on each
        storeSeveral(10);
        swap("b1", "b2");

        assertAllReadable();
        List<GuardedCall> calls = new CopyOnWriteArrayList<>();
        List.of("b1", "b2").forEach(name -> core.backend(name).inject(calls::add));
        storeSeveral(10);
        core.probe();

        assertThat(calls)
                .as("not even for a moment")
                .contains(GuardedCall.CREATE)
                .doesNotContain(GuardedCall.COMMIT);
        assertThat(disk("b1").problem()).startsWith("It holds the disk of b2. Swap the disks back");
        assertThat(disk("b2").problem()).startsWith("It holds the disk of b1.");
        assertThat(blobs()).flatMap(Blob::slots).noneMatch(Slot::damaged);
        swap("b1", "b2");
        settleLater();
        assertHealed();
    }

    @Test
    void oneReplaceAcceptsSwappedDisksWhereTheyAre() throws IOException {
        storeSeveral(10);
        swap("b1", "b2");

        orders().replace("b1");

        core.settle();
        assertThat(List.of(disk("b1"), disk("b2"))).extracting(Disk::state).containsOnly(BackendState.UP);
        assertThat(core.catalog().repairs().count()).isZero();
        assertHealed();
    }

    @Test
    void aDiskOfAnotherClusterIsLeftUntouched() throws IOException {
        storeSeveral(5);
        UUID other = new UUID(7, 7);
        Path marker = core.folderOf("b1").resolve("cutset-backend");
        Files.write(marker, new IdentityMarker(other, 1, "b1").encode());
        List<Path> held = filesOn("b1");

        storeSeveral(10);
        core.waitOutGrace();
        settleLater();

        assertThat(disk("b1").problem()).startsWith("It belongs to another cluster, " + other);
        assertThatThrownBy(() -> orders().replace("b1")).hasMessageContainingAll("another cluster", "never wipes");
        assertThat(IdentityMarker.decode(Files.readAllBytes(marker)).cluster()).isEqualTo(other);
        assertThat(filesOn("b1")).isNotEmpty().isEqualTo(held);
        assertThat(health()).matches(StoreHealth::isHealthy);
    }

    @Test
    void aDamagedMarkerIsSaidToBeSo() throws IOException {
        Files.writeString(core.folderOf("b1").resolve("cutset-backend"), "noise");
        core.probe();

        assertThat(disk("b1").problem()).contains("identity marker is damaged");
    }

    @Test
    void withNoBackendToRebuildOntoRepairWaitsForOne() throws IOException {
        core.bucket(BUCKET, "grouped(8,6,7,1)");
        storeSeveral(3);
        Disks.wipe(core.folderOf("b8"));
        core.waitOutGrace();
        core.settle();

        assertThat(health().blobsWithoutSpare()).isEqualTo(3);
        assertThat(core.catalog().repairs().count()).isZero();

        core.restart("cutset.embedded-backends=9");
        core.settle();
        assertHealed();
        core.restart();
    }

    @Test
    void withFewerThanKShardsNothingIsDeletedAndAllHealsWhenTheDisksReturn() throws IOException {
        Blob blob = store("object", 20_000);
        List<String> gone = IntStream.range(0, 3)
                .mapToObj(index -> core.backendOf(blob, index))
                .toList();
        List<Path> disks = new ArrayList<>();
        for (String backend : gone) {
            disks.add(unmount(backend));
        }
        core.waitOutGrace();
        core.bean(Scrub.class).start();
        core.clock.advance(Duration.ofDays(60));
        core.restartServices();
        core.settle();

        assertThat(health().unreadableObjects()).isEqualTo(1);
        assertThat(health().blobsWithTooFewShards()).isEqualTo(1);
        assertThat(core.bean(HealthAssessor.class).unreadable(10))
                .containsExactly(
                        new UnreadableObject(blob.label().bucket(), blob.label().key(), 0, blob.code(), blob.size()));
        assertThatThrownBy(() -> core.get(BUCKET, "object")).hasMessageContaining("needs 4 good shards, and has 3");
        assertThat(Disks.shardFiles(core.dataDir.resolve("backends"))).hasSize(3);

        mount(gone.getFirst(), disks.getFirst());
        core.settle();
        assertHealed();
    }

    @Nested
    class WithShortTimeLimits extends OnFreshCluster {
        @Override
        protected TestCore open(Path folder) {
            return new TestCore(
                    folder, "cutset.io.timeout=6s", "cutset.io.probe-timeout=3s", "cutset.io.slow-read=100ms");
        }

        @Test
        void aHangingDiskHoldsUpNothingAndWhatItWritesLateIsTakenBack() throws IOException {
            core.bucket(BUCKET, "grouped(8,4,5,1)");
            String name = core.backendOf(store("before", 20_000), 0);
            CompletableFuture<Void> wakes = new CompletableFuture<>();
            try {
                core.backend(name).inject(call -> {
                    if (call == GuardedCall.READ || call == GuardedCall.COMMIT) {
                        wakes.join();
                    }
                });
                assertAllReadable();
                store("during", 20_000);
                BackendClient straggler = core.bean(Cluster.class).client(name).orElseThrow();
                assertThat(straggler.writeProblem().orElseThrow()).contains("fell 2000 ms behind the other backends");
                Awaitility.await().atMost(Duration.ofMinutes(1)).until(() -> {
                    core.probe();
                    return disk(name).state() == BackendState.DOWN;
                });
                assertThat(disk(name).problem()).startsWith("It is hanging: a read or write");

                core.backend(name).inject(_ -> wakes.join());
                core.probe();
                assertThat(disk(name).problem()).startsWith("It is hanging: no answer to a probe");
            } finally {
                core.backend(name).inject(Fault.NONE);
                wakes.complete(null);
            }

            Awaitility.await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> {
                settleLater();
                assertHealed();
            });
        }
    }

    /** A discarded shard is removed on its backend's thread. */
    private void becomesEmpty(Path folder) {
        Awaitility.await()
                .atMost(Duration.ofMinutes(1))
                .untilAsserted(() -> assertThat(folder).isEmptyDirectory());
    }

    private void swap(String one, String other) throws IOException {
        Path first = unmount(one);
        mount(one, unmount(other));
        mount(other, first);
    }

    private String writeProblem(String backend) {
        return core.bean(Cluster.class)
                .client(backend)
                .orElseThrow()
                .writeProblem()
                .orElse("");
    }
}
