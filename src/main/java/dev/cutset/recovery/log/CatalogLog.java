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
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The log as every gateway sees it. The one that ships it tells the others through the note of its lease. */
@Component
public final class CatalogLog implements CollectionGuard {
    private static final TextForm<ShippingProgress> NOTE = TextForm.json(ShippingProgress.class);
    /** Skips past the sequence numbers that were used on disks which are away, or by changes that left no trace. */
    public static final long SEQUENCE_LEAP = 1_000_000_000L;

    private static final Duration TERM = Duration.ofSeconds(10);
    private static final UUID ASKED = UUID.nameUUIDFromBytes("catalog log wanted".getBytes(StandardCharsets.UTF_8));

    /** How a shipper of any release begins its problem where nothing is to be waited for. */
    static final String NO_BACKEND = "No backend takes the catalog's log";

    /**
     * What the shipper last reported.
     *
     * @param sent the last batch that has left the outbox
     * @param secured the last batch that every keeper has
     * @param logged the last batch that has reached the keepers whose copies are complete; 0 from release 1
     */
    record ShippingProgress(
            long sent,
            long secured,
            long logged,
            long collectable,
            @Nullable Instant behindSince,
            int copies,
            int wantedCopies,
            String problem) {
        static final ShippingProgress NONE = new ShippingProgress(0, 0, 0, 0, null, 0, 0, "");

        ShippingProgress loggedThrough(long sequence) {
            return new ShippingProgress(
                    sent, secured, Math.max(logged, sequence), collectable, behindSince, copies, wantedCopies, problem);
        }

        boolean reaches(long sequence) {
            return Math.max(secured, logged) >= sequence;
        }

        /** The last batch that may be in a file of the log. */
        long written() {
            return Math.max(sent, logged);
        }

        boolean findsNoBackend() {
            return problem.startsWith(NO_BACKEND);
        }
    }

    private final Catalog catalog;
    private final CatalogSnapshots snapshots;
    private final JournalCheckpoints checkpoints;
    private final Clock clock;
    private final JobLease lease;
    private final UUID gateway;
    private volatile boolean snapshotOverdue;

    CatalogLog(
            Catalog catalog, CatalogSnapshots snapshots, JournalCheckpoints checkpoints, Cluster cluster, Clock clock) {
        this.snapshots = snapshots;
        this.checkpoints = checkpoints;
        this.catalog = catalog;
        this.clock = clock;
        this.gateway = cluster.gateway();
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
        String problem = snapshotOverdue
                ? "No backend has a complete copy of the catalog's log yet, so recent changes would be lost with the catalog. "
                        + progress.problem()
                : progress.problem();
        return new LogStatus(pending, lag, progress.copies(), progress.wantedCopies(), problem.strip());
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

    /** Says whether this gateway still ships the log. */
    boolean publish(ShippingProgress progress) {
        return lease.take(_ -> NOTE.write(progress));
    }

    /** Tells the gateway that ships the log that clients are waiting for this batch. */
    void askFor(long sequence) {
        catalog.update(transaction -> transaction.put(new Lease(
                ASKED,
                Lease.LeasePurpose.JOB,
                gateway,
                transaction.now().plus(TERM),
                0,
                Long.toString(Math.max(sequence, askedFor())))));
    }

    long askedFor() {
        return catalog.leases()
                .find(ASKED)
                .map(asked -> Long.parseLong(asked.note()))
                .orElse(0L);
    }

    /** Whether this gateway has stopped waiting for the log until it has a snapshot. */
    boolean isSnapshotOverdue() {
        return snapshotOverdue;
    }

    void setSnapshotOverdue(boolean overdue) {
        snapshotOverdue = overdue;
    }
}
