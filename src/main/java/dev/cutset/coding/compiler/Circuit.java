package dev.cutset.coding.compiler;

import dev.cutset.coding.algebra.Block;
import dev.cutset.coding.algebra.Row;
import dev.cutset.coding.algebra.SingularException;
import dev.cutset.coding.algebra.Step;
import dev.cutset.coding.compiler.Routine.RoutineCall;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** A program in the making: variables, each the value of one sub-chunk, and the equations that determine them. */
public final class Circuit {
    private static final Routine COPY = new Routine(List.of(KernelPass.of(List.of(new Step(1, Row.unit(0))))));

    private final List<Block> blocks = new ArrayList<>();
    private int variables;

    public int[] newVariables(int count) {
        if (count > Row.COLUMN_LIMIT - variables) {
            throw new SingularException("too many unknowns to solve for");
        }
        variables += count;
        return IntStream.range(variables - count, variables).toArray();
    }

    /** Determines the unknowns from variables that are inputs or were determined before. */
    public void solve(List<Row> equations, int[] unknowns) {
        int[] sorted = unknowns.clone();
        Arrays.sort(sorted);
        blocks.addAll(Block.split(equations, sorted));
    }

    /** A variable for each row, with its value. A row that is a variable as it stands needs no new one. */
    public int[] define(List<Row> rows) {
        int[] defined = new int[rows.size()];
        List<Row> equations = new ArrayList<>();
        int[] fresh =
                newVariables((int) rows.stream().filter(row -> !row.isUnit()).count());
        for (int i = 0; i < defined.length; i++) {
            Row row = rows.get(i);
            defined[i] = row.isUnit() ? row.column(0) : fresh[equations.size()];
            if (!row.isUnit()) {
                equations.add(row.plus(1, Row.unit(defined[i])));
            }
        }
        solve(equations, fresh);
        return defined;
    }

    /**
     * Compiles what the outputs need, and nothing else.
     *
     * @param inputs for each input buffer, the variable of each of its sub-chunks
     * @param outputs the same for the output buffers
     */
    public CallSequence compile(List<int[]> inputs, List<int[]> outputs) {
        BitSet placed = new BitSet();
        inputs.forEach(buffer -> Arrays.stream(buffer).forEach(placed::set));
        BitSet live = new BitSet();
        List<RoutineCall> backwards = new ArrayList<>();
        List<int[]> distinctOutputs = new ArrayList<>();
        for (int[] buffer : outputs) {
            int[] distinct = buffer.clone();
            for (int a = 0; a < buffer.length; a++) {
                live.set(buffer[a]);
                // A variable lives in one place, so a second place needs a copy.
                if (placed.get(buffer[a])) {
                    distinct[a] = variables++;
                    backwards.add(new RoutineCall(COPY, new int[] {buffer[a], distinct[a]}));
                }
                placed.set(buffer[a]);
            }
            distinctOutputs.add(distinct);
        }
        BlockCompiler compiler = new BlockCompiler(() -> variables++);
        while (!blocks.isEmpty()) {
            for (RoutineCall call : compiler.compile(blocks.removeLast(), live).reversed()) {
                backwards.add(call);
                for (int input = 0; input < call.routine.inputs; input++) {
                    live.set(call.arguments[input]);
                }
            }
        }
        return VariablePlacement.place(PassGrouping.ofCalls(backwards.reversed()), variables, inputs, distinctOutputs);
    }
}
