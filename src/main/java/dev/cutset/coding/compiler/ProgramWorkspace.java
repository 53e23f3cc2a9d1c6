package dev.cutset.coding.compiler;

import static dev.cutset.coding.compiler.VariablePlacement.SCRATCH;

import dev.cutset.coding.compiler.Routine.RoutineCall;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.coding.kernel.Operands;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.concurrent.Semaphore;

/**
 * What one run of a program needs besides the caller's buffers. A program runs tile by tile, over the same few columns
 * of every sub-chunk, so that scratch is bounded and stays in cache whatever the width.
 */
public final class ProgramWorkspace {
    private static final int MEMORY_BYTES = 1 << 20;
    private static final int MAX_TILE_BYTES = 8 << 10;
    private static final int CACHE_LINE_BYTES = 64;

    /** Slots that lie whole pages apart would all compete for the same sets of the cache. */
    private static final int SLOT_GAP_BYTES = 5 * CACHE_LINE_BYTES;

    private static final int MAX_BUFFERS = 512;

    /**
     * A run never blocks, so more runs than this gain nothing. The bound on workspaces is also the bound on their
     * native memory; they are pooled rather than thread-local because callers may be virtual threads.
     */
    private static final int POOL_SIZE = Math.max(4, 2 * Runtime.getRuntime().availableProcessors());

    private static final Semaphore PERMITS = new Semaphore(POOL_SIZE);
    private static final Deque<ProgramWorkspace> IDLE = new ArrayDeque<>(POOL_SIZE);

    private final Operands operands = new Operands();
    private final MemorySegment[] buffers = new MemorySegment[MAX_BUFFERS];
    private final long[] bases = new long[MAX_BUFFERS];
    private final long[] strides = new long[MAX_BUFFERS];
    private MemorySegment memory = MemorySegment.NULL;

    /** Of the arguments of the current call. */
    private long[] addresses = new long[0];

    private int bufferCount;
    private int width;
    private int tile;
    private boolean anyOnHeap;

    /** Where in memory the sub-chunks of heap buffers are staged, since kernels take native addresses. */
    private long stagingOffset;

    private ProgramWorkspace() {}

    public static ProgramWorkspace borrow() {
        PERMITS.acquireUninterruptibly();
        synchronized (IDLE) {
            return IDLE.isEmpty() ? new ProgramWorkspace() : IDLE.pop();
        }
    }

    public void giveBack() {
        Arrays.fill(buffers, 0, bufferCount, MemorySegment.NULL);
        synchronized (IDLE) {
            IDLE.push(this);
        }
        PERMITS.release();
    }

    public void bind(MemorySegment[] inputs, MemorySegment[] outputs, int width, int scratchSlots, int mostArguments) {
        this.width = width;
        bufferCount = 1 + inputs.length + outputs.length;
        System.arraycopy(inputs, 0, buffers, 1, inputs.length);
        System.arraycopy(outputs, 0, buffers, 1 + inputs.length, outputs.length);
        anyOnHeap = false;
        for (int buffer = 1; buffer < bufferCount; buffer++) {
            anyOnHeap |= !buffers[buffer].isNative();
            bases[buffer] = buffers[buffer].address();
            strides[buffer] = width;
        }
        long slots = (long) scratchSlots + (anyOnHeap ? mostArguments : 0);
        tile = Math.clamp(MEMORY_BYTES / Math.max(1, slots), CACHE_LINE_BYTES / 4, MAX_TILE_BYTES);
        tile -= tile < CACHE_LINE_BYTES ? 0 : tile % CACHE_LINE_BYTES;
        int slotBytes = slots * (tile + SLOT_GAP_BYTES) <= MEMORY_BYTES ? tile + SLOT_GAP_BYTES : tile;
        if (memory.byteSize() < slots * slotBytes) {
            memory = Arena.ofAuto().allocate(Math.max(MEMORY_BYTES, slots * slotBytes), CACHE_LINE_BYTES);
        }
        buffers[SCRATCH] = memory;
        bases[SCRATCH] = memory.address();
        strides[SCRATCH] = slotBytes;
        stagingOffset = (long) scratchSlots * slotBytes;
        if (addresses.length < mostArguments) {
            addresses = new long[mostArguments];
        }
    }

    public void run(Kernel kernel, RoutineCall[] calls) {
        for (int offset = 0; offset < width; ) {
            int length = Math.min(tile, width - offset);
            for (RoutineCall call : calls) {
                run(kernel, call, length);
            }
            offset += length;
            for (int buffer = 1; buffer < bufferCount; buffer++) {
                bases[buffer] += length;
            }
        }
    }

    private void run(Kernel kernel, RoutineCall call, int length) {
        for (int i = 0; i < call.arguments.length; i++) {
            addresses[i] = address(call.arguments[i]);
        }
        if (anyOnHeap) {
            stageIn(call, length);
        }
        for (KernelPass pass : call.routine.passes) {
            long[] ofPass = operands.addresses(pass.operands.length);
            for (int i = 0; i < pass.operands.length; i++) {
                ofPass[i] = addresses[pass.operands[i]];
            }
            kernel.multiply(pass.matrix, operands, length);
        }
        if (anyOnHeap) {
            stageOut(call, length);
        }
    }

    private long address(int place) {
        int buffer = VariablePlacement.buffer(place);
        return bases[buffer] + VariablePlacement.index(place) * strides[buffer];
    }

    private void stageIn(RoutineCall call, int length) {
        for (int i = 0; i < call.arguments.length; i++) {
            MemorySegment buffer = buffers[VariablePlacement.buffer(call.arguments[i])];
            if (!buffer.isNative()) {
                if (i < call.routine.inputs) {
                    MemorySegment.copy(buffer, addresses[i] - buffer.address(), memory, staged(i), length);
                }
                addresses[i] = memory.address() + staged(i);
            }
        }
    }

    private void stageOut(RoutineCall call, int length) {
        for (int i = call.routine.inputs; i < call.arguments.length; i++) {
            MemorySegment buffer = buffers[VariablePlacement.buffer(call.arguments[i])];
            if (!buffer.isNative()) {
                MemorySegment.copy(memory, staged(i), buffer, address(call.arguments[i]) - buffer.address(), length);
            }
        }
    }

    private long staged(int argument) {
        return stagingOffset + (long) argument * strides[SCRATCH];
    }
}
