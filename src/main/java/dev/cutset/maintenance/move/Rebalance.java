package dev.cutset.maintenance.move;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.JobLease;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.cluster.BackendRoster;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.maintenance.move.MovePlanner.MoveGoal;
import dev.cutset.maintenance.move.RebalanceProgress.BackendShare;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairQueue;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Decides when the {@link ShardMover} evens the backends out. A backend is <em>uneven</em> from when it is 10% off its
 * {@link DiskShares share} until it is within 3%, and every such move has an uneven backend at one end. The catalog
 * keeps which they are, so a rebalance goes on after a kill, on whichever gateway takes its lease.
 */
@Component
public final class Rebalance {
    static final double START_AT = 0.10;
    static final double STOP_AT = 0.03;

    private static final Logger log = LoggerFactory.getLogger(Rebalance.class);
    private static final SettingKey<RebalanceState> STATE = SettingKey.of("rebalance", RebalanceState.class);
    private static final Duration LEASE = Duration.ofSeconds(20);

    /**
     * The rebalance as the catalog keeps it.
     *
     * @param uneven none once it has ended
     * @param stuckAt the {@link DiskShares#fingerprint} at which no shard was small enough to help, or 0
     */
    record RebalanceState(List<Integer> uneven, long bytesMoved, int stuckAt) {}

    private final Catalog catalog;
    private final Cluster cluster;
    private final StoredFormat format;
    private final RepairQueue queue;
    private final RepairControl control;
    private final JobLease lease;
    private volatile String lastFailure = "";

    Rebalance(
            Catalog catalog,
            Cluster cluster,
            StoredFormat format,
            RepairQueue queue,
            RepairControl control,
            Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.format = format;
        this.queue = queue;
        this.control = control;
        this.lease = new JobLease(catalog, STATE.name(), cluster.gateway(), clock, LEASE);
    }

    /** Assessed afresh, so it is running from the moment that a backend has been added. */
    public RebalanceProgress progress() {
        ClusterView view = cluster.refresh();
        List<Spread> spreads = catalog.spreads().all();
        DiskShares shares = new DiskShares(view, spreads);
        RebalanceState state = next(stored(), view, spreads, shares);
        boolean running = !state.uneven.isEmpty();
        long over = state.uneven.stream()
                .mapToLong(disk -> Math.max(0, shares.excessBytes(disk)))
                .sum();
        long under = state.uneven.stream()
                .mapToLong(disk -> Math.max(0, -shares.excessBytes(disk)))
                .sum();
        return new RebalanceProgress(
                running,
                Math.max(over, under),
                state.bytesMoved,
                running
                        ? obstacle(view, spreads, shares)
                                .or(() -> setback(state, view, shares))
                                .orElse("")
                        : "",
                shares.disks().stream()
                        .map(disk ->
                                new BackendShare(view.nameOf(disk), shares.usedBytes(disk), shares.shareBytes(disk)))
                        .toList());
    }

    /** Starts or ends the rebalance as need be, and returns the uneven disks if this gateway may move shards for them now. */
    List<Integer> review(ClusterView view, List<Spread> spreads, DiskShares shares) {
        RebalanceState before = stored();
        RebalanceState state = next(before, view, spreads, shares);
        if ((before.uneven.isEmpty() && state.uneven.isEmpty()) || !lease.hold()) {
            return List.of();
        }
        if (!state.equals(before)) {
            save(state.uneven, 0);
        }
        return obstacle(view, spreads, shares).isEmpty() ? state.uneven : List.of();
    }

