package dev.cutset.coding.compiler;

import dev.cutset.coding.algebra.Row;
import dev.cutset.coding.algebra.Step;
import dev.cutset.coding.compiler.Routine.RoutineCall;
import dev.cutset.coding.kernel.Matrix;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Puts outputs that share their inputs into one pass, so that each input is loaded and split once for all. */
final class PassGrouping {
    private PassGrouping() {}

    /** Groups neighbours among steps that do not depend on each other, wherever that is cheaper. */
    static List<KernelPass> ofSteps(List<Step> steps, boolean xorOnly) {
        List<KernelPass> passes = new ArrayList<>();
        for (int start = 0; start < steps.size(); ) {
            int size = xorOnly ? 1 : bestGroupSize(steps.subList(start, steps.size()));
            passes.add(KernelPass.of(steps.subList(start, start + size)));
            start += size;
        }
        return passes;
    }

    private static int bestGroupSize(List<Step> steps) {
        int best = 1;
        long bestSaving = 0;
        long apart = 0;
        Row inputs = Row.ZERO;
        for (int size = 1; size <= Math.min(Matrix.MAX_OUTPUTS, steps.size()); size++) {
            Row row = steps.get(size - 1).row();
            inputs = inputs.support(row);
            apart += KernelPass.cost(row.size(), 1, row.isPlainSum());
            long saving = apart - KernelPass.cost(inputs.size(), size, false);
            if (saving >= bestSaving) {
                best = size;
                bestSaving = saving;
            }
        }
        return best;
    }

    /**
     * Joins calls that are single passes with the very same inputs. The later can always run as early as the earlier.
     */
    static List<RoutineCall> ofCalls(List<RoutineCall> calls) {
        List<RoutineCall> joined = new ArrayList<>(calls.size());
        Map<Integer, Integer> withRoom = new HashMap<>();
        for (RoutineCall call : calls) {
            Matrix matrix = call.routine.passes[0].matrix;
            if (call.routine.passes.length == 1 && !matrix.isXor() && matrix.outputs() < Matrix.MAX_OUTPUTS) {
                KernelPass pass = onlyPass(call);
                Integer earlier = withRoom.get(pass.hashOfInputs());
                if (earlier != null && canJoin(onlyPass(joined.get(earlier)), pass)) {
                    joined.set(
                            earlier,
                            Routine.callOf(onlyPass(joined.get(earlier)).join(pass)));
                    continue;
                }
                withRoom.put(pass.hashOfInputs(), joined.size());
            }
            joined.add(call);
        }
        return joined;
    }

    private static KernelPass onlyPass(RoutineCall call) {
        return call.routine.passes[0].renumber(parameter -> call.arguments[parameter]);
    }

    private static boolean canJoin(KernelPass earlier, KernelPass later) {
        return earlier.matrix.outputs() + later.matrix.outputs() <= Matrix.MAX_OUTPUTS && earlier.hasSameInputs(later);
    }
}
