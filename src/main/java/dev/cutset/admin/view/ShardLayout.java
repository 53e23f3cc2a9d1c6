package dev.cutset.admin.view;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Where the n shards of one blob lie, and how each of them is. */
public record ShardLayout(Blob blob, List<ShownShard> shards) {
    public enum ShardState {
        GOOD,
        /** Its backend is down, and expected back. */
        AWAY,
        /** Its backend has failed, or it was never stored. */
        LOST,
        DAMAGED
    }

    /** Its bytes are the payload, L, without checksums and footer. */
    public record ShownShard(
            int index, @Nullable String backend, @Nullable String zone, long bytes, ShardState state) {}

    public static ShardLayout of(Blob blob, ClusterView view) {
        long bytes = blob.geometry().shardBytes();
        return new ShardLayout(
                blob,
                IntStream.range(0, blob.code().n())
                        .mapToObj(index -> blob.slot(index)
                                .map(slot -> new ShownShard(
                                        index,
                                        view.nameOf(slot.disk()),
                                        view.mounted(slot.disk())
                                                .map(MountedDisk::zone)
                                                .orElse(null),
                                        bytes,
                                        stateOf(slot, view)))
                                .orElseGet(() -> new ShownShard(index, null, null, bytes, ShardState.LOST)))
                        .toList());
    }

    public long goodShards() {
        return shards.stream().filter(shard -> shard.state() == ShardState.GOOD).count();
    }

    private static ShardState stateOf(Slot slot, ClusterView view) {
        if (view.isLost(slot.disk())) {
            return ShardState.LOST;
        }
        if (slot.damaged()) {
            return ShardState.DAMAGED;
        }
        return view.isAvailable(slot.disk()) ? ShardState.GOOD : ShardState.AWAY;
    }
}
