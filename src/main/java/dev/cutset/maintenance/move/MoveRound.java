package dev.cutset.maintenance.move;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.maintenance.move.MovePlanner.MoveGoal;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** One walk over the spreads, which offers each of their blobs once for each goal. */
final class MoveRound {
    private static final int MAX_BLOBS = 32;
    private static final long MAX_BYTES = 64 << 20;

    private record SpreadGoal(UUID spread, MoveGoal goal) {}

    private static final class SpreadWalk {
        @Nullable
        UUID lastBlob;

        @Nullable
        ShardMove lastMove;

        boolean ended;
    }

    private final Catalog catalog;
    private final int workers;
    private final Map<SpreadGoal, SpreadWalk> walks = new HashMap<>();
    private final Set<MoveGoal> pursued = EnumSet.noneOf(MoveGoal.class);

    MoveRound(Catalog catalog, int workers) {
        this.catalog = catalog;
        this.workers = workers;
    }

    /** Whether any move has been planned for the goal. */
    boolean hasPursued(MoveGoal goal) {
        return pursued.contains(goal);
    }

    /** The next moves; none once the round has no more for this goal. */
    List<ShardMove> nextBatch(List<Spread> spreads, MovePlanner planner, MoveGoal goal) {
        List<ShardMove> moves = new ArrayList<>();
        long bytes = 0;
        for (Spread spread : spreads) {
            SpreadWalk walk = walks.computeIfAbsent(new SpreadGoal(spread.id(), goal), _ -> new SpreadWalk());
            while (!walk.ended && planner.hasMove(spread, goal)) {
                List<Blob> page = catalog.blobs().inSpread(spread.id(), walk.lastBlob, MAX_BLOBS);
                for (Blob blob : page) {
                    walk.lastBlob = blob.id();
                    ShardMove move = planner.plan(blob, goal, walk.lastMove).orElse(null);
                    if (move != null) {
                        pursued.add(goal);
                        walk.lastMove = move;
                        moves.add(move);
                        bytes += blob.geometry().shardBytes();
                    }
                    if (moves.size() == MAX_BLOBS || (bytes >= MAX_BYTES && moves.size() >= workers)) {
                        return moves;
                    }
                }
                walk.ended = page.size() < MAX_BLOBS;
            }
            // A drain may be ordered at any time, and must not wait for the next round.
            walk.ended |= goal != MoveGoal.REQUIRED;
        }
        return moves;
    }
}
