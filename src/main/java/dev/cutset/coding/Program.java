package dev.cutset.coding;

import dev.cutset.coding.compiler.CallSequence;
import dev.cutset.coding.compiler.ProgramWorkspace;
import dev.cutset.coding.compiler.Routine;
import dev.cutset.coding.compiler.Routine.RoutineCall;
import dev.cutset.coding.kernel.Kernel;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * A compiled linear map from sub-chunks to sub-chunks. Encoding, decoding, a helper's share, repair and the
 * cooperative exchange are all programs. Immutable, and safe to run from many threads at once.
 */
public final class Program {
    private final RoutineCall[] calls;
    private final int[] inputSubChunks;
    private final int[] outputSubChunks;
    private final int scratchSlots;
    private final int mostArguments;

    Program(CallSequence compiled) {
        this.calls = compiled.calls().toArray(RoutineCall[]::new);
        this.inputSubChunks = compiled.inputSubChunks();
        this.outputSubChunks = compiled.outputSubChunks();
        this.scratchSlots = compiled.scratchSlots();
        mostArguments = Arrays.stream(calls)
                .mapToInt(call -> call.arguments.length)
                .max()
                .orElse(0);
    }

    /**
     * Fills the outputs from the inputs, which it never writes.
     *
     * <p>Each buffer holds its sub-chunks back to back, sub-chunk a at {@code a * width}, and may be longer than that.
     * Any width and alignment will do, on the heap or off it; native memory on 64-byte boundaries is the fast case. No
     * output may overlap another buffer, and no other thread may close a buffer's arena during the call.
     *
     * @throws IllegalArgumentException if a buffer is missing, too short, closed or not writable
     */
    public void run(Kernel kernel, MemorySegment[] inputs, MemorySegment[] outputs, int width) {
        if (width < 1) {
            throw new IllegalArgumentException("a sub-chunk is at least 1 byte wide, not " + width);
        }
        check("input", inputs, inputSubChunks, width);
        check("output", outputs, outputSubChunks, width);
        for (MemorySegment output : outputs) {
            if (output.isReadOnly()) {
                throw new IllegalArgumentException("an output is read-only");
            }
        }
        ProgramWorkspace workspace = ProgramWorkspace.borrow();
        try {
            workspace.bind(inputs, outputs, width, scratchSlots, mostArguments);
            workspace.run(kernel, calls);
        } finally {
            workspace.giveBack();
            Reference.reachabilityFence(inputs);
            Reference.reachabilityFence(outputs);
        }
    }

    private static void check(String role, MemorySegment[] buffers, int[] subChunks, int width) {
        if (buffers.length != subChunks.length) {
            throw new IllegalArgumentException(
                    "the program has " + subChunks.length + " " + role + "s, not " + buffers.length);
        }
        for (int i = 0; i < buffers.length; i++) {
            long needed = (long) subChunks[i] * width;
            if (buffers[i].byteSize() < needed) {
                throw new IllegalArgumentException(
                        role + " " + i + " has " + buffers[i].byteSize() + " bytes, but needs " + needed);
            }
            if (!buffers[i].scope().isAlive() || !buffers[i].isAccessibleBy(Thread.currentThread())) {
                throw new IllegalArgumentException(role + " " + i + " is closed, or confined to another thread");
            }
        }
    }

    public int inputs() {
        return inputSubChunks.length;
    }

    public int outputs() {
        return outputSubChunks.length;
    }

    public int inputSubChunks(int input) {
        return inputSubChunks[input];
    }

    public int outputSubChunks(int output) {
        return outputSubChunks[output];
    }

    /** How many sub-chunks a run multiplies or XORs into another. */
    public long operations() {
        return Arrays.stream(calls).mapToLong(call -> call.routine.operations()).sum();
    }

    /** Whether the program runs without a single multiplication. */
    public boolean isXorOnly() {
        return routines().flatMap(routine -> Arrays.stream(routine.passes)).allMatch(pass -> pass.matrix.isXor());
    }

    int scratchSlots() {
        return scratchSlots;
    }

    /** An estimate of the heap that the program keeps. */
    long heapBytes() {
        return Arrays.stream(calls)
                        .mapToLong(call -> 48 + 4L * call.arguments.length)
                        .sum()
                + routines().mapToLong(Routine::heapBytes).sum();
    }

    private Stream<Routine> routines() {
        return Arrays.stream(calls).map(call -> call.routine).distinct();
    }
}
