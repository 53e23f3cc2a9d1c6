package dev.cutset.coding.kernel;

import static dev.cutset.coding.kernel.Memory.ALL;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static jdk.incubator.vector.ByteVector.SPECIES_128;
import static jdk.incubator.vector.ByteVector.SPECIES_512;
import static jdk.incubator.vector.ByteVector.SPECIES_PREFERRED;
import static jdk.incubator.vector.ByteVector.fromMemorySegment;
import static jdk.incubator.vector.VectorOperators.LSHR;
import static jdk.incubator.vector.VectorOperators.XOR;

import dev.cutset.coding.algebra.Gf256;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.ByteOrder;
import jdk.incubator.vector.ByteVector;
import jdk.incubator.vector.VectorSpecies;

/**
 * The shuffling loops of the vector kernel. A product is the XOR of two table look-ups, one for each nibble, and a
 * look-up is one byte shuffle. A shuffle wraps its indexes, so with the 16 entries repeated across the vector no nibble
 * needs masking, and the bits that a shift of whole ints drags in from the next byte do no harm.
 *
 * <p>Each loop takes two vectors a step up to {@code last}, the offset of the last whole one. With {@code andSum} it
 * writes one more output, the sum of all inputs and products.
 *
 * <p>The loops are written out and call no helpers, because vectors stay in registers only as local variables of a
 * method that is inlined completely. Otherwise they are allocated, and run 40 times slower.
 */
final class VectorProducts {
    /** Without VBMI, x86 shuffles bytes only within 128 bits, and emulating wider shuffles costs more than it gains. */
    private static final VectorSpecies<Byte> SPECIES =
            SPECIES_PREFERRED.vectorBitSize() == 512 && CpuFlags.has("avx512vbmi") ? SPECIES_512 : SPECIES_128;

    static final int STEP = SPECIES.length();
    private static final long TABLE_BYTES = 2L * STEP;
    private static final ByteOrder ORDER = ByteOrder.nativeOrder();

    /** For each coefficient, a vector of its products with a low nibble, then one for a high nibble. */
    private static final MemorySegment TABLES = Arena.global().allocate(256 * TABLE_BYTES, 64);

    static {
        for (int i = 0; i < TABLES.byteSize(); i++) {
            int nibble = (i & 15) << (i / STEP % 2 * 4);
            TABLES.set(JAVA_BYTE, i, (byte) Gf256.multiply(i / (2 * STEP), nibble));
        }
    }

    private VectorProducts() {}

    static void oneProduct(int[] columns, long[] addresses, int last, boolean andSum) {
        for (int start = 0; start < last + STEP; start += 2 * STEP) {
            long at0 = Math.min(start, last);
            long at1 = Math.min(start + STEP, last);
            ByteVector a0 = ByteVector.zero(SPECIES);
            ByteVector a1 = a0;
            ByteVector sum0 = a0;
            ByteVector sum1 = a0;
            for (int i = 0; i < columns.length; i++) {
                ByteVector low0 = fromMemorySegment(SPECIES, ALL, addresses[i] + at0, ORDER);
                ByteVector high0 = low0.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector low1 = fromMemorySegment(SPECIES, ALL, addresses[i] + at1, ORDER);
                ByteVector high1 = low1.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector lows = fromMemorySegment(SPECIES, TABLES, (columns[i] & 0xFF) * TABLE_BYTES, ORDER);
                ByteVector highs = fromMemorySegment(SPECIES, TABLES, (columns[i] & 0xFF) * TABLE_BYTES + STEP, ORDER);
                a0 = a0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                a1 = a1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                sum0 = sum0.lanewise(XOR, low0);
                sum1 = sum1.lanewise(XOR, low1);
            }
            a0.intoMemorySegment(ALL, addresses[columns.length] + at0, ORDER);
            a1.intoMemorySegment(ALL, addresses[columns.length] + at1, ORDER);
            if (andSum) {
                sum0.lanewise(XOR, a0).intoMemorySegment(ALL, addresses[columns.length + 1] + at0, ORDER);
                sum1.lanewise(XOR, a1).intoMemorySegment(ALL, addresses[columns.length + 1] + at1, ORDER);
            }
        }
    }

