package dev.cutset.maintenance.recode;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.StandInCodes;
import dev.cutset.cluster.WriteQuorum;
import dev.cutset.coding.CodeSpec;
import dev.cutset.maintenance.recode.StandInStatus.StandInWrites;
import dev.cutset.repair.BlobWorkers;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairQueue;
import dev.cutset.repair.RepairSettings;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Rewrites the blobs that got a {@link StandInCodes stand-in code} in their buckets' codes, once the backends allow it,
 * under repair's rate limit and pause. They have spreads of their own, so a restart misses none.
 */
@Component
public final class StandInRewrites implements Chore, AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(StandInRewrites.class);
    private static final Duration REST_AFTER_FRUITLESS_ROUND = Duration.ofSeconds(10);
    private static final Duration TICK = Duration.ofSeconds(1);
    private static final int PAGE_BLOBS = 32;

    private final Catalog catalog;
    private final Cluster cluster;
    private final BlobStore blobs;
    private final BlobRewrites rewrites;
    private final RepairQueue queue;
    private final RepairControl control;
    private final Clock clock;
    private final BlobWorkers workers;

    /** The last blob that this round has looked at, by spread. */
    private final Map<UUID, UUID> seen = new HashMap<>();

    private final Set<UUID> walked = new HashSet<>();
    private Instant nextRound = Instant.MIN;
    private volatile boolean roundRewrote;
    private volatile String roundFailure = "";
    private volatile String lastFailure = "";

    StandInRewrites(
            Catalog catalog,
            Cluster cluster,
            BlobStore blobs,
            BlobRewrites rewrites,
            RepairQueue queue,
            RepairControl control,
            RepairSettings settings,
            Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.blobs = blobs;
        this.rewrites = rewrites;
        this.queue = queue;
        this.control = control;
        this.clock = clock;
        this.workers = new BlobWorkers("rewrite", settings.workers(), queue, clock);
    }

    public StandInStatus status() {
        ClusterView view = cluster.view();
        List<Spread> spreads =
                catalog.spreads().all().stream().filter(Spread::standIn).toList();
        List<StandInWrites> writes = new ArrayList<>();
        catalog.buckets().all().stream()
                .collect(Collectors.groupingBy(
                        Bucket::code, LinkedHashMap::new, Collectors.mapping(Bucket::name, Collectors.toList())))
                .forEach((code, buckets) -> blobs.standInFor(code, view)
                        .ifPresent(standIn -> writes.add(new StandInWrites(
                                buckets,
                                code.toString(),
                                standIn.toString(),
                                StandInCodes.overhead(code),
                                StandInCodes.overhead(standIn)))));
        return new StandInStatus(
                spreads.stream().mapToLong(Spread::blobs).sum(),
                spreads.stream()
                        .mapToLong(spread -> spread.k() * spread.shardBytes())
                        .sum(),
                spreads.stream()
                        .mapToLong(spread -> spread.n() * spread.shardBytes())
                        .sum(),
                writes);
    }

    /** Why a rewrite failed in the last round; empty if none did. */
    public String lastFailure() {
        return lastFailure;
    }

    @Override
    public boolean step() throws IOException {
        if (clock.instant().isBefore(nextRound)) {
            return false;
        }
        List<Spread> all = catalog.spreads().all();
        List<Spread> left = all.stream()
                .filter(spread -> spread.standIn() && !walked.contains(spread.id()))
                .toList();
        if (left.isEmpty()) {
            return !walked.isEmpty() && endRound();
        }
        control.refresh();
        ClusterView view = cluster.view();
        Map<String, Bucket> ready = readyBuckets(view);
        if (ready.isEmpty() || control.budget().isHalted() || queue.hasWork(view, all)) {
            return false;
        }
        Map<UUID, Bucket> due = nextBlobs(left, ready);
        for (UUID blob : queue.claim(List.copyOf(due.keySet()))) {
            workers.start(List.of(blob), () -> rewrite(blob, Objects.requireNonNull(due.get(blob))));
        }
        boolean done = false;
        while (!done) {
            done = workers.tend(0, TICK);
        }
        return true;
    }

    /** Those whose own codes can be written whole again. */
    private Map<String, Bucket> readyBuckets(ClusterView view) {
        Map<CodeSpec, Boolean> byCode = new HashMap<>();
        return catalog.buckets().all().stream()
                .filter(bucket ->
                        byCode.computeIfAbsent(bucket.code(), code -> new WriteQuorum(view, code).isMetInFull()))
                .collect(Collectors.toMap(Bucket::name, bucket -> bucket));
    }

    /** It reads a page's worth of blobs, of which none may be due. */
    private Map<UUID, Bucket> nextBlobs(List<Spread> spreads, Map<String, Bucket> ready) {
        Map<UUID, Bucket> due = new LinkedHashMap<>();
        int toRead = PAGE_BLOBS;
        for (Spread spread : spreads) {
            List<Blob> page = catalog.blobs().inSpread(spread.id(), seen.get(spread.id()), toRead);
            for (Blob blob : page) {
                seen.put(spread.id(), blob.id());
                Bucket bucket = ready.get(blob.label().bucket());
                // A part waits for its upload's completion, which goes by the parts as it has read them.
                if (bucket != null
                        && (blob.part() == 0
                                || catalog.uploads().find(blob.owner()).isEmpty())) {
                    due.put(blob.id(), bucket);
                }
            }
            toRead -= page.size();
            if (toRead == 0) {
                break;
            }
            walked.add(spread.id());
        }
        return due;
    }

    private void rewrite(UUID blob, Bucket bucket) {
        try {
            if (rewrites.rewrite(blob, bucket, control.yieldingPace())) {
                roundRewrote = true;
            }
        } catch (IOException | StoreException e) {
            roundFailure = String.valueOf(e.getMessage());
        } finally {
            catalog.update(transaction -> queue.release(transaction, blob));
        }
    }

    private boolean endRound() {
        boolean again = roundRewrote;
        if (!roundFailure.isEmpty() && lastFailure.isEmpty()) {
            log.warn("A blob stays in its stand-in code for now: {}", roundFailure);
        }
        lastFailure = roundFailure;
        nextRound = again ? Instant.MIN : clock.instant().plus(REST_AFTER_FRUITLESS_ROUND);
        seen.clear();
        walked.clear();
        roundRewrote = false;
        roundFailure = "";
        return again;
    }

    @Override
    public void close() {
        workers.close();
    }
}
