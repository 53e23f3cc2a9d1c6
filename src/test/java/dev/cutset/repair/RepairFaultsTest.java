package dev.cutset.repair;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.blob.DamageReports;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.coding.RepairModel;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Repairs whose helpers and newcomers are away, fail midway, have rotted, or lie. */
class RepairFaultsTest {
    private static final String GROUPED = "grouped(6,4,5,1)";

    private static TestCore core;

    @BeforeAll
    static void start(@TempDir Path folder) {
        core = new TestCore(folder, "cutset.embedded-backends=12");
    }

    @AfterAll
    static void stop() {
        core.close();
    }

    @Test
    void aHelperThatIsAwayIsTheReasonForTheExcess() throws IOException {
        try (Scene scene = new Scene(core, GROUPED, null, 5 * MIB)) {
            core.backend(scene.backendOf(1)).inject(Fault.failing(GuardedCall.values()));
            scene.fail(0);
            core.settle();
            assertThat(scene.repairs()).singleElement().satisfies(repair -> {
                assertThat(repair.figures().moved()).isEqualTo(4 * scene.shardBytes());
                assertThat(repair.reasons()).containsExactly("helper away");
            });
        }
    }

    @Test
    void withFewerHelpersTheNextPromiseIsUsed() throws IOException {
        try (Scene scene = new Scene(core, "diagonal(6,2,5,1;also=1:3)", null, 5 * MIB)) {
            core.backend(scene.backendOf(1)).inject(Fault.failing(GuardedCall.values()));
            scene.fail(0);
            core.settle();
            LedgerRow repair = scene.repairs().getFirst();
            assertThat(repair.bound().d()).isEqualTo(3);
            assertThat(repair.figures().moved())
                    .isEqualTo(3 * scene.shardBytes() / 2)
                    .isEqualTo(repair.figures().bound());
        }
    }

    @Test
    void theBytesOfAFailedAttemptCount() throws IOException {
        try (Scene scene = new Scene(core, GROUPED, null, 12 * MIB)) {
            AtomicInteger reads = new AtomicInteger();
            core.backend(scene.backendOf(3)).inject(call -> {
                if (call == GuardedCall.READ && reads.incrementAndGet() > 6) {
                    throw new IOException("cable pulled");
                }
            });
            scene.fail(0);
            core.settle();
            LedgerRow repair = scene.repairs().getFirst();
            assertThat(repair.attempts()).isEqualTo(2);
            assertThat(repair.figures().moved()).isEqualTo(scene.sharesSent()).isGreaterThan(4 * scene.shardBytes());
            assertThat(repair.reasons()).contains("retry");
            core.backend(scene.backendOf(3)).inject(Fault.NONE);
            scene.assertWhole();
        }
    }

    @Test
    void aRottenHelperIsRebuiltInTheSameRepair() throws IOException {
        try (Scene scene = new Scene(core, "diagonal(6,4,5,1)", null, 5 * MIB)) {
            Disks.flipBit(core.fileOf(scene.blob, 2), 100);
            scene.fail(0);
            core.settle();
            assertThat(scene.repairs())
                    .singleElement()
                    .satisfies(repair -> assertThat(repair.newcomers())
                            .extracting(LedgerRow.Newcomer::shard)
                            .containsExactly(0, 2));
            scene.assertWhole();
        }
    }

    @ParameterizedTest
    @CsvSource({"COMMIT, no backend can take its shards", "SYNC_NAME, could not make its shard durable"})
    void aBlobWhoseNewcomersAllFailBacksOffAndIsTriedAgain(GuardedCall failing, String problem) throws IOException {
        try (Scene scene = new Scene(core, GROUPED, null, MIB)) {
            scene.names().forEach(name -> core.backend(name).inject(Fault.failing(failing)));
            scene.fail(0);
            core.settle();

            LedgerRow failure = scene.repairs().getFirst();
            assertThat(failure.problem()).contains(problem, "injected failure of " + failing);
            assertThat(failure.figures().moved()).isEqualTo(scene.sharesSent());
            assertThat(failure.figures().rebuilt()).isZero();
            assertThat(core.bean(RepairQueue.class).backingOff(10)).hasSize(1);
            assertThat(scene.current().slots()).isEqualTo(scene.blob.slots());
            assertThat(Disks.shardFiles(core.dataDir)).hasSize(6);

            scene.names().forEach(name -> core.backend(name).inject(Fault.NONE));
            core.clock.advance(Duration.ofMinutes(1));
            core.settle();
            scene.assertWhole();
        }
    }

    @Test
    void aLiarIsFoundAtTheBoundForOneLiar() throws IOException {
        try (Scene scene = new Scene(core, "grouped(8,4,5,1)", null, 9 * MIB)) {
            int liar = scene.blob
                    .geometry()
                    .code()
                    .cheapest(List.of(0), List.of(1, 2, 3, 4, 5, 6, 7), RepairModel.CENTRALIZED)
                    .key()
                    .helpers()
                    .get(2);
            Disks.forge(core.fileOf(scene.blob, liar), scene.blob, liar);
            scene.fail(0);
            core.settle();

            LedgerRow repair = scene.repairs().getFirst();
            assertThat(repair.liars()).containsExactly(scene.backendOf(liar));
            assertThat(repair.bound().t()).isEqualTo(1);
            assertThat(repair.figures().bound()).isEqualTo(7 * scene.shardBytes() / 2);
            assertThat(repair.figures().moved()).isEqualTo((5 + 7) * scene.shardBytes() / 2);
            assertThat(repair.reasons()).containsExactly("retry", "wrong bytes");
            assertThat(scene.repairs().getLast().newcomers())
                    .extracting(LedgerRow.Newcomer::shard)
                    .containsExactly(liar);
            scene.assertWhole();
        }
    }

    @Test
    void twoLiarsAreFoundWithFourMoreHelpers() throws IOException {
        try (Scene scene = new Scene(core, "diagonal(8,2,3,1)", null, 3 * MIB)) {
            for (int liar : List.of(1, 2)) {
                Disks.forge(core.fileOf(scene.blob, liar), scene.blob, liar);
            }
            scene.fail(0);
            core.settle();
            LedgerRow repair = scene.repairs().getFirst();
            assertThat(repair.bound().t()).isEqualTo(2);
            assertThat(repair.liars()).containsExactly(scene.backendOf(1), scene.backendOf(2));
            scene.assertWhole();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 5})
    void withTooFewHelpersALiarIsDecodedAround(int liar) throws IOException {
        try (Scene scene = new Scene(core, GROUPED, null, 9 * MIB)) {
            Disks.forge(core.fileOf(scene.blob, liar), scene.blob, liar);
            scene.fail(0);
            core.settle();
            assertThat(scene.repairs().getFirst().liars()).containsExactly(scene.backendOf(liar));
            scene.assertWhole();
        }
    }

    @Test
    void stripesAreSalvagedFromFewerThanKWholeShards() throws IOException {
        try (Scene scene = new Scene(core, GROUPED, null, 16 * MIB)) {
            for (int index = 0; index < 4; index++) {
                Disks.flipBit(
                        core.fileOf(scene.blob, index), scene.blob.geometry().sliceOffset(index) + 9);
                core.bean(DamageReports.class)
                        .report(scene.blob.id(), scene.blob.slots().get(index), "rot");
            }
            core.settle();
            assertThat(scene.repairs().getFirst().reasons()).containsExactly("damaged helpers");
            assertThat(scene.current().slots()).noneMatch(Slot::damaged);
            scene.assertWhole();
        }
    }
}
