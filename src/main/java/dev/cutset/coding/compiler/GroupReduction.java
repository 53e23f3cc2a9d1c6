package dev.cutset.coding.compiler;

import dev.cutset.coding.algebra.Gf256;
import dev.cutset.coding.algebra.Row;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Rewrites a block {@code A·x = K·y} so that computing its syndromes does most of the solving. Equations that hold the
 * same knowns form a group. Combining them makes K no denser, so each group is solved for as many unknowns as it has
 * equations. What remains of A is little more than the ties between groups.
 */
final class GroupReduction {
    private final List<Row> left;
    private final List<Row> right;
    private final int[] equationsHolding;
    private final BitSet pivots = new BitSet();

    /** A must have an inverse. */
    GroupReduction(List<Row> left, List<Row> right) {
        this.left = new ArrayList<>(left);
        this.right = new ArrayList<>(right);
        equationsHolding = new int[left.size()];
        left.forEach(row -> columns(row).forEach(unknown -> equationsHolding[unknown]++));
        groups().forEach(this::reduce);
    }

    List<Row> left() {
        return left;
    }

    List<Row> right() {
        return right;
    }

    private static IntStream columns(Row row) {
        return IntStream.range(0, row.size()).map(row::column);
    }

    private Collection<List<Integer>> groups() {
        Map<BitSet, List<Integer>> groups = new LinkedHashMap<>();
        for (int equation = 0; equation < right.size(); equation++) {
            BitSet knowns = new BitSet();
            columns(right.get(equation)).forEach(knowns::set);
            groups.computeIfAbsent(knowns, _ -> new ArrayList<>()).add(equation);
        }
        return groups.values();
    }

    private void reduce(List<Integer> group) {
        for (int equation : group) {
            int pivot = bestPivot(left.get(equation));
            pivots.set(pivot);
            int scale = Gf256.inverse(left.get(equation).coefficientOf(pivot));
            left.set(equation, left.get(equation).times(scale));
            right.set(equation, right.get(equation).times(scale));
            for (int other : group) {
                int factor = left.get(other).coefficientOf(pivot);
                if (other != equation && factor != 0) {
                    left.set(other, left.get(other).plus(factor, left.get(equation)));
                    right.set(other, right.get(other).plus(factor, right.get(equation)));
                }
            }
        }
    }

    /** The rarest unknown, if possible among those that no other group is solved for. */
    private int bestPivot(Row row) {
        int best = row.column(0);
        for (int term = 1; term < row.size(); term++) {
            best = rank(row.column(term)) < rank(best) ? row.column(term) : best;
        }
        return best;
    }

    private int rank(int unknown) {
        return equationsHolding[unknown] + (pivots.get(unknown) ? left.size() : 0);
    }
}
