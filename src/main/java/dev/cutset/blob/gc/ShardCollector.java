package dev.cutset.blob.gc;

import dev.cutset.blob.gc.ReadPins.PinnedOwners;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.chore.Chore;
import dev.cutset.chore.StartupStep;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterEnrolment;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/**
 * The only place where a named shard is deleted, and the whole rule for it. A shard may go when all of this holds:
 *
 * <ol>
 *   <li>A garbage record names it. Being absent from the catalog is never enough, so an empty or outdated catalog costs
 *       no data. The record is written in the same catalog write that takes the shard from its blob, or that abandons
 *       its {@link ShardIntents intent}.
 *   <li>No reader that may have seen it is still reading: {@link ReadPins}. No reader ever saw an abandoned shard.
 *   <li>The log on the backends has the record, so that a catalog rebuilt from the log cannot point at the shard:
 *       {@link CollectionGuard}. A writer that abandons its own intent need not wait for that.
 *   <li>The backend has just shown that it still holds the disk that the record names.
 * </ol>
 *
 * <p>A shard's name is never used twice, so a late deletion cannot hit a successor. The record is removed only after the
 * shard, so a crash in between repeats the deletion. Shards on a disk that is away wait for it in a record of their own.
 */
@Component
@Order(ClusterEnrolment.ORDER + 2)
public final class ShardCollector implements Chore, StartupStep {
    private static final Logger log = LoggerFactory.getLogger(ShardCollector.class);
    private static final int PAGE = 100;

    /** An intent is recorded after the last byte, so a live write needs only seconds of this. */
    private static final Duration INTENT_LIFETIME = Duration.ofMinutes(3);

    /** Outlasts the longest backoff, which counts its attempts in the lease. */
    private static final Duration LEASE_MEMORY = Duration.ofHours(1);

    private final Catalog catalog;
    private final Cluster cluster;
    private final ReadPins pins;
    private final ObjectProvider<CollectionGuard> guards;
    private final Clock clock;

    ShardCollector(
            Catalog catalog, Cluster cluster, ReadPins pins, ObjectProvider<CollectionGuard> guards, Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.pins = pins;
        this.guards = guards;
        this.clock = clock;
    }

    /** Where this is the only gateway, whatever was under way before the start is dead. */
    @Override
    public void prepare() {
        if (!catalog.isShared()) {
            Instant future = clock.instant().plus(Duration.ofDays(365));
            boolean more = true;
            while (more) {
                more = forgetLeases(future) || abandonIntents(future);
            }
        }
    }

    @Override
    public boolean step() {
        forgetLeases(clock.instant().minus(LEASE_MEMORY));
        abandonIntents(clock.instant().minus(INTENT_LIFETIME));
        List<Integer> awaited = catalog.garbage().awaitedDisks();
        if (awaited.isEmpty()) {
            return false;
        }
        PinnedOwners holds = pins.ofAllGateways();
        long through =
                guards.stream().mapToLong(CollectionGuard::collectableThrough).reduce(holds.sequence(), Math::min);
        ClusterView view = cluster.view();
        boolean progressed = false;
        for (int disk : awaited) {
            if (disk == Garbage.NO_DISK
                    || view.isGoneForGood(disk)
                    || view.readable(disk).isPresent()) {
                progressed |= collect(firstUnheld(disk, through, holds));
            }
        }
        return progressed;
    }

    private List<Garbage> firstUnheld(int disk, long through, PinnedOwners holds) {
        List<Garbage> page = catalog.garbage().due(disk, through, null, PAGE);
        while (!page.isEmpty()) {
            List<Garbage> free = page.stream()
                    .filter(garbage -> garbage.cause() == Garbage.GarbageCause.ABANDONED || !holds.covers(garbage))
                    .toList();
            if (!free.isEmpty()) {
                return free;
            }
            page = catalog.garbage().due(disk, through, page.getLast(), PAGE);
        }
        return page;
    }

    private boolean abandonIntents(Instant recordedBy) {
        List<Garbage> stale = catalog.garbage().intentsBefore(recordedBy, PAGE).stream()
                .filter(intent -> !isBeingRepaired(intent))
                .toList();
        if (!stale.isEmpty()) {
            catalog.update(transaction -> stale.stream()
                    .filter(catalog.garbage()::stands)
                    .forEach(intent -> transaction.put(intent.abandoned(transaction.sequence(), intent.slots()))));
        }
        return !stale.isEmpty();
    }

    private boolean isBeingRepaired(Garbage intent) {
        return catalog.leases()
                .find(intent.blob())
                .filter(lease -> lease.purpose() == Lease.LeasePurpose.REPAIR
                        && lease.expires().isAfter(clock.instant()))
                .isPresent();
    }

    private boolean forgetLeases(Instant expiredBy) {
        if (catalog.leases().expiredBefore(expiredBy, 1).isEmpty()) {
            return false;
        }
        catalog.update(
                transaction -> catalog.leases().expiredBefore(expiredBy, PAGE).forEach(transaction::remove));
        return true;
    }

    /** Says whether any record changed. */
    boolean collect(List<Garbage> batch) {
        Set<Integer> cleared = delete(batch);
        List<Garbage> done = new ArrayList<>();
        List<Garbage> waiting = new ArrayList<>();
        for (Garbage garbage : batch) {
            List<Slot> remaining = garbage.slots().stream()
                    .filter(slot -> !cleared.contains(slot.disk()))
                    .toList();
            if (remaining.isEmpty()) {
                done.add(garbage);
            } else if (!garbage.waitingWith(remaining).equals(List.of(garbage))) {
                waiting.addAll(garbage.waitingWith(remaining));
            }
        }
        if (done.isEmpty() && waiting.isEmpty()) {
            return false;
        }
        catalog.update(transaction -> {
            done.forEach(transaction::remove);
            waiting.forEach(transaction::put);
        });
        return true;
    }

    /** Returns the disks that no longer hold any of these shards. */
    private Set<Integer> delete(List<Garbage> batch) {
        Map<Integer, List<ShardId>> byDisk = new HashMap<>();
        for (Garbage garbage : batch) {
            for (Slot slot : garbage.slots()) {
                byDisk.computeIfAbsent(slot.disk(), _ -> new ArrayList<>()).add(slot.shardOf(garbage.blob()));
            }
        }
        ClusterView view = cluster.view();
        Set<Integer> cleared = new HashSet<>();
        Map<Integer, CompletableFuture<?>> deletions = new HashMap<>();
        byDisk.forEach((disk, shards) -> {
            if (view.isGoneForGood(disk)) {
                cleared.add(disk);
            }
            view.readable(disk).ifPresent(mounted -> deletions.put(disk, delete(mounted, shards)));
        });
        deletions.forEach((disk, deletion) -> {
            try {
                BackendClient.await(deletion);
                cleared.add(disk);
            } catch (IOException e) {
                log.debug("Garbage stays on {} for now", view.nameOf(disk), e);
            }
        });
        return cleared;
    }

    private static CompletableFuture<?> delete(MountedDisk mounted, List<ShardId> shards) {
        return mounted.client().submit(backend -> {
            mounted.confirmIdentity();
            backend.delete(shards);
            return true;
        });
    }
}
