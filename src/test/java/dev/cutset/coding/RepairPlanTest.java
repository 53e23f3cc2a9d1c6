package dev.cutset.coding;

import static dev.cutset.coding.RepairModel.CENTRALIZED;
import static dev.cutset.coding.RepairModel.COOPERATIVE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import dev.cutset.coding.family.Family;
import dev.cutset.coding.family.Subsets;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RepairPlanTest {
    private static RepairPlan cheapest(Code code, String lostText, String away, RepairModel model) {
        List<Integer> lost = ShardIndexes.split(lostText);
        List<Integer> missing = ShardIndexes.split(away == null ? lostText : lostText + "," + away);
        return code.cheapest(lost, Stripe.allBut(code.n(), missing), model);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        # code                        | lost  | away | model       | moved | bound | d  | reason
        grouped(6,4,5,1)              | 2     |      | CENTRALIZED | 2.5   | 2.5   | 5  |
        grouped(6,4,5,1)              | 2     |      | COOPERATIVE | 2.5   | 2.5   | 5  |
        grouped(6,4,5,1)              | 2     | 0    | CENTRALIZED | 4     | 2.5   | 5  | HELPER_AWAY
        grouped(6,4,5,1)              | 2,3   |      | CENTRALIZED | 4     | 4     | 4  |
        grouped(12,8,10,1)            | 2     | 0    | CENTRALIZED | 3.333 | 3.333 | 10 |
        grouped(14,10,13,1)           | 2     | 0    | CENTRALIZED | 5.5   | 3.25  | 13 | HELPER_AWAY
        grouped(14,10,13,1)           | 0,4   |      | CENTRALIZED | 6     | 6     | 12 |
        grouped(14,10,13,1)           | 2,3   |      | CENTRALIZED | 7     | 6     | 12 | MORE_LOSSES_THAN_PROMISED
        reed-solomon(6,4,4,1)         | 1     |      | CENTRALIZED | 4     | 4     | 4  |
        paired(9,6,7,2)               | 1,5   |      | CENTRALIZED | 4.667 | 4.667 | 7  |
        paired(9,6,7,2)               | 1,5   |      | COOPERATIVE | 5.333 | 5.333 | 7  |
        paired(9,6,7,2)               | 1,5   | 0    | COOPERATIVE | 6     | 4.667 | 7  | HELPER_AWAY
        paired(12,8,9,2)              | 0,1,2 |      | CENTRALIZED | 7.167 | 6.75  | 9  | MORE_LOSSES_THAN_PROMISED
        diagonal(7,4,5,1)             | 0,1   |      | CENTRALIZED | 3.5   | 3.333 | 5  | MORE_LOSSES_THAN_PROMISED
        diagonal(6,2,3,1;also=1:5)    | 0     |      | CENTRALIZED | 1.25  | 1.25  | 5  |
        diagonal(6,2,5,1;also=1:3)    | 0     | 4    | CENTRALIZED | 1.5   | 1.5   | 3  |
        diagonal(6,2,5,1)             | 0     | 4    | CENTRALIZED | 1.5   | 1.25  | 5  | HELPER_AWAY
        diagonal(10,7,8,1;fold=5)     | 4     | 0    | CENTRALIZED | 4.5   | 4     | 8  | FOLDED_CODE
        diagonal(10,7,8,1;fold=5)     | 4     | 9    | CENTRALIZED | 7     | 4     | 8  | HELPER_AWAY
        long(8,6,7,1)                 | 7     |      | CENTRALIZED | 6     | 3.5   | 7  | LOSS_OUTSIDE_PROMISES
        cooperative(8,5,6,2;only=0,1) | 0,2   |      | COOPERATIVE | 5     | 4     | 6  | LOSS_OUTSIDE_PROMISES
        """)
    void saysWhatItMovesAndWhyThatIsAboveTheBound(
            String spec,
            String lost,
            String away,
            RepairModel model,
            double moved,
            double bound,
            int d,
            ExcessReason reason) {
        Code code = Code.of(CodeSpec.parse(spec));
        RepairPlan plan = cheapest(code, lost, away, model);
        Stripe.Traffic traffic = Stripe.random(code).repair(plan);
        assertThat((double) (traffic.sent() + traffic.exchanged()) / code.l()).isCloseTo(moved, within(0.001));
        assertThat(plan.boundBytes(1_000_000) / 1e6).isCloseTo(bound, within(0.001));
        assertThat(plan.bound().d()).isEqualTo(d);
        assertThat(plan.reason()).isEqualTo(reason);
        assertThat(plan.model() == COOPERATIVE).isEqualTo(traffic.exchanged() > 0);
    }

    @ParameterizedTest
    @CsvSource({"1, 13, 3.25, 3.25", "1, 12, 5.5, 6", "2, 12, 6, 7.375", "3, 11, 8.25, 9.625"})
    void groupedDegradesInSteps(int h, int helpers, double least, double most) {
        Code code = Code.of(CodeSpec.parse("grouped(14,10,13,1)"));
        DoubleSummaryStatistics shards = new DoubleSummaryStatistics();
        for (List<Integer> lost : Subsets.of(14, h)) {
            for (List<Integer> available : EveryPatternTest.subsets(Stripe.allBut(14, lost), helpers)) {
                shards.accept(new PlanSearch(Family.construct(code.spec()), lost, available)
                        .cheapestFirst(code.spec().promises(), CENTRALIZED)
                        .getFirst()
                        .shards());
            }
        }

        assertThat(shards.getMin()).isCloseTo(least, within(1e-9));
        assertThat(shards.getMax()).isCloseTo(most, within(1e-9));
    }

    @Test
    void aKeyGivesTheSamePlanWhereNothingIsCached() {
        Code code = Code.of(CodeSpec.parse("paired(7,4,5,2)"));
        Stripe stripe = Stripe.random(code);
        for (RepairModel model : RepairModel.values()) {
            RepairPlan plan = cheapest(code, "1,6", null, model);
            CodeSpec spec = CodeSpec.parse(code.spec().toString());
            RepairPlan remote = new PlanCompiler(
                            spec,
                            Family.construct(spec),
                            PlanKey.parse(plan.key().toString()))
                    .compile();
            assertThat(remote).isNotSameAs(plan);
            assertThat(remote.bound()).isEqualTo(plan.bound());
            for (int site = 0; site < plan.sites().size(); site++) {
                var here = stripe.download(plan.sites().get(site).shares());
                var there = stripe.download(remote.sites().get(site).shares());
                assertThat(List.of(there))
                        .zipSatisfy(
                                List.of(here),
                                (a, b) -> assertThat(a.mismatch(b)).isEqualTo(-1));
            }
        }
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "centralized:direct:0",
                "centralized:direct:0:1,,2",
                "centralized:direct:99999999999:1,2,3,4,5",
                "centralized:direct:6:1,2,3,4,5",
                "centralized:direct:1:1,2,3,4,5",
                "centralized:direct:0:5,4,3,2,1",
                "centralized:direct:0:1,2,3,4",
                "centralized:decode:0:1,2,3",
                "centralized:decode:0:1,2,3,4,5",
                "centralized:checked-1:0:1,2,3,4,5",
                "centralized:checked-0:0:1,2,3,4,5",
                "centralized:guess:0:1,2,3,4,5",
                "cooperative:direct:0:1,2,3,4,5",
                "cooperative:decode:0,1:2,3,4,5"
            })
    void refusesAKeyThatNamesNoPlan(String key) {
        Code code = Code.of(CodeSpec.parse("grouped(6,4,5,1)"));
        assertThatIllegalArgumentException().isThrownBy(() -> code.plan(PlanKey.parse(key)));
    }

    @Test
    void refusesALossThatCannotBeRepaired() {
        Code code = Code.of(CodeSpec.parse("grouped(6,4,5,1)"));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> code.cheapest(List.of(0), List.of(1, 2, 3), CENTRALIZED))
                .withMessageContaining("needs k = 4");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> code.cheapest(List.of(), List.of(1, 2, 3, 4), CENTRALIZED))
                .withMessageContaining("nothing is lost");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> code.decoder(List.of(1, 2, 3, 3), List.of(0)))
                .withMessageContaining("named twice");
    }
}
