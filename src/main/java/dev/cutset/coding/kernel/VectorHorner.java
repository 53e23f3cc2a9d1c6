package dev.cutset.coding.kernel;

import static dev.cutset.coding.kernel.Memory.ALL;
import static jdk.incubator.vector.ByteVector.SPECIES_256;
import static jdk.incubator.vector.ByteVector.SPECIES_PREFERRED;
import static jdk.incubator.vector.ByteVector.fromMemorySegment;
import static jdk.incubator.vector.VectorOperators.LT;
import static jdk.incubator.vector.VectorOperators.XOR;

import java.nio.ByteOrder;
import jdk.incubator.vector.ByteVector;

/**
 * The vector kernel's loop for AVX2, where Java can shuffle only 128 bits at a time. It carries out a {@link HornerPlan},
 * which needs no shuffle, on eight vectors of 256 bits. It is written out for the same reason as {@link VectorProducts}.
 */
final class VectorHorner {
    private static final long LANES = SPECIES_256.length();
    private static final int STEP = 8 * SPECIES_256.length();

    /** Shorter passes do not pay for resolving the plan. */
    static final int MIN_LENGTH = 2 * STEP;

    /** Where shuffles are as wide as the vectors, they are faster. */
    static final boolean PAYS_HERE =
            CpuFlags.has("avx2") && SPECIES_PREFERRED.length() >= LANES && VectorProducts.STEP < LANES;

    /** What the top bit of a byte becomes when it is doubled: x⁸ in our field. */
    private static final byte CARRY = 0x1D;

    /** No address has more. Knowing that, the compiler drops the bounds check from every load. */
    private static final long ADDRESS_BITS = Long.MAX_VALUE >> 1;

    private static final ByteOrder ORDER = ByteOrder.nativeOrder();

    private VectorHorner() {}

    static boolean suits(Matrix matrix, int length) {
        return PAYS_HERE && length >= MIN_LENGTH && matrix.inputs() <= HornerPlan.MAX_INPUTS;
    }

    /** A last step that would pass the end is moved back, and computes some bytes twice. */
    static void multiply(Matrix matrix, Operands operands, int length) {
        HornerPlan plan = matrix.hornerPlan();
        long[] instructions = operands.instructions(plan.size());
        plan.resolve(operands.addresses, instructions);
        for (int start = 0; start < length; start += STEP) {
            step(instructions, plan.size(), Math.min(start, length - STEP));
        }
    }

    private static void step(long[] instructions, int size, long offset) {
        ByteVector zero = ByteVector.zero(SPECIES_256);
        ByteVector carry = ByteVector.broadcast(SPECIES_256, CARRY);
        ByteVector sum0 = zero;
        ByteVector sum1 = zero;
        ByteVector sum2 = zero;
        ByteVector sum3 = zero;
        ByteVector sum4 = zero;
        ByteVector sum5 = zero;
        ByteVector sum6 = zero;
        ByteVector sum7 = zero;
        for (int i = 0; i < size; i++) {
            long instruction = instructions[i];
            if (instruction > HornerPlan.DOUBLE) {
                long from = (instruction + offset) & ADDRESS_BITS;
                sum0 = sum0.lanewise(XOR, fromMemorySegment(SPECIES_256, ALL, from, ORDER));
                sum1 = sum1.lanewise(XOR, fromMemorySegment(SPECIES_256, ALL, from + LANES, ORDER));
                sum2 = sum2.lanewise(XOR, fromMemorySegment(SPECIES_256, ALL, from + 2 * LANES, ORDER));
                sum3 = sum3.lanewise(XOR, fromMemorySegment(SPECIES_256, ALL, from + 3 * LANES, ORDER));
                sum4 = sum4.lanewise(XOR, fromMemorySegment(SPECIES_256, ALL, from + 4 * LANES, ORDER));
                sum5 = sum5.lanewise(XOR, fromMemorySegment(SPECIES_256, ALL, from + 5 * LANES, ORDER));
                sum6 = sum6.lanewise(XOR, fromMemorySegment(SPECIES_256, ALL, from + 6 * LANES, ORDER));
                sum7 = sum7.lanewise(XOR, fromMemorySegment(SPECIES_256, ALL, from + 7 * LANES, ORDER));
            } else if (instruction == HornerPlan.DOUBLE) {
                sum0 = sum0.add(sum0).lanewise(XOR, zero.blend(carry, sum0.compare(LT, zero)));
                sum1 = sum1.add(sum1).lanewise(XOR, zero.blend(carry, sum1.compare(LT, zero)));
                sum2 = sum2.add(sum2).lanewise(XOR, zero.blend(carry, sum2.compare(LT, zero)));
                sum3 = sum3.add(sum3).lanewise(XOR, zero.blend(carry, sum3.compare(LT, zero)));
                sum4 = sum4.add(sum4).lanewise(XOR, zero.blend(carry, sum4.compare(LT, zero)));
                sum5 = sum5.add(sum5).lanewise(XOR, zero.blend(carry, sum5.compare(LT, zero)));
                sum6 = sum6.add(sum6).lanewise(XOR, zero.blend(carry, sum6.compare(LT, zero)));
                sum7 = sum7.add(sum7).lanewise(XOR, zero.blend(carry, sum7.compare(LT, zero)));
            } else {
                long to = (offset - instruction) & ADDRESS_BITS;
                sum0.intoMemorySegment(ALL, to, ORDER);
                sum1.intoMemorySegment(ALL, to + LANES, ORDER);
                sum2.intoMemorySegment(ALL, to + 2 * LANES, ORDER);
                sum3.intoMemorySegment(ALL, to + 3 * LANES, ORDER);
                sum4.intoMemorySegment(ALL, to + 4 * LANES, ORDER);
                sum5.intoMemorySegment(ALL, to + 5 * LANES, ORDER);
                sum6.intoMemorySegment(ALL, to + 6 * LANES, ORDER);
                sum7.intoMemorySegment(ALL, to + 7 * LANES, ORDER);
                sum0 = zero;
                sum1 = zero;
                sum2 = zero;
                sum3 = zero;
                sum4 = zero;
                sum5 = zero;
                sum6 = zero;
                sum7 = zero;
            }
        }
    }
}
