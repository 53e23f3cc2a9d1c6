package dev.cutset.coding.compiler;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * Passes over numbered parameters, the inputs first. Blocks repeat, so a program holds few routines and many calls of
 * them, and its size does not grow with the square of a block's.
 */
public final class Routine {
    /** A routine, and the variable for each of its parameters. {@link VariablePlacement} turns the variables into places. */
    public static final class RoutineCall {
        public final Routine routine;
        public final int[] arguments;

        RoutineCall(Routine routine, int[] arguments) {
            this.routine = routine;
            this.arguments = arguments;
        }
    }

    public final KernelPass[] passes;

    /** The parameters that no pass writes. Every other is written once, before any pass reads it. */
    final int inputs;

    /** For each parameter, the number that it had in the passes that this was made from. */
    private final int[] originals;

    /** The passes' operands must be small numbers, and those that are written must be the largest. */
    Routine(List<KernelPass> original) {
        BitSet used = new BitSet();
        int written = 0;
        for (KernelPass pass : original) {
            for (int operand : pass.operands) {
                used.set(operand);
            }
            written += pass.matrix.outputs();
        }
        originals = used.stream().toArray();
        inputs = originals.length - written;
        int[] parameters = new int[used.length()];
        for (int parameter = 0; parameter < originals.length; parameter++) {
            parameters[originals[parameter]] = parameter;
        }
        passes = original.stream()
                .map(pass -> pass.renumber(number -> parameters[number]))
                .toArray(KernelPass[]::new);
    }

    /** A call that runs just this pass, whose operands are variables. */
    static RoutineCall callOf(KernelPass pass) {
        int[] parameters = IntStream.range(0, pass.operands.length).toArray();
        return new RoutineCall(new Routine(List.of(new KernelPass(pass.matrix, parameters))), pass.operands);
    }

    /** @param variable the variable for each number of the original passes */
    RoutineCall call(IntUnaryOperator variable) {
        int[] arguments = new int[originals.length];
        Arrays.setAll(arguments, parameter -> variable.applyAsInt(originals[parameter]));
        return new RoutineCall(this, arguments);
    }

    long cost() {
        return Arrays.stream(passes).mapToLong(KernelPass::cost).sum();
    }

    public long operations() {
        return Arrays.stream(passes)
                .mapToLong(pass -> (long) pass.matrix.inputs() * pass.matrix.outputs())
                .sum();
    }

    /** A kernel may keep a plan with each matrix, of some three bytes for a coefficient. */
    public long heapBytes() {
        return 64
                + 3 * operations()
                + 4L * originals.length
                + Arrays.stream(passes)
                        .mapToLong(pass -> 160 + 8L * pass.operands.length)
                        .sum();
    }
}