    private RebalanceState next(RebalanceState before, ClusterView view, List<Spread> spreads, DiskShares shares) {
        boolean running = !before.uneven.isEmpty();
        if (!format.isCurrent() || !shares.away().isEmpty() || (!running && before.stuckAt == shares.fingerprint())) {
            return before;
        }
        List<Integer> uneven = shares.disks().stream()
                .filter(disk -> Math.abs(shares.excess(disk)) > (before.uneven.contains(disk) ? STOP_AT : START_AT))
                .toList();
        if (!running
                && uneven.stream().noneMatch(disk -> shares.isBeyondChance(disk) || isNewcomer(disk, view, shares))) {
            return before;
        }
        RebalanceState state = new RebalanceState(uneven, running ? before.bytesMoved : 0, 0);
        MovePlanner planner = new MovePlanner(view, shares, uneven);
        boolean hasWork = !uneven.isEmpty()
                && (refusingWrites(state, view, shares).isPresent()
                        || queue.hasWork(view, spreads)
                        || spreads.stream()
                                .anyMatch(spread -> planner.hasMove(spread, MoveGoal.FILL)
                                        || planner.hasMove(spread, MoveGoal.RELIEVE)));
        return hasWork ? state : new RebalanceState(List.of(), before.bytesMoved, 0);
    }

    /** Whoever has just added a backend expects it to fill, however little is stored. */
    private boolean isNewcomer(int disk, ClusterView view, DiskShares shares) {
        return shares.usedBytes(disk) == 0 && BackendRoster.in(catalog).added().containsKey(view.nameOf(disk));
    }

    /** What no shard moves under. */
    private Optional<String> obstacle(ClusterView view, List<Spread> spreads, DiskShares shares) {
        if (control.isPaused()) {
            return Optional.of("Repair is paused, and the rebalance with it.");
        }
        if (!shares.away().isEmpty()) {
            return Optional.of(
                    "It goes on when " + String.join(", ", shares.away()) + " can be reached again, or has failed.");
        }
        return queue.hasWork(view, spreads) ? Optional.of("Repair comes first.") : Optional.empty();
    }

    /** What holds up only some moves. */
    private Optional<String> setback(RebalanceState state, ClusterView view, DiskShares shares) {
        String failure = lastFailure;
        return refusingWrites(state, view, shares)
                .or(() -> failure.isEmpty()
                        ? Optional.empty()
                        : Optional.of("A copy failed, and will be tried again: " + failure));
    }

    private static Optional<String> refusingWrites(RebalanceState state, ClusterView view, DiskShares shares) {
        return state.uneven.stream()
                .filter(disk -> shares.excessBytes(disk) < 0)
                .flatMap(disk -> view.mounted(disk).stream())
                .filter(mounted -> !view.writable().contains(mounted))
                .flatMap(mounted ->
                        mounted.client().writeProblem().map(problem -> mounted.name() + ": " + problem).stream())
                .findFirst();
    }

    /** Ends a rebalance for which a whole round has found no shard to move, until something changes. */
    void giveUp(ClusterView view, DiskShares shares) {
        if (refusingWrites(stored(), view, shares).isEmpty()) {
            save(List.of(), shares.fingerprint());
        }
    }

    private void save(List<Integer> uneven, int stuckAt) {
        RebalanceState before = catalog.write(transaction -> {
            RebalanceState old = stored();
            boolean starts = old.uneven.isEmpty() && !uneven.isEmpty();
            transaction.set(STATE, new RebalanceState(uneven, starts ? 0 : old.bytesMoved, stuckAt));
            return old;
        });
        if (before.uneven.isEmpty() && !uneven.isEmpty()) {
            log.info(
                    "Rebalancing, for {}",
                    uneven.stream().map(cluster.view()::nameOf).collect(Collectors.joining(", ")));
        } else if (!before.uneven.isEmpty() && uneven.isEmpty()) {
            log.info("The rebalance has ended, having moved {} bytes", before.bytesMoved);
        }
    }

    /** In the write that completes a move, so that the count is exact whenever a gateway dies. */
    void count(Transaction transaction, long bytes) {
        RebalanceState state = stored();
        if (!state.uneven.isEmpty()) {
            transaction.set(STATE, new RebalanceState(state.uneven, state.bytesMoved + bytes, 0));
        }
    }

    void renewLease() {
        lease.hold();
    }

    void noteFailure(String failure) {
        lastFailure = failure;
    }

    private RebalanceState stored() {
        return catalog.settings().get(STATE).orElseGet(() -> new RebalanceState(List.of(), 0, 0));
    }
}
