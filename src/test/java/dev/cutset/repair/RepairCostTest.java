package dev.cutset.repair;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.coding.RepairModel;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What real repairs move, for every family, against the papers' figures and against the backends' own counts. */
class RepairCostTest {
    private static TestCore core;

    @BeforeAll
    static void start(@TempDir Path folder) {
        core = new TestCore(folder, "cutset.embedded-backends=17");
    }

    @AfterAll
    static void stop() {
        core.close();
    }

    /** Moved, bound and read are in shards. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            reed-solomon(6,4,4,1)            |             | 2     | 4     | 4     | 4    |
            grouped(6,4,5,1)                 |             | 0     | 2.5   | 2.5   | 2.5  |
            grouped(6,4,5,1)                 |             | 5     | 2.5   | 2.5   | 2.5  |
            grouped(6,4,5,1)                 |             | 1 4   | 4     | 4     | 4    |
            grouped(14,10,13,1)              |             | 7     | 3.25  | 3.25  | 3.25 |
            grouped(9,6,8,1)                 | COOPERATIVE | 3     | 2.667 | 2.667 | 2.667|
            diagonal(6,4,5,1)                |             | 3     | 2.5   | 2.5   | 5    |
            diagonal(6,2,5,1;also=1:3)       |             | 3     | 1.25  | 1.25  | 5    |
            diagonal(5,2,3,2)                |             | 0 4   | 2     | 2     |      |
            diagonal(10,7,8,1;fold=5)        |             | 2     | 4.5   | 4     | 8    | folded code
            permutation(6,4,5,1)             |             | 4     | 2.5   | 2.5   | 2.5  |
            permutation-short(6,4,5,1)       |             | 5     | 2.5   | 2.5   | 2.5  |
            paired(6,3,4,2)                  |             | 2     | 2     | 2     |      |
            paired(6,3,4,2)                  |             | 1 3   | 2.667 | 2.667 |      |
            paired(6,3,4,2)                  | COOPERATIVE | 1 3   | 3.333 | 3.333 |      |
            paired(7,3,4,3)                  | COOPERATIVE | 0 2 6 | 4.5   | 4.5   |      |
            cooperative(4,1,2,2)             | COOPERATIVE | 0 3   | 2     | 2     |      |
            long(8,6,7,1)                    |             | 1     | 3.5   | 3.5   |      |
            long(8,6,7,1)                    |             | 7     | 6     | 3.5   | 6    | loss outside promises
            compact(6,3,4,1)                 |             | 4     | 2     | 2     |      |
            binary-diagonal(4,2,3,1)         |             | 1     | 1.5   | 1.5   | 3    |
            binary-permutation(4,2,3,1)      |             | 3     | 1.5   | 1.5   | 1.5  |
            """)
    void movesWhatThePaperPromises(
            String code, RepairModel model, String lost, double moved, double bound, Double read, String reason)
            throws IOException {
        int[] indexes =
                Arrays.stream(lost.split(" ")).mapToInt(Integer::parseInt).toArray();
        try (Scene scene = new Scene(core, code, model, 9 * MIB + 1)) {
            scene.fail(indexes);
            core.settle();

            assertThat(scene.repairs()).hasSize(1);
            LedgerRow repair = scene.repairs().getFirst();
            LedgerFigures figures = repair.figures();
            double shard = (double) scene.shardBytes();
            long exchanged = repair.transfers().stream()
                    .filter(transfer -> transfer.leg() == TransferLeg.EXCHANGE)
                    .mapToLong(Transfer::bytes)
                    .sum();
            assertThat(repair.code().toString()).isEqualTo(code);
            assertThat(figures.moved() - exchanged).isEqualTo(scene.sharesSent());
            assertThat((double) figures.moved() / shard).isCloseTo(moved, within(0.001));
            assertThat((double) figures.bound() / shard).isCloseTo(bound, within(0.001));
            assertThat(figures.rebuilt()).isEqualTo(indexes.length * scene.shardBytes());
            assertThat(figures.forwarded()).isEqualTo(figures.rebuilt());
            assertThat(figures.reedSolomon()).isEqualTo(repair.code().k() * scene.shardBytes());
            assertThat(exchanged > 0).isEqualTo(model == RepairModel.COOPERATIVE && indexes.length > 1);
            assertThat(String.join(",", repair.reasons())).isEqualTo(reason == null ? "" : reason);
            long tables = repair.transfers().stream()
                            .filter(transfer -> transfer.leg() == TransferLeg.DOWNLOAD)
                            .count()
                    * scene.blob.geometry().stripes()
                    * scene.blob.geometry().tableBytes();
            assertThat(scene.bytesRead()).isEqualTo(figures.diskRead() + tables);
            if (read != null) {
                assertThat((double) figures.diskRead() / shard).isCloseTo(read, within(0.001));
            }
            scene.assertWhole();
        }
    }

    @Test
    void moreLossesThanPromisedStillCostLessThanDecoding() throws IOException {
        try (Scene scene = new Scene(core, "grouped(14,10,13,1)", null, 9 * MIB)) {
            scene.fail(0, 1);
            core.settle();
            LedgerRow repair = scene.repairs().getFirst();
            assertThat(repair.figures().bound()).isEqualTo(6 * scene.shardBytes());
            assertThat(repair.figures().moved()).isBetween(6 * scene.shardBytes() + 1, 15 * scene.shardBytes() / 2);
            assertThat(repair.reasons()).containsExactly("more losses than promised");
            scene.assertWhole();
        }
    }

    @Test
    void aSmallObjectIsHeldToItsBucketsBound() throws IOException {
        try (Scene scene = new Scene(core, "grouped(6,4,5,1)", null, 400)) {
            scene.fail(2);
            core.settle();
            LedgerRow repair = scene.repairs().getFirst();
            assertThat(repair.figures()).isEqualTo(new LedgerFigures(400, 250, 400, 100, 400, 100, 250, 500));
            assertThat(repair.reasons()).containsExactly("small object");
            scene.assertWhole();
        }
    }

    @Test
    void anEmptyObjectGetsItsShardBack() throws IOException {
        try (Scene scene = new Scene(core, "grouped(6,4,5,1)", null, 0)) {
            scene.fail(2);
            core.settle();
            assertThat(scene.repairs().getFirst().figures()).isEqualTo(LedgerFigures.NONE);
            scene.assertWhole();
        }
    }
}
