package dev.cutset.maintenance.move;

import java.util.UUID;

/** The plan to move a blob's shard from one disk to another. */
public record ShardMove(UUID blob, int from, int to, MoveReason reason) {
    /** The most pressing first. */
    public enum MoveReason {
        DRAIN,
        CROWDED_ZONE,
        BALANCE
    }
}
