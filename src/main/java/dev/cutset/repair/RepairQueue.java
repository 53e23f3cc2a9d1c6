package dev.cutset.repair;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.Lease.LeasePurpose;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.repair.SpreadHealth.RepairProspect;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.springframework.stereotype.Component;

/**
 * Decides which blobs are repaired next. The queue is the catalog itself. A blob joins it in the transaction that puts it
 * in a spread which lacks shards, and leaves it in the one that gives it those shards. Leases keep gateways apart, and
 * keep a blob that cannot be repaired out of the others' way.
 */
@Component
public final class RepairQueue {
    public static final Duration LEASE = Duration.ofSeconds(20);

    private static final Duration FIRST_BACKOFF = Duration.ofSeconds(4);
    private static final int BACKOFF_DOUBLINGS = 6;
    private static final int MAX_FAILING_COUNTED = 1000;

    /** Backends that went together can be a probe apart. Waiting for the second lets one repair serve for both. */
    private static final Duration ABOUT_TO_FAIL = Duration.ofSeconds(3);

    /** Small blobs are claimed many at a time; large ones are left for other gateways. */
    private static final int MAX_CLAIM = 128;

    private static final long MAX_CLAIM_BYTES = 128 << 20;

    /** One worker takes so many blobs together, as far as their shards stay within the bytes. */
    private static final int MAX_BATCH = 32;

    private static final long MAX_BATCH_BYTES = 32 << 20;

    private final Catalog catalog;
    private final Cluster cluster;
    private final HealthAssessor assessor;
    private final Duration grace;
    private final Clock clock;

    RepairQueue(Catalog catalog, Cluster cluster, HealthAssessor assessor, BackendProber prober, Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.assessor = assessor;
        this.grace = prober.grace();
        this.clock = clock;
    }

    /**
     * Claims the most endangered blobs: {@code atLeast} of them if there are so many, and more if they are small. Returns
     * them in batches, each for one worker.
     *
     * @param inHand is passed over: a worker gives up its lease a moment before it lets go of the blob
     */
    List<List<UUID>> claimNext(int atLeast, Set<UUID> inHand, boolean batched) {
        ClusterView view = cluster.view();
        List<SpreadHealth> waiting = assessor.spreads(view).stream()
                .filter(health -> health.outlook() == RepairProspect.REPAIRABLE && !isAboutToLoseMore(health, view))
                .sorted(Comparator.comparingInt(SpreadHealth::redundancy))
                .toList();
        Map<UUID, SpreadHealth> ids = new LinkedHashMap<>();
        long bytes = 0;
        for (SpreadHealth health : waiting) {
            long typical = typicalShardBytes(health);
            long room = Math.max(
                    atLeast - ids.size(), Math.min(MAX_CLAIM - ids.size(), (MAX_CLAIM_BYTES - bytes) / typical));
            if (room <= 0) {
                break;
            }
            List<UUID> found = catalog.blobs().unclaimedIn(health.spread().id(), clock.instant(), (int) room);
            found.forEach(id -> ids.put(id, health));
            bytes += found.size() * typical;
        }
        List<UUID> claimed =
                claim(ids.keySet().stream().filter(id -> !inHand.contains(id)).toList());

        // The more endangered are spread over all the workers, and wait for no others to be committed.
        Map<Integer, Map<UUID, Long>> byRedundancy = new TreeMap<>();
        for (UUID id : claimed) {
            SpreadHealth health = Objects.requireNonNull(ids.get(id));
            byRedundancy
                    .computeIfAbsent(health.redundancy(), _ -> new LinkedHashMap<>())
                    .put(id, typicalShardBytes(health));
        }
        return byRedundancy.values().stream()
                .flatMap(alike ->
                        inBatches(alike, batched ? Math.min(MAX_BATCH, Math.ceilDiv(alike.size(), atLeast)) : 1)
                                .stream())
                .toList();
    }

    private static long typicalShardBytes(SpreadHealth health) {
        return Math.max(1, health.spread().shardBytes() / health.spread().blobs());
    }

