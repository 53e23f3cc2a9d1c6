package dev.cutset.maintenance.move;

import dev.cutset.blob.DamageReports;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.RandomIds;
import dev.cutset.maintenance.move.ShardMove.MoveReason;
import dev.cutset.object.CopyFooters;
import dev.cutset.repair.RepairQueue;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Footer;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import org.springframework.stereotype.Component;

/** Moves one shard of a blob: a verified copy under a new name, which takes the old one's place once it is durable. */
@Component
public record ShardCopies(
        Catalog catalog,
        Cluster cluster,
        RepairQueue queue,
        ShardIntents intents,
        CopyFooters footers,
        DamageReports damage,
        ShardTransfers transfers,
        Rebalance rebalance,
        RandomIds ids) {

    /** The caller has claimed the blob, and this releases it. Says whether the shard moved. */
    public boolean move(ShardMove move, Pace pace) throws IOException {
        UUID id = move.blob();
        boolean released = false;
        try {
            ClusterView view = cluster.view();
            Blob blob = catalog.blobs().find(id).orElse(null);
            MountedDisk from = view.readable(move.from()).orElse(null);
            MountedDisk to = view.readable(move.to()).orElse(null);
            if (blob == null
                    || from == null
                    || to == null
                    || !MoveOptions.of(view, blob).allows(from, to)) {
                return false;
            }
            long bytes = blob.geometry().shardBytes();
            if (!view.hasRoomFor(to, bytes)) {
                throw new IOException("no backend has room for a shard of " + bytes + " bytes");
            }
            Slot slot = blob.slots().stream()
                    .filter(held -> held.disk() == from.number())
                    .findFirst()
                    .orElseThrow();
            Garbage intent;
            try {
                intent = copy(blob, new PlacedShard(from, slot.shardOf(id)), to, pace);
            } catch (DamagedShardException e) {
                damage.report(id, slot, String.valueOf(e.getMessage())); // which makes it a matter for repair
                return false;
            }
            boolean moved = catalog.write(transaction -> {
                queue.release(transaction, id);
                boolean tookItsPlace = intents.handOver(transaction, blob, intent);
                if (tookItsPlace && move.reason() != MoveReason.DRAIN) {
                    rebalance.count(transaction, bytes);
                }
                return tookItsPlace;
            });
            released = true;
            return moved;
        } finally {
            if (!released) {
                catalog.update(transaction -> queue.release(transaction, id));
            }
        }
    }

    /** A pull can fail for either node, or for the way between them. The gateway's own copy then tells which. */
    private Garbage copy(Blob blob, PlacedShard source, MountedDisk to, Pace pace) throws IOException {
        Footer footer = footers.of(blob);
        TargetWriting throughGateway = target -> transfers.copy(footer, source, target, pace);
        if (!transfers.canPull(source.mounted(), to)) {
            return underIntent(blob, source, to, throughGateway);
        }
        try {
            return underIntent(blob, source, to, target -> transfers.pull(footer, source, target, pace));
        } catch (ShardTransfers.PullFailedException e) {
            Garbage intent = underIntent(blob, source, to, throughGateway);
            transfers.detour(source.mounted(), to, e);
            return intent;
        }
    }

    private interface TargetWriting {
        void write(PlacedShard target) throws IOException;
    }

    private Garbage underIntent(Blob blob, PlacedShard source, MountedDisk to, TargetWriting writing)
            throws IOException {
        PlacedShard target =
                new PlacedShard(to, new ShardId(blob.id(), source.shard().index(), ids.nextEdition()));
        return intents.write(blob.id(), blob.owner(), List.of(target.slot()), _ -> writing.write(target));
    }
}
