package dev.cutset.shard;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;

/** The bytes of a stored shard, unverified. Safe for concurrent reads, and for a close during one. */
public interface ShardSource extends Closeable {
    long size() throws IOException;

    /** Says that these bytes are about to be read, so that a disk can fetch several runs at once. Only a hint. */
    default void expect(long position, long length) throws IOException {}

    /**
     * Fills the target from the given position.
     *
     * @throws DamagedShardException if the shard is missing or ends too soon
     */
    void read(long position, MemorySegment target) throws IOException;
}
