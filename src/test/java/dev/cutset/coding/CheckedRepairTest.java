package dev.cutset.coding;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.coding.kernel.Kernels;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CheckedRepairTest {
    private static final int WIDTH = 8;

    private final Random random = new Random(5);

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        # code                         | lost | t | d | sets of liars
        reed-solomon(7,4,4,1)          | 2    | 1 | 4 | 7
        reed-solomon(12,6,6,1)         | 0,11 | 2 | 6 | 56
        grouped(8,4,5,1)               | 3    | 1 | 5 | 8
        grouped(12,5,7,1)              | 3    | 2 | 7 | 67
        paired(9,4,5,2)                | 1    | 1 | 5 | 8
        paired(9,4,5,2)                | 1,6  | 1 | 5 | 8
        diagonal(7,3,4,1)              | 6    | 1 | 4 | 7
        diagonal(7,3,3,2)              | 0,3  | 1 | 3 | 6
        diagonal(6,2,5,1;also=1:3)     | 1    | 1 | 3 | 6
        permutation(7,3,4,1)           | 2    | 1 | 4 | 7
        permutation-short(7,3,4,1)     | 6    | 1 | 4 | 7
        compact(8,4,5,1)               | 5    | 1 | 5 | 8
        cooperative(9,4,5,2;only=0,1)  | 0,1  | 1 | 5 | 8
        binary-diagonal(5,1,2,1)       | 0    | 1 | 2 | 5
        binary-permutation(5,1,2,1)    | 4    | 1 | 2 | 5
        """)
    void findsEverySetOfUpToTLiarsAtTheBound(String spec, String lostText, int t, int d, int sets) {
        Code code = Code.of(CodeSpec.parse(spec));
        List<Integer> lost = ShardIndexes.split(lostText);
        Stripe stripe = Stripe.random(code, Kernels.best(), WIDTH, 1);
        CheckedRepair repair =
                code.checked(lost, Stripe.allBut(code.n(), lost), t).orElseThrow();
        List<Integer> helpers = repair.key().helpers();

        long moved = Arrays.stream(stripe.download(repair.shares()))
                .mapToLong(MemorySegment::byteSize)
                .sum();
        long shardBytes = (long) code.l() * WIDTH;
        assertThat(helpers).hasSize(d + 2 * t);
        assertThat(moved).isEqualTo(lost.size() * (d + 2L * t) * shardBytes / (d + lost.size() - code.k()));
        if (lost.size() <= code.k()) {
            assertThat(repair.boundBytes(shardBytes)).isEqualTo(moved);
        }
        assertThat(stripe.repair(code.plan(PlanKey.parse(repair.key().toString())))
                                .sent()
                        * WIDTH)
                .isEqualTo(moved);

        int tried = 0;
        for (int count = 0; count <= t; count++) {
            for (List<Integer> liars : EveryPatternTest.subsets(helpers, count)) {
                MemorySegment[] rebuilt =
                        lost.stream().map(_ -> stripe.buffer(code.l())).toArray(MemorySegment[]::new);
                assertThat(rebuild(stripe, repair, liars, rebuilt)).contains(liars);
                stripe.assertShards(lost, rebuilt, "with liars " + liars);
                tried++;
            }
        }
        assertThat(tried).isEqualTo(sets);
        MemorySegment[] rebuilt =
                lost.stream().map(_ -> stripe.buffer(code.l())).toArray(MemorySegment[]::new);
        assertThat(rebuild(stripe, repair, helpers.subList(0, t + 1), rebuilt)).isEmpty();
    }

    @Tag("exhaustive")
    @ParameterizedTest
    @ValueSource(strings = {"diagonal(6,1,2,2)", "permutation(6,1,1,2)"})
    void findsALiarWhileRebuildingTwoShardsOneAfterTheOther(String spec) {
        int d = CodeSpec.parse(spec).d();
        findsEverySetOfUpToTLiarsAtTheBound(spec, "0,3", 1, d, d + 3);
    }

    /** Each liar gets a single byte wrong, the hardest lie to notice. */
    private Optional<List<Integer>> rebuild(
            Stripe stripe, CheckedRepair repair, List<Integer> liars, MemorySegment[] rebuilt) {
        MemorySegment[] downloads = stripe.download(repair.shares());
        for (int liar : liars) {
            MemorySegment share = downloads[repair.key().helpers().indexOf(liar)];
            long at = random.nextLong(share.byteSize() / WIDTH) * WIDTH + liar % WIDTH;
            share.set(JAVA_BYTE, at, (byte) (share.get(JAVA_BYTE, at) ^ random.nextInt(1, 256)));
        }
        return repair.rebuild(Kernels.best(), downloads, rebuilt, WIDTH);
    }

    @Test
    void isNotOfferedWithTooFewHelpersOrOutsideTheBound() {
        assertThat(checked("grouped(6,4,5,1)", List.of(1, 2, 3, 4, 5), 1)).isEmpty();
        assertThat(checked("diagonal(8,4,5,1)", List.of(1, 2, 3, 4, 5, 6), 1)).isEmpty();
        assertThat(checked("grouped(8,4,5,1)", List.of(1, 2, 3, 4, 5, 6, 7), Integer.MAX_VALUE))
                .isEmpty();
        assertThat(checked("diagonal(8,4,5,1;fold=4)", List.of(1, 2, 3, 4, 5, 6, 7), 1))
                .isEmpty();
    }

    private static Optional<CheckedRepair> checked(String spec, List<Integer> available, int t) {
        return Code.of(CodeSpec.parse(spec)).checked(List.of(0), available, t);
    }
}
