package dev.cutset.coding.kernel;

import static dev.cutset.coding.kernel.Memory.ALL;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.MemorySegment;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Intel's ISA-L, which needs no warm-up. Once it is given a compiled {@link Adder}, it leaves to that an output that a
 * plain sum can give.
 *
 * <p>A pass is one call for a dot product, or else it is accumulated: input by input, into two outputs at a time. On AVX2
 * that is faster, because the dot product loads and rearranges each table anew for every vector, while accumulating
 * keeps the tables in registers. Those of more than two outputs would not fit.
 */
final class IsalKernel implements Kernel {
    static final String NAME = "isa-l";

    /** Anything less does not pay for the further calls. */
    static final int MIN_ACCUMULATED_BYTES = 1024;

    private static final int MIN_ACCUMULATED_INPUTS = 3;

    private final IsalLibrary library;
    private final boolean prefersAccumulating;
    private volatile @Nullable Adder sums;

    IsalKernel(IsalLibrary library, boolean prefersAccumulating) {
        this.library = library;
        this.prefersAccumulating = prefersAccumulating;
    }

    /** @throws KernelUnavailableException if none of the libraries loads */
    static IsalKernel load(List<String> libraryNames) {
        IsalLibrary library = IsalLibrary.load(libraryNames);
        return new IsalKernel(library, library.shufflesInAvx2());
    }

    void leaveSumsTo(Adder faster) {
        sums = faster;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public void multiply(Matrix matrix, Operands operands, int length) {
        Adder adder = sums;
        int inputs = matrix.inputs();
        int outputs = matrix.outputs();
        // The second output of a pair costs no more than a sum.
        boolean allInPairs = accumulates(matrix, length) && outputs % 2 == 0;
        if (adder == null || allInPairs || !(matrix.startsWithSum() || matrix.preservesSum())) {
            products(matrix, 0, outputs, operands, length);
        } else if (matrix.startsWithSum()) {
            products(matrix, 1, outputs - 1, operands, length);
            adder.sum(inputs, operands, length);
        } else {
            products(matrix, 0, outputs - 1, operands, length);
            adder.sum(inputs + outputs - 1, operands, length);
        }
    }

    private boolean accumulates(Matrix matrix, int length) {
        return prefersAccumulating && length >= MIN_ACCUMULATED_BYTES && matrix.inputs() >= MIN_ACCUMULATED_INPUTS;
    }

    private void products(Matrix matrix, int firstOutput, int outputs, Operands operands, int length) {
        if (outputs == 0) {
            return;
        }
        int pointers = matrix.inputs() + matrix.outputs();
        long matrixBytes = library.tableBytes() * matrix.inputs() * outputs;
        long tables = operands.arguments(matrixBytes + (long) pointers * Long.BYTES);
        long inputPointers = tables + matrixBytes;
        long outputPointers = inputPointers + (long) (matrix.inputs() + firstOutput) * Long.BYTES;
        MemorySegment.copy(operands.addresses, 0, ALL, JAVA_LONG, inputPointers, pointers);

        // A dot product of the first input alone gives the others something to be added to.
        int dotted = accumulates(matrix, length) ? 1 : matrix.inputs();
        copyTables(matrix, dotted, firstOutput, outputs, tables);
        library.encode(tables, inputPointers, dotted, outputPointers, outputs, length);
        for (int done = 0; done < outputs; done += 2) {
            int count = Math.min(2, outputs - done);
            long pair = outputPointers + (long) done * Long.BYTES;
            for (int input = dotted; input < matrix.inputs(); input++) {
                int first = matrix.coefficient(firstOutput + done, input);
                int second = matrix.coefficient(firstOutput + done + count - 1, input);
                library.addMultiples(first, second, operands.addresses[input], pair, count, length);
            }
        }
    }

    private void copyTables(Matrix matrix, int inputs, int firstOutput, int outputs, long address) {
        long at = address;
        for (int output = firstOutput; output < firstOutput + outputs; output++) {
            for (int input = 0; input < inputs; input++) {
                library.copyTable(matrix.coefficient(output, input), at);
                at += library.tableBytes();
            }
        }
    }
}
