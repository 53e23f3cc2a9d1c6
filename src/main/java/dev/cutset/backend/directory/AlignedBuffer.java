package dev.cutset.backend.directory;

import java.nio.ByteBuffer;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/** Memory that direct I/O accepts, borrowed for one call. */
record AlignedBuffer(ByteBuffer bytes) implements AutoCloseable {
    /** Direct I/O starts and ends on multiples of this, in memory and in the file. */
    static final int BLOCK_BYTES = 4096;

    /** A shard that is shorter than this stays in the page cache, where small objects are read soonest. */
    static final int MIN_DIRECT_FILE_BYTES = 128 << 10;

    /** A usual slice, with its checksums and the blocks at its ends. */
    private static final int BYTES = (1 << 20) + 4 * BLOCK_BYTES;

    /** They come to an eighth of the heap's size at most. */
    private static final int MAX_COUNT = Math.clamp(Runtime.getRuntime().maxMemory() / 8 / BYTES, 1, 256);

    private static final BlockingQueue<ByteBuffer> IDLE = new ArrayBlockingQueue<>(MAX_COUNT);
    private static final Semaphore UNMADE = new Semaphore(MAX_COUNT);

    /** Null if all are in use. The caller then goes through the page cache, rather than wait for a disk that may hang. */
    static @Nullable AlignedBuffer tryBorrow() {
        ByteBuffer idle = IDLE.poll();
        if (idle != null) {
            return new AlignedBuffer(idle.clear());
        }
        try {
            return UNMADE.tryAcquire()
                    ? new AlignedBuffer(
                            ByteBuffer.allocateDirect(BYTES + BLOCK_BYTES).alignedSlice(BLOCK_BYTES))
                    : null;
        } catch (OutOfMemoryError overMaxDirectMemorySize) {
            UNMADE.drainPermits();
            return null;
        }
    }

    @Override
    public void close() {
        IDLE.add(bytes);
    }
}
