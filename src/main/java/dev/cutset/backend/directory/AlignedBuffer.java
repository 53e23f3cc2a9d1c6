package dev.cutset.backend.directory;

import java.nio.ByteBuffer;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;

/** Memory that direct I/O accepts, borrowed for one call. So there are no more of them than threads on the disks. */
record AlignedBuffer(ByteBuffer bytes) implements AutoCloseable {
    /** Direct I/O starts and ends on multiples of this, in memory and in the file. */
    static final int BLOCK_BYTES = 4096;

    /** A shard that is shorter than this stays in the page cache, where small objects are read soonest. */
    static final int MIN_DIRECT_FILE_BYTES = 128 << 10;

    /** A usual slice, with its checksums and the blocks at its ends. */
    private static final int BYTES = (1 << 20) + 4 * BLOCK_BYTES;

    private static final BlockingQueue<ByteBuffer> IDLE = new ArrayBlockingQueue<>(32);

    static AlignedBuffer borrow() {
        ByteBuffer idle = IDLE.poll();
        return new AlignedBuffer(
                idle != null
                        ? idle.clear()
                        : ByteBuffer.allocateDirect(BYTES + BLOCK_BYTES).alignedSlice(BLOCK_BYTES));
    }

    @Override
    public void close() {
        var _ = IDLE.offer(bytes);
    }
}
