package dev.cutset.shard;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.Optional;

/** A shard being written. It has no name on its backend until it is committed. */
public interface ShardSink extends Closeable {
    /** Appends the bytes. The caller may reuse them once this returns. */
    void write(MemorySegment bytes) throws IOException;

    /** Gives the shard its name, and returns once both would survive a power loss. */
    void commit() throws IOException;

    /** Like {@link #commit}, except that it may leave the name to be synced later, together with others. */
    default Optional<UnsyncedName> commitInBatch() throws IOException {
        commit();
        return Optional.empty();
    }

    /** Discards the shard unless it was committed. Another thread may call this to abandon a write in progress. */
    @Override
    void close() throws IOException;
}
