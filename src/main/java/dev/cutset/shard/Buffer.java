package dev.cutset.shard;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Native memory on loan from the pool, with whatever its last user left in it. It is counted by reference, because a
 * read that has timed out may still land in it: whoever hands it to another thread retains it for that thread.
 */
public final class Buffer implements AutoCloseable {
    record NativeBlock(Arena arena, MemorySegment memory) {}

    private final BufferPool pool;
    private final NativeBlock block;
    private final MemorySegment segment;
    private final AtomicInteger references = new AtomicInteger(1);

    Buffer(BufferPool pool, NativeBlock block, long bytes) {
        this.pool = pool;
        this.block = block;
        this.segment = block.memory().asSlice(0, bytes);
    }

    public MemorySegment segment() {
        return segment;
    }

    public void retain() {
        if (references.getAndIncrement() <= 0) {
            throw new IllegalStateException("The buffer has gone back to the pool");
        }
    }

    /** Drops one reference. */
    @Override
    public void close() {
        if (references.decrementAndGet() == 0) {
            pool.takeBack(block);
        }
    }
}
