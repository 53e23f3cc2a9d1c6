package dev.cutset.maintenance.move;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.maintenance.move.MovePlanner.MoveGoal;
import dev.cutset.repair.BlobWorkers;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairQueue;
import dev.cutset.repair.RepairSettings;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Works through the blobs that have a shard to move, under repair's rate limit and pause: first for drains and crowded
 * zones, then for the {@link Rebalance}. What is left to do follows from the spreads, so a restart misses nothing. A
 * blob that fails is passed over until the next round.
 */
@Component
public final class ShardMover implements Chore, AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(ShardMover.class);
    private static final Duration REST_AFTER_FAILURE = Duration.ofSeconds(5);
    private static final Duration TICK = Duration.ofSeconds(1);

    private final Catalog catalog;
    private final Cluster cluster;
    private final RepairQueue queue;
    private final RepairControl control;
    private final ShardCopies copies;
    private final Rebalance rebalance;
    private final Clock clock;
    private final int workerCount;
    private final BlobWorkers workers;

    private MoveRound round;

    /** Whether a rebalance has been this gateway's to do in every step of the round. */
    private boolean roundRebalanced = true;

    private Instant nextRound = Instant.MIN;
    private volatile boolean roundMoved;
    private volatile @Nullable Instant roundFailedAt;
    private volatile String lastFailure = "";

    ShardMover(
            Catalog catalog,
            Cluster cluster,
            RepairQueue queue,
            RepairControl control,
            ShardCopies copies,
            Rebalance rebalance,
            RepairSettings settings,
            Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.queue = queue;
        this.control = control;
        this.copies = copies;
        this.rebalance = rebalance;
        this.clock = clock;
        this.workerCount = settings.workers();
        this.workers = new BlobWorkers("move", workerCount, queue, clock);
        this.round = new MoveRound(catalog, workerCount);
    }

    /** Why a copy failed in this round or the last; empty if none did. */
    String lastFailure() {
        return lastFailure;
    }

    /** For the cluster as it is now. */
    public MovePlanner planner() {
        ClusterView view = cluster.view();
        List<Spread> spreads = catalog.spreads().all();
        DiskShares shares = new DiskShares(view, spreads);
        return new MovePlanner(view, shares, rebalance.review(view, spreads, shares));
    }

    @Override
    public boolean step() throws IOException {
        if (clock.instant().isBefore(nextRound)) {
            return false;
        }
        control.refresh();
        if (control.budget().isHalted()) {
            return false;
        }
        ClusterView view = cluster.view();
        List<Spread> spreads = catalog.spreads().all();
        DiskShares shares = new DiskShares(view, spreads);
        List<Integer> uneven = rebalance.review(view, spreads, shares);
        roundRebalanced &= !uneven.isEmpty();
        List<ShardMove> moves = nextMoves(view, spreads, new MovePlanner(view, shares, uneven), !uneven.isEmpty());
        if (moves.isEmpty()) {
            if (roundRebalanced && Stream.of(MoveGoal.values()).noneMatch(round::hasPursued)) {
                rebalance.giveUp(view, shares);
            }
            return endRound();
        }
        List<UUID> claimed = queue.claim(moves.stream().map(ShardMove::blob).toList());
        moves.stream()
                .filter(move -> claimed.contains(move.blob()))
                .forEach(move -> workers.start(List.of(move.blob()), () -> move(move)));
        while (!workers.tend(0, TICK)) {
            if (!uneven.isEmpty()) {
                rebalance.renewLease();
            }
        }
        return true;
    }

    private List<ShardMove> nextMoves(
            ClusterView view, List<Spread> spreads, MovePlanner planner, boolean rebalancing) {
        List<ShardMove> moves =
                mayRequireMoves(view) ? round.nextBatch(spreads, planner, MoveGoal.REQUIRED) : List.of();
        if (moves.isEmpty() && rebalancing) {
            moves = round.nextBatch(spreads, planner, MoveGoal.FILL);
        }
        if (moves.isEmpty() && rebalancing && !(round.hasPursued(MoveGoal.FILL) && roundMoved)) {
            moves = round.nextBatch(spreads, planner, MoveGoal.RELIEVE);
        }
        return moves;
    }

    private boolean mayRequireMoves(ClusterView view) {
        return view.current().stream().anyMatch(Disk::draining)
                || cluster.clients().stream()
                                .map(BackendClient::zone)
                                .distinct()
                                .count()
                        < cluster.clients().size();
    }

    private boolean endRound() {
        boolean again = roundMoved;
        Instant failedAt = roundFailedAt;
        if (failedAt != null) {
            log.warn("A shard could not be moved, and will be tried again: {}", lastFailure);
            nextRound = failedAt.plus(REST_AFTER_FAILURE);
            again = !clock.instant().isBefore(nextRound);
        } else {
            noteFailure("");
        }
        round = new MoveRound(catalog, workerCount);
        roundRebalanced = true;
        roundMoved = false;
        roundFailedAt = null;
        return again;
    }

    private void move(ShardMove move) {
        try {
            if (copies.move(move, control.yieldingPace())) {
                roundMoved = true;
            }
        } catch (IOException | RuntimeException e) {
            roundFailedAt = clock.instant();
            noteFailure(e instanceof IOException ? String.valueOf(e.getMessage()) : e.toString());
        }
    }

    private void noteFailure(String failure) {
        lastFailure = failure;
        rebalance.noteFailure(failure);
    }

    @Override
    public void close() {
        workers.close();
    }
}