    private static List<List<UUID>> inBatches(Map<UUID, Long> shardBytes, int most) {
        List<List<UUID>> batches = new ArrayList<>();
        long batchBytes = 0;
        for (Map.Entry<UUID, Long> blob : shardBytes.entrySet()) {
            batchBytes += blob.getValue();
            if (batches.isEmpty() || batches.getLast().size() == most || batchBytes > MAX_BATCH_BYTES) {
                batches.add(new ArrayList<>());
                batchBytes = blob.getValue();
            }
            batches.getLast().add(blob.getKey());
        }
        return batches;
    }

    private boolean isAboutToLoseMore(SpreadHealth health, ClusterView view) {
        Instant soon = clock.instant().plus(ABOUT_TO_FAIL);
        return health.spread().good().stream()
                .flatMap(disk -> view.disk(disk).stream())
                .anyMatch(disk -> disk.state() == BackendState.DOWN
                        && disk.since().plus(grace).isBefore(soon));
    }

    /** Takes the lease on those of the blobs that nobody holds. Whoever changes a blob's shards holds it. */
    public List<UUID> claim(List<UUID> blobs) {
        if (blobs.isEmpty()) {
            return blobs;
        }
        Prefetch rows = new Prefetch();
        blobs.forEach(rows::lease);
        return catalog.write(rows, transaction -> {
            List<UUID> claimed = new ArrayList<>();
            for (UUID blob : blobs) {
                Optional<Lease> last = catalog.leases().find(blob);
                if (last.filter(lease -> lease.expires().isAfter(transaction.now()))
                        .isEmpty()) {
                    int attempts = last.map(Lease::attempts).orElse(0);
                    transaction.put(new Lease(
                            blob,
                            LeasePurpose.REPAIR,
                            cluster.gateway(),
                            transaction.now().plus(LEASE),
                            attempts,
                            ""));
                    claimed.add(blob);
                }
            }
            return claimed;
        });
    }

    public void renew(Collection<UUID> blobs) {
        catalog.update(transaction -> blobs.forEach(blob -> own(blob)
                .ifPresent(
                        lease -> transaction.put(lease.until(transaction.now().plus(LEASE))))));
    }

    /** Changes the notes of those of these leases that this gateway still holds. */
    void note(Map<UUID, String> notes) {
        catalog.update(transaction -> notes.forEach((blob, note) -> own(blob)
                .ifPresent(lease -> transaction.put(
                        new Lease(blob, lease.purpose(), lease.holder(), lease.expires(), lease.attempts(), note)))));
    }

    public void release(Transaction transaction, UUID blob) {
        own(blob).ifPresent(transaction::remove);
    }

    /** Leaves the blob alone for a time that doubles with each failure. */
    void backOff(Transaction transaction, UUID blob, String problem) {
        own(blob).ifPresent(lease -> {
            Duration rest = FIRST_BACKOFF.multipliedBy(1L << Math.min(lease.attempts(), BACKOFF_DOUBLINGS));
            transaction.put(new Lease(
                    blob,
                    LeasePurpose.BACKOFF,
                    lease.holder(),
                    transaction.now().plus(rest),
                    lease.attempts() + 1,
                    problem));
        });
    }

    /** Whether other work should stand back. Repairs that keep failing do not count: they may wait for the room that it makes. */
    public boolean hasWork(ClusterView view, List<Spread> spreads) {
        long repairable = spreads.stream()
                .filter(spread -> SpreadHealth.of(spread, view).outlook() == RepairProspect.REPAIRABLE)
                .mapToLong(Spread::blobs)
                .sum();
        return repairable > 0 && repairable > backingOff(MAX_FAILING_COUNTED).size();
    }

    /** Blobs whose last repair failed, soonest retry first. The note has the reason. */
    public List<Lease> backingOff(int limit) {
        return catalog.leases().held(LeasePurpose.BACKOFF, clock.instant(), limit);
    }

    private Optional<Lease> own(UUID blob) {
        return catalog.leases()
                .find(blob)
                .filter(lease ->
                        lease.purpose() == LeasePurpose.REPAIR && lease.holder().equals(cluster.gateway()));
    }
}