    static void twoProducts(int[] columns, long[] addresses, int last, boolean andSum) {
        for (int start = 0; start < last + STEP; start += 2 * STEP) {
            long at0 = Math.min(start, last);
            long at1 = Math.min(start + STEP, last);
            ByteVector a0 = ByteVector.zero(SPECIES);
            ByteVector a1 = a0;
            ByteVector b0 = a0;
            ByteVector b1 = a0;
            ByteVector sum0 = a0;
            ByteVector sum1 = a0;
            for (int i = 0; i < columns.length; i++) {
                ByteVector low0 = fromMemorySegment(SPECIES, ALL, addresses[i] + at0, ORDER);
                ByteVector high0 = low0.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector low1 = fromMemorySegment(SPECIES, ALL, addresses[i] + at1, ORDER);
                ByteVector high1 = low1.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector lows = fromMemorySegment(SPECIES, TABLES, (columns[i] & 0xFF) * TABLE_BYTES, ORDER);
                ByteVector highs = fromMemorySegment(SPECIES, TABLES, (columns[i] & 0xFF) * TABLE_BYTES + STEP, ORDER);
                a0 = a0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                a1 = a1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 8 & 0xFF) * TABLE_BYTES, ORDER);
                highs = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 8 & 0xFF) * TABLE_BYTES + STEP, ORDER);
                b0 = b0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                b1 = b1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                sum0 = sum0.lanewise(XOR, low0);
                sum1 = sum1.lanewise(XOR, low1);
            }
            a0.intoMemorySegment(ALL, addresses[columns.length] + at0, ORDER);
            a1.intoMemorySegment(ALL, addresses[columns.length] + at1, ORDER);
            b0.intoMemorySegment(ALL, addresses[columns.length + 1] + at0, ORDER);
            b1.intoMemorySegment(ALL, addresses[columns.length + 1] + at1, ORDER);
            if (andSum) {
                sum0.lanewise(XOR, a0)
                        .lanewise(XOR, b0)
                        .intoMemorySegment(ALL, addresses[columns.length + 2] + at0, ORDER);
                sum1.lanewise(XOR, a1)
                        .lanewise(XOR, b1)
                        .intoMemorySegment(ALL, addresses[columns.length + 2] + at1, ORDER);
            }
        }
    }

    static void threeProducts(int[] columns, long[] addresses, int last, boolean andSum) {
        for (int start = 0; start < last + STEP; start += 2 * STEP) {
            long at0 = Math.min(start, last);
            long at1 = Math.min(start + STEP, last);
            ByteVector a0 = ByteVector.zero(SPECIES);
            ByteVector a1 = a0;
            ByteVector b0 = a0;
            ByteVector b1 = a0;
            ByteVector c0 = a0;
            ByteVector c1 = a0;
            ByteVector sum0 = a0;
            ByteVector sum1 = a0;
            for (int i = 0; i < columns.length; i++) {
                ByteVector low0 = fromMemorySegment(SPECIES, ALL, addresses[i] + at0, ORDER);
                ByteVector high0 = low0.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector low1 = fromMemorySegment(SPECIES, ALL, addresses[i] + at1, ORDER);
                ByteVector high1 = low1.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector lows = fromMemorySegment(SPECIES, TABLES, (columns[i] & 0xFF) * TABLE_BYTES, ORDER);
                ByteVector highs = fromMemorySegment(SPECIES, TABLES, (columns[i] & 0xFF) * TABLE_BYTES + STEP, ORDER);
                a0 = a0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                a1 = a1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 8 & 0xFF) * TABLE_BYTES, ORDER);
                highs = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 8 & 0xFF) * TABLE_BYTES + STEP, ORDER);
                b0 = b0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                b1 = b1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 16 & 0xFF) * TABLE_BYTES, ORDER);
                highs = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 16 & 0xFF) * TABLE_BYTES + STEP, ORDER);
                c0 = c0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                c1 = c1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                sum0 = sum0.lanewise(XOR, low0);
                sum1 = sum1.lanewise(XOR, low1);
            }
            a0.intoMemorySegment(ALL, addresses[columns.length] + at0, ORDER);
            a1.intoMemorySegment(ALL, addresses[columns.length] + at1, ORDER);
            b0.intoMemorySegment(ALL, addresses[columns.length + 1] + at0, ORDER);
            b1.intoMemorySegment(ALL, addresses[columns.length + 1] + at1, ORDER);
            c0.intoMemorySegment(ALL, addresses[columns.length + 2] + at0, ORDER);
            c1.intoMemorySegment(ALL, addresses[columns.length + 2] + at1, ORDER);
            if (andSum) {
                sum0.lanewise(XOR, a0)
                        .lanewise(XOR, b0)
                        .lanewise(XOR, c0)
                        .intoMemorySegment(ALL, addresses[columns.length + 3] + at0, ORDER);
                sum1.lanewise(XOR, a1)
                        .lanewise(XOR, b1)
                        .lanewise(XOR, c1)
                        .intoMemorySegment(ALL, addresses[columns.length + 3] + at1, ORDER);
            }
        }
    }

    static void fourProducts(int[] columns, long[] addresses, int last) {
        for (int start = 0; start < last + STEP; start += 2 * STEP) {
            long at0 = Math.min(start, last);
            long at1 = Math.min(start + STEP, last);
            ByteVector a0 = ByteVector.zero(SPECIES);
            ByteVector a1 = a0;
            ByteVector b0 = a0;
            ByteVector b1 = a0;
            ByteVector c0 = a0;
            ByteVector c1 = a0;
            ByteVector d0 = a0;
            ByteVector d1 = a0;
            for (int i = 0; i < columns.length; i++) {
                ByteVector low0 = fromMemorySegment(SPECIES, ALL, addresses[i] + at0, ORDER);
                ByteVector high0 = low0.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector low1 = fromMemorySegment(SPECIES, ALL, addresses[i] + at1, ORDER);
                ByteVector high1 = low1.reinterpretAsInts().lanewise(LSHR, 4).reinterpretAsBytes();
                ByteVector lows = fromMemorySegment(SPECIES, TABLES, (columns[i] & 0xFF) * TABLE_BYTES, ORDER);
                ByteVector highs = fromMemorySegment(SPECIES, TABLES, (columns[i] & 0xFF) * TABLE_BYTES + STEP, ORDER);
                a0 = a0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                a1 = a1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 8 & 0xFF) * TABLE_BYTES, ORDER);
                highs = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 8 & 0xFF) * TABLE_BYTES + STEP, ORDER);
                b0 = b0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                b1 = b1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 16 & 0xFF) * TABLE_BYTES, ORDER);
                highs = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 16 & 0xFF) * TABLE_BYTES + STEP, ORDER);
                c0 = c0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                c1 = c1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
                lows = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 24 & 0xFF) * TABLE_BYTES, ORDER);
                highs = fromMemorySegment(SPECIES, TABLES, (columns[i] >>> 24 & 0xFF) * TABLE_BYTES + STEP, ORDER);
                d0 = d0.lanewise(XOR, low0.selectFrom(lows)).lanewise(XOR, high0.selectFrom(highs));
                d1 = d1.lanewise(XOR, low1.selectFrom(lows)).lanewise(XOR, high1.selectFrom(highs));
            }
            a0.intoMemorySegment(ALL, addresses[columns.length] + at0, ORDER);
            a1.intoMemorySegment(ALL, addresses[columns.length] + at1, ORDER);
            b0.intoMemorySegment(ALL, addresses[columns.length + 1] + at0, ORDER);
            b1.intoMemorySegment(ALL, addresses[columns.length + 1] + at1, ORDER);
            c0.intoMemorySegment(ALL, addresses[columns.length + 2] + at0, ORDER);
            c1.intoMemorySegment(ALL, addresses[columns.length + 2] + at1, ORDER);
            d0.intoMemorySegment(ALL, addresses[columns.length + 3] + at0, ORDER);
            d1.intoMemorySegment(ALL, addresses[columns.length + 3] + at1, ORDER);
        }
    }
}
