package dev.cutset.blob.read;

import dev.cutset.backend.Backend;
import dev.cutset.blob.read.ShardStandings.ShardInReach;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardReader;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** A verified read of a run of one slice's sub-chunks, into their own places in a slice-sized buffer. */
final class SliceRead implements AutoCloseable {
    final ShardInReach source;
    final boolean whole;
    final CompletableFuture<?> result;
    final Buffer buffer;
    private final Blob blob;
    private final Geometry geometry;
    private final int stripe;

    SliceRead(ShardStandings shards, ShardInReach source, int stripe, int firstSubChunk, int endSubChunk) {
        this.source = source;
        this.blob = shards.blob();
        this.geometry = shards.geometry;
        this.stripe = stripe;
        this.whole = endSubChunk - firstSubChunk == geometry.l();
        this.buffer = shards.context.buffers().take(geometry.sliceBytes(0));
        MountedDisk mounted = source.mounted();
        this.result = mounted.client()
                .submit(mounted.blamingFairly(backend -> read(backend, firstSubChunk, endSubChunk)), buffer);
    }

    int index() {
        return source.slot().index();
    }

    private MemorySegment slice() {
        return buffer.segment();
    }

    private boolean read(Backend backend, int first, int end) throws IOException {
        ShardId id = source.slot().shardOf(blob.id());
        try (ShardReader reader = new ShardReader(backend.open(id), id, geometry)) {
            if (whole) {
                reader.readSlice(stripe, slice());
            } else {
                reader.readSubChunks(
                        stripe,
                        IntStream.range(first, end).toArray(),
                        slice().asSlice((long) first * geometry.width(stripe)),
                        slice().asSlice(geometry.payloadBytes(stripe)),
                        _ -> {});
            }
        }
        // A shard of one stripe can be held to its write-time checksum in time to decode around it.
        if (whole
                && geometry.stripes() == 1
                && new ShardChecksums(blob.id(), index(), geometry).chain(ShardChecksums.CHAIN_START, 0, slice())
                        != blob.checksums().get(index())) {
            throw ShardStandings.differsFromWritten();
        }
        return true;
    }

    @Override
    public void close() {
        result.cancel(false);
        buffer.close();
    }
}
