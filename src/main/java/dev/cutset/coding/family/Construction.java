package dev.cutset.coding.family;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.algebra.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * One code of a family. It says two things: its parity checks, and which combinations of them a repair uses. The engine
 * derives everything else. There are r = n − k groups of l checks; shards, groups and rows count from 0.
 */
public abstract class Construction {
    private final String family;
    final int n;
    final int k;

    /** Shards that are equal modulo this share a digit; n unless the code is folded. */
    final int fold;

    protected Construction(CodeSpec spec) {
        family = spec.family();
        n = spec.n();
        k = spec.k();
        Integer folded = spec.fold();
        fold = folded == null ? n : folded;
    }

    public final int n() {
        return n;
    }

    public final int k() {
        return k;
    }

    public final int r() {
        return n - k;
    }

    public abstract int l();

    /** Row a of the block that multiplies the shard in check group t. */
    public abstract Row check(int shard, int t, int a);

    /**
     * Whether {@link #stages} rebuilds these shards from d helpers. Unless the code is folded, that is at the bound.
     */
    public abstract boolean repairs(List<Integer> lost, int d);

    /** Sets of shards of which several, lost together, are still rebuilt at the bound. */
    public List<List<Integer>> groups() {
        return List.of();
    }

    /** The stages of a repair that {@link #repairs} allows. */
    public abstract List<Stage> stages(List<Integer> lost, List<Integer> helpers);

    /** From just k helpers, whatever the family, a repair in one place is decoding. */
    public final List<Stage> centralizedStages(List<Integer> lost, List<Integer> helpers) {
        return helpers.size() == k ? List.of(Stage.of(allRows(), helpers)) : stages(lost, helpers);
    }

    /** The most unknowns that decoding can have to solve for at once. */
    public double worstBlock() {
        return r();
    }

    /** The average number of terms in a row of {@link #check}. */
    public double density() {
        return 1;
    }

    /** The most unknowns that encoding solves for at once. */
    public double encodingBlock() {
        return r();
    }

    /** Whether this helper reads only what it sends when it helps to rebuild one shard. If not, it reads everything. */
    public boolean hasOptimalAccess(int lost, int helper) {
        return true;
    }

    public final boolean isCooperative() {
        return Family.offers(family, Family.Feature.COOPERATION);
    }

    /** About how many terms all the parity checks have, which is what compiling and encoding cost. */
    public final long terms() {
        return Math.round(density() * r() * n * l());
    }

    public final boolean isFolded() {
        return fold < n;
    }

    public final List<Row> allRows() {
        return IntStream.range(0, l()).mapToObj(Row::unit).toList();
    }

    /** The shards of a folded code that must help with a direct repair, and send everything. */
    public final List<Integer> compulsoryHelpers(List<Integer> lost) {
        int shard = lost.getFirst();
        return IntStream.iterate(shard % fold, other -> other < n, other -> other + fold)
                .filter(other -> other != shard)
                .boxed()
                .toList();
    }

    /** The helpers for the direct repair with the largest d that these allow, earlier ones preferred. */
    public final Optional<List<Integer>> mostHelpers(List<Integer> lost, List<Integer> available) {
        List<Integer> compulsory = compulsoryHelpers(lost);
        for (int d = available.size(); d >= k && available.containsAll(compulsory); d--) {
            if (repairs(lost, d)) {
                return Optional.of(firstOf(d, compulsory, available));
            }
        }
        return Optional.empty();
    }

    /**
     * Stages for a loss that has no direct repair, which may turn out dearer than decoding, or unsolvable. Unless a
     * family knows better, the lost shards are rebuilt in batches, and each batch helps with the next.
     */
    public List<Stage> stepwiseStages(List<Integer> lost, List<Integer> helpers) {
        List<Stage> stages = new ArrayList<>();
        for (Batch batch : batches(lost, helpers)) {
            List<Stage> more = centralizedStages(batch.lost(), batch.sources());
            stages.add(more.getFirst().startingAfresh());
            stages.addAll(more.subList(1, more.size()));
        }
        return stages;
    }

    /**
     * The shards that {@link #stepwiseStages} moves, found without deriving it. Batches on different digits ask a
     * helper for independent parts of its shard; where lost shards share a digit this is an estimate.
     */
    public double stepwiseShards(List<Integer> lost, List<Integer> helpers) {
        List<Batch> batches = batches(lost, helpers);
        double shards = 0;
        for (int helper : helpers) {
            double unsent = 1;
            for (Batch batch : batches) {
                unsent *= batch.sources().contains(helper) ? 1 - share(batch.lost(), batch.sources(), helper) : 1;
            }
            shards += 1 - unsent;
        }
        return shards;
    }

    /** The part of its shard that one of the helpers sends in a direct repair. */
    public final double share(List<Integer> lost, List<Integer> helpers, int helper) {
        return helper % fold == lost.getFirst() % fold ? 1 : (double) lost.size() / (helpers.size() + lost.size() - k);
    }

    private record Batch(List<Integer> lost, List<Integer> sources) {}

    private List<Batch> batches(List<Integer> lost, List<Integer> helpers) {
        List<Batch> batches = new ArrayList<>();
        // Compulsory helpers send everything sooner or later, so they are the first to be asked for anything.
        List<Integer> compulsory = lost.stream()
                .flatMap(shard -> compulsoryHelpers(List.of(shard)).stream())
                .filter(helpers::contains)
                .toList();
        List<Integer> ranked = firstOf(n, compulsory, helpers);
        for (int done = 0; done < lost.size(); done += batches.getLast().lost().size()) {
            List<Integer> known = firstOf(n, lost.subList(0, done), ranked);
            Batch best = new Batch(lost.subList(done, lost.size()), known.subList(0, k));
            double bestCostEach = Double.MAX_VALUE;
            for (int size = 1; done + size <= lost.size(); size++) {
                List<Integer> batch = lost.subList(done, done + size);
                List<Integer> sources = mostHelpers(batch, known).orElse(List.of());
                double costEach = (double) sources.size() / (sources.size() + size - k);
                if (sources.size() > k && costEach < bestCostEach) {
                    best = new Batch(batch, sources);
                    bestCostEach = costEach;
                }
            }
            batches.add(best);
        }
        return batches;
    }

    /** Up to so many distinct shards, the preferred ones first. */
    static List<Integer> firstOf(int count, List<Integer> preferred, List<Integer> others) {
        return Stream.concat(preferred.stream(), others.stream())
                .distinct()
                .limit(count)
                .toList();
    }
}
