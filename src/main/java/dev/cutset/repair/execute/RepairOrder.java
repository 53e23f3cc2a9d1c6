package dev.cutset.repair.execute;

import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.coding.RepairPlan;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import java.util.Map;
import java.util.Objects;

/**
 * One attempt at repairing a blob.
 *
 * @param footer for the rebuilt shards, each under its own index; it has the checksums that they must match
 * @param helpers by shard index, as are the newcomers
 * @param newcomers none in a drill, which throws its result away
 */
public record RepairOrder(
        Footer footer, RepairPlan plan, Map<Integer, PlacedShard> helpers, Map<Integer, PlacedShard> newcomers) {
    /** A shard and the backend that has it, or is to have it. */
    public record PlacedShard(MountedDisk mounted, ShardId shard) {
        public Slot slot() {
            return new Slot(shard.index(), mounted.number(), shard.edition(), false);
        }
    }

    public Geometry geometry() {
        return footer.geometry();
    }

    /** For each stripe: what the helpers send, and what the newcomers exchange. */
    public long movedSubChunks() {
        return plan.sentSubChunks() + plan.exchangedSubChunks();
    }

    public PlacedShard helper(int index) {
        return Objects.requireNonNull(helpers.get(index));
    }
}
