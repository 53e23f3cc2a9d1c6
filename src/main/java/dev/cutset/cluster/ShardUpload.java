package dev.cutset.cluster;

import dev.cutset.backend.Backend;
import dev.cutset.backend.node.NodeSink;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.UnsyncedName;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/** One shard on its way to a backend. Each call must have ended before the next starts; close at any time. */
public final class ShardUpload implements AutoCloseable {
    private interface ShardNaming {
        Optional<UnsyncedName> name(ShardSink sink) throws IOException;
    }

    private final MountedDisk mounted;
    private final ShardId shard;
    private final BackendHandle<ShardSink> sink;
    private final AtomicBoolean closed = new AtomicBoolean();

    public ShardUpload(MountedDisk mounted, ShardId shard) {
        this.mounted = mounted;
        this.shard = shard;
        this.sink = new BackendHandle<>(mounted.client(), backend -> backend.create(shard));
        mounted.client().countUploads(1);
    }

    public MountedDisk holder() {
        return mounted;
    }

    public Slot slot() {
        return new Slot(shard.index(), mounted.number(), shard.edition(), false);
    }

    /** Appends a sealed slice, which lies in the given buffer. */
    public CompletableFuture<?> write(MemorySegment slice, Buffer buffer) {
        return mounted.client()
                .submit(
                        backend -> {
                            sink.on(backend).write(slice);
                            return true;
                        },
                        buffer);
    }

    /** Has a node append a slice that it fetches from another. The result is the shard's checksum, extended by it. */
    public CompletableFuture<Integer> pull(
            DiskAddress from, ShardId source, Geometry geometry, int stripe, int chainSoFar) {
        return mounted.client()
                .submit(backend -> ((NodeSink) sink.on(backend)).pull(from, source, geometry, stripe, chainSoFar));
    }

    /** Appends the footer and makes the shard durable, on the disk that it was meant for. */
    public CompletableFuture<?> commit(Footer footer) {
        return end(footer, target -> {
            target.commit();
            return Optional.empty();
        });
    }

    /** Like {@link #commit}, except that it may leave the shard's name to {@link MountedDisk#sync}. */
    public CompletableFuture<Optional<UnsyncedName>> commitInBatch(Footer footer) {
        return end(footer, ShardSink::commitInBatch);
    }

    private CompletableFuture<Optional<UnsyncedName>> end(Footer footer, ShardNaming naming) {
        byte[] encoded = footer.withIndex(shard.index()).encode();
        return mounted.client().submit(backend -> {
            ShardSink target = sink.on(backend);
            target.write(MemorySegment.ofArray(encoded));
            // Before the shard has a name: after a crash, the collector would not look for it on another disk.
            mounted.confirmIdentity();
            Optional<UnsyncedName> left = naming.name(target);
            sink.closeHere();
            takeBackIfAbandoned(backend);
            return left;
        });
    }

    /** The collector may have come and gone since the writer gave up on this shard. */
    private void takeBackIfAbandoned(Backend backend) throws IOException {
        if (closed.get()) {
            backend.delete(List.of(shard));
            throw new IOException("The shard was abandoned");
        }
    }

    /** Discards the shard unless it has been committed. */
    @Override
    public void close() {
        if (closed.compareAndSet(false, true)) {
            mounted.client().countUploads(-1);
        }
        sink.close();
    }
}
