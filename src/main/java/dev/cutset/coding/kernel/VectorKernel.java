package dev.cutset.coding.kernel;

import static dev.cutset.coding.kernel.Memory.ALL;
import static dev.cutset.coding.kernel.VectorProducts.STEP;
import static java.nio.ByteOrder.nativeOrder;
import static jdk.incubator.vector.ByteVector.fromMemorySegment;
import static jdk.incubator.vector.VectorOperators.XOR;

import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorSpecies;

/** Pure Java on the Vector API. It multiplies by shuffles, or by doublings where shuffles are narrow. */
final class VectorKernel implements Kernel, Adder {
    static final String NAME = "vector";

    private static final VectorSpecies<Byte> WIDEST = ByteVector.SPECIES_PREFERRED;

    private final ScalarKernel shortRuns = new ScalarKernel();

    static int widestVectorBits() {
        return WIDEST.vectorBitSize();
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public void multiply(Matrix matrix, Operands operands, int length) {
        int[] columns = matrix.columns;
        boolean andSum = matrix.preservesSum();
        if (matrix.isXor()) {
            sum(columns.length, operands, length);
        } else if (VectorHorner.suits(matrix, length)) {
            VectorHorner.multiply(matrix, operands, length);
        } else if (length < STEP) {
            shortRuns.multiply(matrix, operands, length);
        } else {
            switch (matrix.outputs() - (andSum ? 1 : 0)) {
                case 1 -> VectorProducts.oneProduct(columns, operands.addresses, length - STEP, andSum);
                case 2 -> VectorProducts.twoProducts(columns, operands.addresses, length - STEP, andSum);
                case 3 -> VectorProducts.threeProducts(columns, operands.addresses, length - STEP, andSum);
                default -> VectorProducts.fourProducts(columns, operands.addresses, length - STEP);
            }
        }
    }

    @Override
    public void sum(int inputs, Operands operands, int length) {
        if (length < WIDEST.length()) {
            shortRuns.sum(inputs, operands, length);
        } else {
            sum(inputs, operands.addresses, length - WIDEST.length());
        }
    }

    /**
     * A step that would pass {@code last}, the offset of the last whole vector, is moved back instead. No output is
     * also an input, so computing some bytes twice does no harm.
     */
    private static void sum(int inputs, long[] addresses, int last) {
        int step = WIDEST.length();
        for (int at = 0; at < last + step; at += 4 * step) {
            long at0 = Math.min(at, last);
            long at1 = Math.min(at + step, last);
            long at2 = Math.min(at + 2 * step, last);
            long at3 = Math.min(at + 3 * step, last);
            ByteVector sum0 = ByteVector.zero(WIDEST);
            ByteVector sum1 = sum0;
            ByteVector sum2 = sum0;
            ByteVector sum3 = sum0;
            for (int i = 0; i < inputs; i++) {
                sum0 = sum0.lanewise(XOR, fromMemorySegment(WIDEST, ALL, addresses[i] + at0, nativeOrder()));
                sum1 = sum1.lanewise(XOR, fromMemorySegment(WIDEST, ALL, addresses[i] + at1, nativeOrder()));
                sum2 = sum2.lanewise(XOR, fromMemorySegment(WIDEST, ALL, addresses[i] + at2, nativeOrder()));
                sum3 = sum3.lanewise(XOR, fromMemorySegment(WIDEST, ALL, addresses[i] + at3, nativeOrder()));
            }
            sum0.intoMemorySegment(ALL, addresses[inputs] + at0, nativeOrder());
            sum1.intoMemorySegment(ALL, addresses[inputs] + at1, nativeOrder());
            sum2.intoMemorySegment(ALL, addresses[inputs] + at2, nativeOrder());
            sum3.intoMemorySegment(ALL, addresses[inputs] + at3, nativeOrder());
        }
    }
}
