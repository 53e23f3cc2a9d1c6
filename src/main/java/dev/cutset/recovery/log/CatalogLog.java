package dev.cutset.recovery.log;

import dev.cutset.blob.gc.CollectionGuard;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.JobLease;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.TextForm;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.cluster.Cluster;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The log as every gateway sees it. The one that ships it tells the others through the note of its lease. */
@Component
public final class CatalogLog implements CollectionGuard {
    private static final TextForm<ShippingProgress> NOTE = TextForm.json(ShippingProgress.class);
    /** Skips past the sequence numbers that were used on disks which are away, or by changes that left no trace. */
    public static final long SEQUENCE_LEAP = 1_000_000_000L;

    private static final Duration TERM = Duration.ofSeconds(10);

    /**
     * What the shipper last reported.
     *
     * @param sent the last batch that has left the outbox
     * @param secured the last batch that every keeper has
     */
    record ShippingProgress(
            long sent,
            long secured,
            long collectable,
            @Nullable Instant behindSince,
            int copies,
            int wantedCopies,
            String problem) {
        static final ShippingProgress NONE = new ShippingProgress(0, 0, 0, null, 0, 0, "");
    }

    private final Catalog catalog;
    private final CatalogSnapshots snapshots;
    private final JournalCheckpoints checkpoints;
    private final Clock clock;
    private final JobLease lease;

    CatalogLog(
            Catalog catalog, CatalogSnapshots snapshots, JournalCheckpoints checkpoints, Cluster cluster, Clock clock) {
        this.snapshots = snapshots;
        this.checkpoints = checkpoints;
        this.catalog = catalog;
        this.clock = clock;
        this.lease = new JobLease(catalog, "catalog log", cluster.gateway(), clock, TERM);
    }

    public LogStatus status() {
        ShippingProgress progress = progress();
        long pending = Math.max(0, catalog.outbox().sequence() - progress.secured());
        Instant now = clock.instant();
        Instant since = progress.behindSince();
        if (since == null && pending > 0 && catalog.isShared()) {
            since = lease.find().map(Lease::expires).orElse(null);
        }
        Duration lag = since == null || since.isAfter(now) ? Duration.ZERO : Duration.between(since, now);
        return new LogStatus(pending, lag, progress.copies(), progress.wantedCopies(), progress.problem());
    }

    /** A catalog rebuilt from the log must not point at shards that are gone, so a deletion waits for its record. */
    @Override
    public long collectableThrough() {
        return UncheckedLogDisks.in(catalog).isPresent() ? 0 : progress().collectable();
    }

    /** Leaves the next sequence numbers to a history that this catalog may have missed. */
    public void leap() throws IOException {
        checkpoints.replaceCatalog(() -> snapshots.skipTo(catalog.outbox().sequence() + SEQUENCE_LEAP));
    }

    JobLease lease() {
        return lease;
    }

    ShippingProgress progress() {
        return lease.find()
                .map(Lease::note)
                .filter(note -> !note.isEmpty())
                .map(NOTE::read)
                .orElse(ShippingProgress.NONE);
    }

    void publish(ShippingProgress progress) {
        lease.take(_ -> NOTE.write(progress));
    }
}
