package dev.cutset.repair;

import static dev.cutset.testing.Samples.MIB;
import static dev.cutset.testing.Samples.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.Cluster;
import dev.cutset.maintenance.drill.Drill;
import dev.cutset.repair.HealthAssessor.UnreadableObject;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.testing.Disks;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** When repairs run, in what order, and what the store says of itself meanwhile. */
class RepairSchedulerTest {
    private static final String BUCKET = "things";
    private static final int OBJECTS = 24;
    private static final int OBJECT_BYTES = 64 << 10;

    @TempDir
    Path folder;

    private TestCore core;

    private void start(int objects, int objectBytes, String... settings) throws IOException {
        core = new TestCore(folder, settings);
        core.bucket(BUCKET, "grouped(6,4,5,1)");
        for (int i = 0; i < objects; i++) {
            core.put(BUCKET, "k" + i, bytes(i, objectBytes));
        }
    }

    @AfterEach
    void stop() {
        core.close();
    }

    @Test
    void aBlobThatAWorkerStillHoldsIsNotClaimedAgain() throws IOException {
        start(1, OBJECT_BYTES);
        Blob blob = core.blob(BUCKET, "k0");
        core.bean(BackendOrders.class).fail(core.backendOf(blob, 0));
        RepairQueue queue = core.bean(RepairQueue.class);

        assertThat(queue.claimNext(1, Set.of(blob.id()), true)).isEmpty();
        assertThat(queue.claimNext(1, Set.of(), true)).containsExactly(List.of(blob.id()));
    }

    @Test
    void aLostDiskIsRebuiltAfterTheGraceAcrossAPauseAndARestart() throws IOException {
        start(OBJECTS, OBJECT_BYTES);
        long lost = Disks.shardFiles(core.folderOf("b3")).size();
        Disks.wipe(core.folderOf("b3"));
        core.settle();
        assertThat(health().degradedObjects()).isEqualTo(lost).isPositive();
        assertThat(health().blobsInGrace()).isEqualTo(lost);
        assertThat(ledger()).isEmpty();

        core.bean(RepairControl.class).setPaused(true);
        core.waitOutGrace();
        core.restart();
        core.settle();
        assertThat(health().queuedBlobs()).isEqualTo(lost);
        assertThat(health().bytesOutstanding()).isEqualTo(lost * OBJECT_BYTES / 4);
        assertThat(health().leastRedundancy()).isEqualTo(1);

        core.bean(RepairControl.class).setPaused(false);
        core.settle();
        long rebuilt = lost * OBJECT_BYTES / 4;
        LedgerFigures expected = new LedgerFigures(
                rebuilt * 5 / 2,
                rebuilt * 5 / 2,
                rebuilt * 4,
                rebuilt,
                rebuilt * 5 / 2,
                rebuilt,
                rebuilt * 5 / 2,
                rebuilt * 7 / 2);
        assertThat(health().isHealthy()).isTrue();
        assertThat(core.bean(RepairLedger.class).sinceStart("grouped")).isEqualTo(expected);
        assertThat(ledger()).extracting(LedgerRow::incident).containsOnly("b3 failed at 2030-01-01T00:00:10Z");

        core.clock.advance(Duration.ofDays(31));
        Disks.wipe(core.folderOf("b1"));
        Disks.wipe(core.folderOf("b2"));
        core.settle();
        assertThat(ledger()).isEmpty();
        assertThat(core.bean(RepairLedger.class).total()).isEqualTo(expected);
        for (int i = 0; i < OBJECTS; i++) {
            assertThat(core.get(BUCKET, "k" + i)).isEqualTo(bytes(i, OBJECT_BYTES));
        }
    }

    @Test
    void theLeastRedundantBlobsGoFirstAndADrillChangesNothing() throws IOException {
        start(OBJECTS, OBJECT_BYTES, "cutset.repair.workers=1");
        long sequence = core.catalog().outbox().sequence();
        List<Path> files = Disks.shardFiles(folder);
        Drill.DrillReport drill = core.bean(Drill.class).run(List.of("b1", "b2"));
        assertThat(core.catalog().outbox().sequence()).isEqualTo(sequence);
        assertThat(Disks.shardFiles(folder)).isEqualTo(files);
        assertThat(core.bean(RepairLedger.class).sinceStart("grouped")).isEqualTo(LedgerFigures.NONE);

        fail("b1", "b2");
        core.settle();
        List<Integer> losses = ledger().reversed().stream()
                .map(repair -> repair.newcomers().size())
                .toList();
        assertThat(losses).contains(1, 2).isSortedAccordingTo((one, other) -> other - one);
        LedgerFigures real = core.bean(RepairLedger.class).total();
        assertThat(drill.verifiedBlobs()).isEqualTo(losses.size());
        assertThat(drill.figures().moved()).isEqualTo(real.moved());
        assertThat(drill.bytesToRebuild()).isEqualTo(real.rebuilt());
    }

    @Test
    void theRateLimitHoldsARepairUntilTimePassesOrItIsLifted() throws IOException {
        start(1, 16 * MIB, "cutset.repair.max-rate=1MB");
        Blob blob = core.blob(BUCKET, "k0");
        fail(core.backendOf(blob, 0));
        long stripe = 5 * MIB / 2;
        stepUntilSent(blob, stripe);
        core.clock.advance(Duration.ofMillis(2400));
        stepUntilSent(blob, stripe);
        core.clock.advance(Duration.ofMillis(200));
        stepUntilSent(blob, 2 * stripe);

        core.bean(RepairControl.class).setMaxRate(OptionalLong.empty());
        core.settle();
        assertThat(health().isHealthy()).isTrue();
    }

    /** The count must get there, and still be there some steps later. */
    private void stepUntilSent(Blob blob, long bytes) {
        await().atMost(Duration.ofMinutes(1)).during(Duration.ofMillis(600)).until(() -> {
            core.bean(RepairScheduler.class).step();
            return IntStream.range(1, 6)
                            .mapToLong(index -> core.backend(core.backendOf(blob, index))
                                    .shareBytes
                                    .get())
                            .sum()
                    == bytes;
        });
    }

    @Test
    void withoutASpareRepairWaitsForOneAndWithoutKShardsForTheirReturn() throws IOException {
        start(3, OBJECT_BYTES, "cutset.embedded-backends=6");
        int first = core.bean(Cluster.class).view().disk("b1").orElseThrow().number();
        assertThat(core.bean(HealthAssessor.class).impactOfLosing(List.of(first)))
                .isEqualTo(new HealthAssessor.LossImpact(3, 0, 3));
        fail("b1");
        core.settle();
        assertThat(health().blobsWithoutSpare()).isEqualTo(3);

        fail("b2", "b3");
        core.settle();
        assertThat(health().unreadableObjects()).isEqualTo(3);
        assertThat(core.bean(HealthAssessor.class).unreadable(10))
                .extracting(UnreadableObject::key)
                .containsExactlyInAnyOrder("k0", "k1", "k2");
        assertThat(Disks.shardFiles(folder)).hasSize(18);

        Disks.wipe(core.folderOf("b1"));
        List.of("b1", "b2", "b3").forEach(core.bean(BackendOrders.class)::replace);
        core.settle();
        assertThat(health().isHealthy()).isTrue();
        assertThat(ledger()).hasSize(3);
    }

    private void fail(String... backends) {
        List.of(backends).forEach(core.bean(BackendOrders.class)::fail);
    }

    private StoreHealth health() {
        return core.bean(HealthAssessor.class).health();
    }

    private List<LedgerRow> ledger() {
        return core.catalog().repairs().newest(null, Long.MAX_VALUE, 1000);
    }
}
