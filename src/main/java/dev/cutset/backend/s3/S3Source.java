package dev.cutset.backend.s3;

import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.NoSuchFileException;
import java.util.function.LongConsumer;

/** A shard's object, read with one ranged GET at a time. */
record S3Source(S3Backend backend, BucketPrefix store, String name) implements ShardSource {
    @Override
    public long size() throws IOException {
        try {
            return store.size(name);
        } catch (NoSuchFileException e) {
            throw missing(e);
        }
    }

    @Override
    public void read(long position, MemorySegment target) throws IOException {
        read(position, target, _ -> {});
    }

    void read(long position, MemorySegment target, LongConsumer onArrival) throws IOException {
        try {
            if (target.byteSize() > 0) {
                store.read(name, position, target, onArrival);
            }
        } catch (NoSuchFileException e) {
            throw missing(e);
        }
    }

    /** A shard counts as missing only while the rest of the backend is there. */
    private DamagedShardException missing(NoSuchFileException cause) throws IOException {
        backend.requireMarker();
        return new DamagedShardException("the object is missing", cause);
    }

    @Override
    public void close() {}
}
