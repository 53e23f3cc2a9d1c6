package dev.cutset.maintenance.move;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.repair.BlobWorkers;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairQueue;
import dev.cutset.repair.RepairSettings;
import dev.cutset.repair.SpreadHealth;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Works through the blobs that have a shard to move, under repair's rate limit and pause. What is left to do follows
 * from the spreads, so a restart misses nothing. A blob that fails is passed over until the next round.
 */
@Component
public final class ShardMover implements Chore, AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(ShardMover.class);
    private static final Duration REST_AFTER_FAILURE = Duration.ofSeconds(5);
    private static final Duration TICK = Duration.ofSeconds(1);
    private static final int MAX_BLOBS = 32;
    private static final long MAX_BYTES = 64 << 20;

    private final Catalog catalog;
    private final Cluster cluster;
    private final RepairQueue queue;
    private final RepairControl control;
    private final ShardCopies copies;
    private final Clock clock;
    private final int workerCount;
    private final BlobWorkers workers;
    /** The last blob that this round tried, by spread. */
    private final Map<UUID, UUID> tried = new HashMap<>();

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
            RepairSettings settings,
            Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.queue = queue;
        this.control = control;
        this.copies = copies;
        this.clock = clock;
        this.workerCount = settings.workers();
        this.workers = new BlobWorkers("move", workerCount, queue, clock);
    }

    /** Why a copy failed in this round or the last; empty if none did. */
    String lastFailure() {
        return lastFailure;
    }

    @Override
    public boolean step() throws IOException {
        ClusterView view = cluster.view();
        if (clock.instant().isBefore(nextRound) || !mayNeedMoves(view)) {
            return false;
        }
        control.refresh();
        if (control.budget().isHalted()) {
            return false;
        }
        List<UUID> blobs = nextBlobs(view);
        if (blobs.isEmpty()) {
            return endRound();
        }
        queue.claim(blobs).forEach(blob -> workers.start(List.of(blob), () -> move(blob)));
        boolean done = false;
        while (!done) {
            done = workers.tend(0, TICK);
        }
        return true;
    }

    private boolean mayNeedMoves(ClusterView view) {
        return view.current().stream().anyMatch(Disk::draining)
                || cluster.clients().stream()
                                .map(BackendClient::zone)
                                .distinct()
                                .count()
                        < cluster.clients().size();
    }

    private List<UUID> nextBlobs(ClusterView view) {
        List<UUID> ids = new ArrayList<>();
        long bytes = 0;
        for (Spread spread : catalog.spreads().all()) {
            // Repair is the more urgent, and gets the first pick of the spare backends.
            if (MoveOptions.of(view, spread).source().isEmpty()
                    || SpreadHealth.of(spread, view).outlook() == SpreadHealth.RepairProspect.REPAIRABLE) {
                continue;
            }
            for (Blob blob : catalog.blobs().inSpread(spread.id(), tried.get(spread.id()), MAX_BLOBS)) {
                ids.add(blob.id());
                tried.put(spread.id(), blob.id());
                bytes += blob.geometry().shardBytes();
                if (ids.size() == MAX_BLOBS || (bytes >= MAX_BYTES && ids.size() >= workerCount)) {
                    return ids;
                }
            }
        }
        return ids;
    }

    private boolean endRound() {
        boolean again = roundMoved;
        Instant failedAt = roundFailedAt;
        if (failedAt != null) {
            log.warn("A shard could not be moved, and will be tried again: {}", lastFailure);
            nextRound = failedAt.plus(REST_AFTER_FAILURE);
            again = !clock.instant().isBefore(nextRound);
        } else {
            lastFailure = "";
        }
        tried.clear();
        roundMoved = false;
        roundFailedAt = null;
        return again;
    }

    private void move(UUID blob) {
        try {
            if (copies.move(blob, control.yieldingPace())) {
                roundMoved = true;
            }
        } catch (IOException | RuntimeException e) {
            roundFailedAt = clock.instant();
            lastFailure = e instanceof IOException ? String.valueOf(e.getMessage()) : e.toString();
        }
    }

    @Override
    public void close() {
        workers.close();
    }
}
