package dev.cutset.maintenance.move;

import dev.cutset.blob.DamageReports;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.BackendHandle;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.ShardPlacement;
import dev.cutset.cluster.ShardUpload;
import dev.cutset.object.Namespace;
import dev.cutset.repair.RepairQueue;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.execute.SliceChain;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardReader;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.springframework.stereotype.Component;

/** Moves one shard of a blob: a verified copy under a new name, which takes the old one's place once it is durable. */
@Component
public record ShardCopies(
        Catalog catalog,
        Cluster cluster,
        RepairQueue queue,
        ShardIntents intents,
        Namespace namespace,
        DamageReports damage,
        BufferPool buffers,
        RandomIds ids) {

    /** The caller has claimed the blob, and this releases it. Says whether a shard moved. */
    public boolean move(UUID id, Pace pace) throws IOException {
        boolean released = false;
        try {
            Blob blob = catalog.blobs().find(id).orElse(null);
            MoveOptions moves = blob == null ? null : MoveOptions.of(cluster.view(), blob);
            MountedDisk from = moves == null ? null : moves.source().orElse(null);
            if (blob == null || moves == null || from == null) {
                return false;
            }
            Slot slot = blob.slots().stream()
                    .filter(held -> held.disk() == from.number())
                    .findFirst()
                    .orElseThrow();
            PlacedShard source = new PlacedShard(from, slot.shardOf(id));
            PlacedShard target =
                    new PlacedShard(target(blob, moves, from), new ShardId(id, slot.index(), ids.nextEdition()));
            Garbage intent;
            try {
                intent = intents.write(
                        id,
                        blob.owner(),
                        List.of(target.slot()),
                        _ -> copy(namespace.footerOf(blob), source, target, pace));
            } catch (DamagedShardException e) {
                damage.report(id, slot, String.valueOf(e.getMessage())); // which makes it a matter for repair
                return false;
            }
            boolean moved = catalog.write(transaction -> {
                queue.release(transaction, id);
                return intents.handOver(transaction, blob, intent);
            });
            released = true;
            return moved;
        } finally {
            if (!released) {
                catalog.update(transaction -> queue.release(transaction, id));
            }
        }
    }

    private static MountedDisk target(Blob blob, MoveOptions moves, MountedDisk from) throws IOException {
        List<MountedDisk> allowed = moves.targets(from);
        List<Integer> excluded = moves.view().writable().stream()
                .filter(mounted -> !allowed.contains(mounted))
                .map(MountedDisk::number)
                .toList();
        return new ShardPlacement(
                        moves.view(), blob.id(), blob.code(), blob.geometry().footerOffset())
                .choose(1, moves.zonesWithout(from.number()), excluded).stream()
                        .findFirst()
                        .orElseThrow(() -> new IOException("no backend has room for a shard of "
                                + blob.geometry().shardBytes() + " bytes"));
    }

    private void copy(Footer footer, PlacedShard source, PlacedShard target, Pace pace) throws IOException {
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
            upload.holder().client().noteFailedWrite(e);
            throw new IOException(upload.holder().name() + " did not take it: " + e.getMessage(), e);
        }
    }
}
