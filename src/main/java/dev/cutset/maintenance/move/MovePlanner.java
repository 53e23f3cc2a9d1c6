package dev.cutset.maintenance.move;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.maintenance.move.ShardMove.MoveReason;
import dev.cutset.repair.SpreadHealth;
import java.util.Collection;
import java.util.Comparator;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the shard of a blob that moves, and the backend that gets it: from the one that is furthest above its share to
 * the one furthest below. Drains go by that too, so that they leave nothing to rebalance. An instance plans one batch.
 */
public final class MovePlanner {
    /** Keeps a code's groups on their machines, and spares the links between zones. Like the next, a fraction of a share. */
    private static final double SAME_ZONE_BONUS = 0.05;

    /** Keeps a spread's blobs together, so that moves do not multiply the spreads. */
    private static final double SAME_WAY_BONUS = 0.02;

    /** Writes wait for room on a full backend. */
    private static final double FULL_SOURCE_BONUS = 1;

    /** In the order in which they are pursued. */
    enum MoveGoal {
        /** Drains, and zones that hold too many shards of a blob. */
        REQUIRED,
        /** The uneven backends that hold too little. They mostly relieve the others by the way. */
        FILL,
        /** Those that still hold too much. */
        RELIEVE
    }

    record MoveWay(MountedDisk from, MountedDisk to, MoveReason reason) {}

    private final ClusterView view;
    private final DiskShares shares;
    private final Collection<Integer> uneven;

    MovePlanner(ClusterView view, DiskShares shares, Collection<Integer> uneven) {
        this.view = view;
        this.shares = shares;
        this.uneven = uneven;
    }

    /** Whether a blob of the spread's average size has a move towards the goal. */
    boolean hasMove(Spread spread, MoveGoal goal) {
        SpreadHealth health = SpreadHealth.of(spread, view);
        // Repair is the more urgent, and gets the first pick of the spare backends.
        boolean free = goal == MoveGoal.REQUIRED
                ? health.outlook() != SpreadHealth.RepairProspect.REPAIRABLE
                : health.lost() == 0 && !spread.standIn();
        return free
                && ways(MoveOptions.of(view, spread), Math.ceilDiv(spread.shardBytes(), spread.blobs()), goal)
                        .findAny()
                        .isPresent();
    }

    /** The move towards the first goal that the blob has one for. */
    public Optional<ShardMove> plan(Blob blob) {
        return Stream.of(MoveGoal.values())
                .flatMap(goal -> plan(blob, goal, null).stream())
                .findFirst();
    }

    /** Counts the move as done. {@code last} is that of the blob before it in the spread. */
    Optional<ShardMove> plan(Blob blob, MoveGoal goal, @Nullable ShardMove last) {
        long bytes = blob.geometry().shardBytes();
        Optional<MoveWay> best = ways(MoveOptions.of(view, blob), bytes, goal)
                .min(Comparator.comparing((MoveWay way) -> !view.hasRoomFor(way.to, bytes))
                        .thenComparing(MoveWay::reason)
                        .thenComparingDouble(way -> -merit(way, last)));
        best.ifPresent(way -> shares.note(way.from.number(), way.to.number(), bytes));
        return best.map(way -> new ShardMove(blob.id(), way.from.number(), way.to.number(), way.reason));
    }

    private Stream<MoveWay> ways(MoveOptions options, long shardBytes, MoveGoal goal) {
        return options.sources().stream()
                .filter(from -> switch (goal) {
                    case REQUIRED -> options.reasonToLeave(from) != MoveReason.BALANCE;
                    case FILL -> shares.excessBytes(from.number()) > 0;
                    case RELIEVE -> isUneven(from);
                })
                .flatMap(from -> options.targets(from).stream()
                        .filter(to -> goal != MoveGoal.FILL || isUneven(to))
                        .filter(to -> goal == MoveGoal.REQUIRED
                                || (shares.isEvenedBy(from.number(), to.number(), shardBytes)
                                        && view.hasRoomFor(to, shardBytes)))
                        .map(to -> new MoveWay(from, to, options.reasonToLeave(from))));
    }

    private boolean isUneven(MountedDisk disk) {
        return uneven.contains(disk.number()) && Math.abs(shares.excess(disk.number())) > Rebalance.STOP_AT;
    }

    private double merit(MoveWay way, @Nullable ShardMove last) {
        boolean sameWay = last != null && last.from() == way.from.number() && last.to() == way.to.number();
        return shares.excess(way.from.number())
                - shares.excess(way.to.number())
                + (way.from.zone().equals(way.to.zone()) ? SAME_ZONE_BONUS : 0)
                + (sameWay ? SAME_WAY_BONUS : 0)
                + (view.hasRoomFor(way.from, 0) ? 0 : FULL_SOURCE_BONUS);
    }
}
