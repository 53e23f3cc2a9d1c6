package dev.cutset.coding;

import dev.cutset.coding.algebra.Row;
import dev.cutset.coding.compiler.Circuit;
import dev.cutset.coding.family.Construction;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Any k whole shards give all the others. Encoding is this, from the data shards. */
final class WholeShardDecoding {
    private WholeShardDecoding() {}

    static Program compile(Construction code, List<Integer> sources, List<Integer> wanted) {
        Circuit circuit = new Circuit();
        List<int[]> shards = IntStream.range(0, code.n())
                .mapToObj(shard -> circuit.newVariables(code.l()))
                .toList();
        if (!sources.containsAll(wanted)) {
            circuit.solve(equations(code), unknowns(code, sources));
        }
        return new Program(circuit.compile(
                sources.stream().map(shards::get).toList(),
                wanted.stream().map(shards::get).toList()));
    }

    /** Every parity check, with sub-chunk a of shard j as column {@code j * l + a}. */
    static List<Row> equations(Construction code) {
        List<Row> equations = new ArrayList<>(code.r() * code.l());
        Row.Builder equation = new Row.Builder();
        for (int a = 0; a < code.l(); a++) {
            for (int t = 0; t < code.r(); t++) {
                for (int shard = 0; shard < code.n(); shard++) {
                    Row row = code.check(shard, t, a);
                    for (int term = 0; term < row.size(); term++) {
                        equation.add(shard * code.l() + row.column(term), row.coefficient(term));
                    }
                }
                equations.add(equation.build());
            }
        }
        return equations;
    }

    static int[] unknowns(Construction code, List<Integer> sources) {
        return IntStream.range(0, code.n())
                .filter(shard -> !sources.contains(shard))
                .flatMap(shard -> IntStream.range(shard * code.l(), (shard + 1) * code.l()))
                .toArray();
    }
}
