package dev.cutset.coding.family;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.algebra.Gf256;
import dev.cutset.coding.algebra.Row;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/**
 * After Li, Wang, Hu and Ye, "MSR codes with linear field size and smallest sub-packetization for any number of helper
 * nodes".
 *
 * <p>Shards form groups of s that share a digit. The shard of kind u in a
 * group mixes all s values of that digit into the checks whose digit is u. So those checks hold the whole of it, and
 * only 1/s of every other shard, as plain sub-chunks.
 */
final class Grouped extends Construction {
    /** With these evaluation points, the conditions within a group fail at s = 7. */
    static final int MAX_S = 6;

    private final int s;
    private final int groups;
    private final Digits digits;

    Grouped(CodeSpec spec) {
        super(spec);
        s = spec.d() - k + 1;
        Rules.require(s <= MAX_S, "grouped is MDS only for d - k + 1 up to " + MAX_S + ", but that is " + s);
        groups = Math.ceilDiv(n, s);
        digits = new Digits(s, groups);
        Rules.largestExponent(IntStream.range(0, n).map(this::firstPoint).max().orElseThrow() + s - 1);
    }

    /** Dealing shards round-robin spreads the parity shards over the groups, so encoding blocks stay small. */
    private int place(int shard) {
        return shard % groups;
    }

    private int kind(int shard) {
        return shard / groups;
    }

    private int firstPoint(int shard) {
        return s * (s * place(shard) + kind(shard));
    }

    @Override
    public int l() {
        return digits.size();
    }

    @Override
    public Row check(int shard, int t, int a) {
        int u = digits.get(a, place(shard));
        if (u != kind(shard)) {
            return Row.of(a, Gf256.alpha((firstPoint(shard) + u) * t));
        }
        Row.Builder row = new Row.Builder();
        for (int v = 0; v < s; v++) {
            row.add(digits.with(a, place(shard), v), Gf256.alpha((firstPoint(shard) + v) * t));
        }
        return row.build();
    }

    /** One shard is the promise. Several of one group are at the bound too, with one helper fewer for each. */
    @Override
    public boolean repairs(List<Integer> lost, int d) {
        return d == k + s - lost.size() && lost.stream().allMatch(shard -> place(shard) == place(lost.getFirst()));
    }

    @Override
    public List<List<Integer>> groups() {
        return IntStream.range(0, groups)
                .mapToObj(group -> IntStream.range(0, n)
                        .filter(shard -> place(shard) == group)
                        .boxed()
                        .toList())
                .toList();
    }

    @Override
    public List<Stage> stages(List<Integer> lost, List<Integer> helpers) {
        return stepwiseStages(lost, helpers);
    }

    /**
     * Solving the checks, among those still open, whose digit belongs to one of these seats of a group. A seat is a
     * shard's index, or n or more if the group has no shard of that kind.
     */
    private record GroupStep(List<Integer> seats, List<Integer> sources) {}

    /** Group by group. Each missing helper is made up for by decoding one more value of the digit from k shards. */
    private List<GroupStep> steps(List<Integer> lost, List<Integer> helpers) {
        List<GroupStep> steps = new ArrayList<>();
        List<Integer> rebuilt = new ArrayList<>();
        for (int place : lost.stream().map(this::place).distinct().toList()) {
            List<Integer> known = firstOf(n, rebuilt, helpers);
            List<Integer> seats =
                    IntStream.range(0, s).mapToObj(u -> u * groups + place).toList();
            List<Integer> targets = seats.stream().filter(lost::contains).toList();
            List<Integer> extra = firstOf(
                    Math.max(0, k + s - targets.size() - known.size()),
                    seats.stream().filter(seat -> seat >= n).toList(),
                    seats.stream().filter(known::contains).toList());
            if (!extra.isEmpty()) {
                List<Integer> needed = extra.stream().filter(seat -> seat < n).toList();
                steps.add(new GroupStep(extra, firstOf(k, firstOf(n, rebuilt, needed), helpers)));
            }
            steps.add(new GroupStep(targets, firstOf(k + s - targets.size() - extra.size(), known, List.of())));
            rebuilt.addAll(targets);
        }
        return steps;
    }

    @Override
    public List<Stage> stepwiseStages(List<Integer> lost, List<Integer> helpers) {
        List<Stage> stages = new ArrayList<>();
        List<Row> open = new ArrayList<>(allRows());
        for (GroupStep step : steps(lost, helpers)) {
            int place = place(step.seats().getFirst());
            Predicate<Row> settled = row -> step.seats().contains(digits.get(row.column(0), place) * groups + place);
            stages.add(Stage.of(open.stream().filter(settled).toList(), step.sources()));
            open.removeIf(settled);
        }
        return stages;
    }

    /** A source sends the rows of its step, but one that has a seat in the step sends all that are still open. */
    @Override
    public double stepwiseShards(List<Integer> lost, List<Integer> helpers) {
        int[] openValues = new int[groups];
        Arrays.fill(openValues, s);
        Set<Integer> whole = new HashSet<>();
        double open = 1;
        double shards = 0;
        for (GroupStep step : steps(lost, helpers)) {
            int place = place(step.seats().getFirst());
            double rows = open * step.seats().size() / Math.max(1, openValues[place]);
            for (int source : step.sources()) {
                if (!whole.contains(source)) {
                    shards += step.seats().contains(source) ? open : rows;
                }
            }
            whole.addAll(step.seats());
            openValues[place] -= step.seats().size();
            open -= rows;
        }
        return shards;
    }

    @Override
    public double density() {
        return 2 - 1.0 / s;
    }

    @Override
    public double encodingBlock() {
        int[] parities = new int[groups];
        IntStream.range(k, n).forEach(shard -> parities[place(shard)]++);
        return Arrays.stream(parities).mapToDouble(count -> Math.max(1, count)).reduce(r(), (a, b) -> a * b);
    }

    /** Lost shards of one group tie their values of its digit together, and the groups multiply. */
    @Override
    public double worstBlock() {
        double[] mostRows = new double[r() + 1];
        Arrays.fill(mostRows, 1);
        for (int place = 0; place < groups; place++) {
            int members = Math.ceilDiv(n - place, groups);
            for (int losses = r(); losses > 1; losses--) {
                for (int here = 2; here <= Math.min(members, losses); here++) {
                    mostRows[losses] = Math.max(mostRows[losses], here * mostRows[losses - here]);
                }
            }
        }
        return r() * mostRows[r()];
    }
}
