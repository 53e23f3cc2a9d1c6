package dev.cutset.maintenance.move;

import dev.cutset.backend.node.NodeBackend;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.BackendHandle;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.ShardUpload;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.execute.SliceChain;
import dev.cutset.repair.remote.NodeDetours;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import dev.cutset.shard.ShardReader;
import java.io.IOException;
import java.time.Clock;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Gets a shard's bytes from one backend to another, and holds them to their checksum from write time before the commit. */
@Component
public final class ShardTransfers {
    private static final Logger log = LoggerFactory.getLogger(ShardTransfers.class);

    static final class PullFailedException extends IOException {
        PullFailedException(@Nullable String message, @Nullable Throwable cause) {
            super(message, cause);
        }
    }

    private final BufferPool buffers;
    private final NodeDetours detours;

    ShardTransfers(BufferPool buffers, Clock clock) {
        this.buffers = buffers;
        this.detours = new NodeDetours(clock);
    }

    boolean canPull(MountedDisk from, MountedDisk to) {
        return from.client().backend() instanceof NodeBackend source
                && to.client().backend() instanceof NodeBackend target
                && !detours.has(target.address(), source.address());
    }

    /** For two nodes that each work for the gateway, and not together: one is of release 1, or cannot reach the other. */
    void detour(MountedDisk from, MountedDisk to, PullFailedException failure) {
        if (detours.add(addressOf(to), addressOf(from))) {
            log.warn(
                    "Shards go from {} to {} through the gateway for {} minutes: {}",
                    from.name(),
                    to.name(),
                    NodeDetours.MEMORY.toMinutes(),
                    failure.getMessage());
        }
    }

    /** Between nodes. The receiver fetches each slice when the gateway says so, and only the footer comes from here. */
    void pull(Footer footer, PlacedShard source, PlacedShard target, Pace pace) throws IOException {
        Geometry geometry = footer.geometry();
        try (ShardUpload upload = new ShardUpload(target.mounted(), target.shard())) {
            int chain = ShardChecksums.CHAIN_START;
            for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
                pace.admit(geometry.payloadBytes(stripe));
                try {
                    chain = BackendClient.await(
                            upload.pull(addressOf(source.mounted()), source.shard(), geometry, stripe, chain));
                } catch (IOException e) {
                    throw new PullFailedException(e.getMessage(), e);
                }
            }
            if (chain != footer.checksums().get(source.shard().index())) {
                throw new PullFailedException("the shard differs from its checksum from write time", null);
            }
            deliver(upload, upload.commit(footer));
        }
    }

    private static DiskAddress addressOf(MountedDisk node) {
        return ((NodeBackend) node.client().backend()).address();
    }

    /** Through the gateway. */
    void copy(Footer footer, PlacedShard source, PlacedShard target, Pace pace) throws IOException {
        Geometry geometry = footer.geometry();
        MountedDisk from = source.mounted();
        try (BufferPool.Reservation _ = buffers.reserve(geometry.sliceBytes(0));
                SliceChain shard = new SliceChain(footer, source.shard().index(), buffers);
                BackendHandle<ShardReader> reader = new BackendHandle<>(
                        from.client(),
                        backend -> new ShardReader(backend.open(source.shard()), source.shard(), geometry));
                ShardUpload upload = new ShardUpload(target.mounted(), target.shard())) {
            for (int next = 0; next < geometry.stripes(); next++) {
                int stripe = next;
                pace.admit(geometry.payloadBytes(stripe));
                BackendClient.BackendCall<Boolean> read = backend -> {
                    reader.on(backend).readSlice(stripe, shard.slice(stripe));
                    return true;
                };
                from.client().call(from.blamingFairly(read), shard.buffer());
                shard.seal(stripe);
                deliver(upload, upload.write(shard.slice(stripe), shard.buffer()));
            }
            if (!shard.isAsWritten()) {
                throw new DamagedShardException("it differs from its checksum from write time");
            }
            deliver(upload, upload.commit(footer));
        }
    }

    private static void deliver(ShardUpload upload, CompletableFuture<?> call) throws IOException {
        try {
            BackendClient.await(call);
        } catch (IOException e) {
            upload.holder().noteFailedWrite(e);
            throw new IOException(upload.holder().name() + " did not take it: " + e.getMessage(), e);
        }
    }
}
