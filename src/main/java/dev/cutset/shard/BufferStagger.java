package dev.cutset.shard;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * Starts large buffers at different places in a page. A kernel reads the same offset of many buffers in step. If they
 * all start alike, as large allocations do, they compete for one set of the processor's cache.
 */
public final class BufferStagger {
    private static final int LINE_BYTES = 64;
    private static final int PAGE_BYTES = 4096;

    /** An odd number of lines, so that 64 turns reach every line of a page. */
    private static final int STEP_BYTES = 17 * LINE_BYTES;

    /** From here on, the page that staggering may waste is at most a sixteenth. */
    private static final int LARGE_BYTES = 16 * PAGE_BYTES;

    private BufferStagger() {}

    /** The distance between slices of this size that share one buffer. */
    public static long stride(long sliceBytes) {
        return sliceBytes < LARGE_BYTES
                ? Math.ceilDiv(sliceBytes, LINE_BYTES) * LINE_BYTES
                : sliceBytes + Math.floorMod(STEP_BYTES - sliceBytes, PAGE_BYTES);
    }

    static MemorySegment allocate(Arena arena, long bytes, long turn) {
        if (bytes < LARGE_BYTES) {
            return arena.allocate(bytes, LINE_BYTES);
        }
        MemorySegment room = arena.allocate(bytes + PAGE_BYTES, LINE_BYTES);
        return room.asSlice(Math.floorMod(turn * STEP_BYTES - room.address(), PAGE_BYTES), bytes);
    }
}
