package dev.cutset.coding.kernel;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import com.sun.management.ThreadMXBean;
import dev.cutset.coding.algebra.Gf256;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;

/** Runs a kernel through every shape of pass, to check its answers or to get it compiled, or times it on typical ones. */
final class KernelTrial {
    private static final int INPUTS = 6;
    private static final int MAX_OPERANDS = 17 + Matrix.MAX_OUTPUTS;

    /** Whole vectors of every size, and a tail. */
    private static final int LENGTH = 2 * 64 + 7;

    /** A program's passes are about this long. */
    private static final int TIMED_LENGTH = 4096;

    /** Not a multiple of a page, so that the operands do not compete for one set of the cache. */
    private static final int STRIDE = TIMED_LENGTH + 5 * 64;

    private static final int TIMED_TURNS = 200;
    private static final int ROUNDS_BETWEEN_PAUSES = 50;
    private static final Duration PAUSE = Duration.ofMillis(20);

    /** A minute or more, since a busy compiler takes its time. */
    private static final int MAX_PAUSES = 3000;

    private final Kernel kernel;
    private final MemorySegment memory = Arena.ofAuto().allocate(MAX_OPERANDS * STRIDE, 64);
    private final Operands operands = new Operands();
    private final SplittableRandom random = new SplittableRandom(1);
    private final List<Matrix> everyShape = new ArrayList<>();

    /** Shaped like the passes that encode and repair {@code grouped} at (6, 4), (9, 6) and (12, 8). */
    private final List<Matrix> typical = List.of(matrix(7, 2, true), matrix(12, 3, true), matrix(17, 4, true));

    KernelTrial(Kernel kernel) {
        this.kernel = kernel;
        byte[] data = new byte[MAX_OPERANDS * STRIDE];
        random.nextBytes(data);
        memory.copyFrom(MemorySegment.ofArray(data));
        Arrays.setAll(operands.addresses(MAX_OPERANDS), i -> memory.address() + (long) i * STRIDE);
        for (int outputs = 1; outputs <= Matrix.MAX_OUTPUTS; outputs++) {
            everyShape.add(matrix(INPUTS, outputs, false));
            everyShape.add(matrix(INPUTS, outputs, true));
        }
    }

    private Matrix matrix(int inputs, int outputs, boolean preservesSum) {
        byte[] coefficients = new byte[inputs * outputs];
        random.nextBytes(coefficients);
        for (int first = 0; preservesSum && first < coefficients.length; first += outputs) {
            coefficients[first] = 1;
            for (int output = 1; output < outputs; output++) {
                coefficients[first] = (byte) (coefficients[first] ^ coefficients[first + output]);
            }
        }
        return new Matrix(outputs, coefficients);
    }

    /** A kernel may have other loops for long passes than for short ones. */
    boolean givesKnownAnswers() {
        for (Matrix matrix : everyShape) {
            if (!endsRightly(matrix, LENGTH) || !endsRightly(matrix, IsalKernel.MIN_ACCUMULATED_BYTES + LENGTH)) {
                return false;
            }
        }
        return true;
    }

    /** Checking every byte of a long pass would delay the start. */
    private boolean endsRightly(Matrix matrix, int length) {
        run(matrix, length);
        for (int output = 0; output < matrix.outputs(); output++) {
            for (int at = length - LENGTH; at < length; at++) {
                int expected = 0;
                for (int input = 0; input < INPUTS; input++) {
                    expected ^= Gf256.multiply(matrix.coefficient(output, input), byteAt(input * STRIDE + at));
                }
                if (byteAt((INPUTS + output) * STRIDE + at) != expected) {
                    return false;
                }
            }
        }
        return true;
    }

    private int byteAt(int offset) {
        return memory.get(JAVA_BYTE, offset) & 0xFF;
    }

    /**
     * Runs the vector loops until they are compiled, which shows in that they stop allocating their vectors.
     *
     * @return false if that does not happen
     */
    boolean warmUp(Predicate<Matrix> needed) {
        ThreadMXBean threads = ManagementFactory.getPlatformMXBean(ThreadMXBean.class);
        Matrix[] shapes = everyShape.stream().filter(needed).toArray(Matrix[]::new);
        for (int pauses = 0; pauses < MAX_PAUSES; pauses++) {
            long before = threads.getCurrentThreadAllocatedBytes();
            for (int round = 0; round < ROUNDS_BETWEEN_PAUSES; round++) {
                for (Matrix matrix : shapes) {
                    // The compiler shapes a loop by the lengths it has seen. Only sums are cheap enough to run long.
                    run(matrix, matrix.isXor() ? TIMED_LENGTH : LENGTH);
                    // One loop of doublings serves every shape.
                    if (VectorHorner.PAYS_HERE && matrix.outputs() == 2) {
                        run(matrix, VectorHorner.MIN_LENGTH);
                    }
                }
            }
            if (threads.getCurrentThreadAllocatedBytes() == before) {
                return true;
            }
            LockSupport.parkNanos(PAUSE.toNanos());
        }
        return false;
    }

    /** The two take many short turns and each keeps its best, so other load on the machine does not decide. */
    boolean isFasterThan(KernelTrial rival) {
        long best = Long.MAX_VALUE;
        long rivalsBest = Long.MAX_VALUE;
        for (int turn = 0; turn < TIMED_TURNS; turn++) {
            best = Math.min(best, nanosForTypicalPasses());
            rivalsBest = Math.min(rivalsBest, rival.nanosForTypicalPasses());
        }
        return best < rivalsBest;
    }

    private long nanosForTypicalPasses() {
        long start = System.nanoTime();
        for (Matrix matrix : typical) {
            run(matrix, TIMED_LENGTH);
        }
        return System.nanoTime() - start;
    }

    private void run(Matrix matrix, int length) {
        try {
            kernel.multiply(matrix, operands, length);
        } finally {
            Reference.reachabilityFence(memory);
        }
    }
}
