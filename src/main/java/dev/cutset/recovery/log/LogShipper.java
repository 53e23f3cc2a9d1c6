package dev.cutset.recovery.log;

import dev.cutset.backend.IoSettings;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.recovery.log.CatalogLog.ShippingProgress;
import dev.cutset.recovery.log.LogFile.LogSegment;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Copies the outbox to the disks that keep the log, and then trims it.
 *
 * <p>That happens twice a second, and extends the {@link LogTail}. Clients that wait for the log cannot wait so long, nor
 * for the tail to be written again. They get <em>interim</em> segments, which hold only what is new and are pruned once
 * the tail has passed them.
 */
@Component
public final class LogShipper implements Chore, AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(LogShipper.class);
    private static final Duration REST = Duration.ofMillis(500);
    private static final Duration PATIENCE_AT_STOP = Duration.ofSeconds(2);

    /** Few, since those that do not fit in the file are read again for the next. */
    private static final int PAGE_BATCHES = 64;

    /** Beyond this the outbox drops its oldest batches, and the next keepers start from a snapshot. */
    static final int MAX_UNSENT_BATCHES = 1000;

    private final Catalog catalog;
    private final Cluster cluster;
    private final CatalogLog catalogLog;
    private final LogReplicas replicas;
    private final SnapshotPolicy snapshotPolicy;
    private final StoredFormat format;
    private final Clock clock;
    private final Duration patience;
    private final LogTail tail = new LogTail();
    private ShippingProgress published = ShippingProgress.NONE;
    private volatile boolean started;

    /** The keepers whose copies are complete through the batch {@link #interimEnd}. */
    private Collection<MountedDisk> current = List.of();

    private long interimEnd;

    /** The log has yet to be held against what the database remembers of the last shipper. */
    private boolean tookOver;

    LogShipper(
            Catalog catalog,
            Cluster cluster,
            CatalogLog catalogLog,
            LogReplicas replicas,
            SnapshotPolicy snapshotPolicy,
            StoredFormat format,
            Clock clock,
            IoSettings io) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.catalogLog = catalogLog;
        this.replicas = replicas;
        this.snapshotPolicy = snapshotPolicy;
        this.format = format;
        this.clock = clock;
        this.patience = io.probeTimeout();
    }

    @Override
    public boolean isUrgent() {
        return true;
    }

    @Override
    public boolean step() throws IOException {
        return ship(patience);
    }

    @Override
    public Duration rest() {
        return REST;
    }

    boolean isShipping() {
        return started;
    }

    /** Ships at once what is committed up to this batch, as far as that can be done. Empty if another gateway ships. */
    synchronized Optional<ShippingProgress> shipThrough(long sequence) throws IOException {
        try {
            boolean extensible = isUndisturbed();
            while (extensible && !published.reaches(sequence)) {
                extensible = sendInterim();
            }
            if (!extensible) {
                ship(patience);
            }
        } catch (IOException | RuntimeException e) {
            doubtDatabase();
            throw e;
        }
        return started ? Optional.of(published) : Optional.empty();
    }

    private boolean isUndisturbed() {
        return started
                && !tookOver
                && (!catalog.isShared()
                        || (catalogLog.lease().hold() && catalogLog.progress().equals(published)));
    }

    /** Says whether the log has moved on. */
    private boolean sendInterim() throws IOException {
        List<ChangeBatch> batches =
                current.isEmpty() ? List.of() : catalog.outbox().after(interimEnd, PAGE_BATCHES);
        if (batches.isEmpty() || batches.getFirst().sequence() != interimEnd + 1 || isOversize(batches.getFirst())) {
            return false;
        }
        LogTail interim = new LogTail();
        fill(interim, batches);
        LogLineage lineage = LogLineage.of(catalog);
        current = put(interim, lineage, current, patience);
        if (current.isEmpty()) {
            return false;
        }
        replicas.storedInterim(current, interim.segment(lineage));
        interimEnd = interim.last();
        ShippingProgress progress = published.loggedThrough(interimEnd);
        if (catalog.isShared() && !catalogLog.publish(progress)) {
            return false;
        }
        published = progress;
        return true;
    }

    private synchronized boolean ship(Duration limit) throws IOException {
        try {
            return shipTail(limit);
        } catch (IOException | RuntimeException e) {
            doubtDatabase();
            throw e;
        }
    }

    /** The failure may be a failover, which has lost batches that were shipped before the database could note that. */
    private void doubtDatabase() {
        if (catalog.isShared()) {
            tookOver = true;
            forget();
        }
    }

    private void forget() {
        replicas.forget();
        tail.clear();
        current = List.of();
    }

    private boolean shipTail(Duration limit) throws IOException {
        boolean held = started;
        started = catalogLog.lease().hold();
        if (!started) {
            forget();
            return false;
        }
        ShippingProgress before = catalogLog.progress();
        if (catalog.isShared() && before.written() > 0 && before.written() < published.written()) {
            partFromLogAfter(before.written());
            published = before;
        } else if (catalog.isShared() && !(held && before.equals(published))) {
            doubtDatabase(); // another gateway may have shipped meanwhile
            published = before;
        }
        ClusterView view = cluster.view();
        List<MountedDisk> readable = view.readable();
        boolean listed = list(replicas.unlistedAmong(readable), limit);
        long head = catalog.outbox().sequence();
        long trimmed = Math.min(head, catalog.outbox().trimmedThrough());
        if (tookOver && listed) {
            long known = Math.max(before.written(), trimmed);
            boolean outrun = known > 0 && logDiffersAfter(known);
            if (outrun) {
                partFromLogAfter(known);
            }
            tookOver = false;
            if (outrun) {
                return true;
            }
        }
        int wanted = LogKeepers.wanted(catalog, view);
        List<MountedDisk> keepers =
                replicas.chooseKeepers(mounted -> LogKeepers.takesLog(mounted, view), wanted, trimmed);
        long sentBefore = replicas.sent();
        if (keepers.isEmpty() || !send(keepers, limit)) {
            replicas.passOver(head - MAX_UNSENT_BATCHES);
        }
        long sent = replicas.sent();
        if (sent > trimmed) {
            catalog.trimOutbox(sent);
        }
        current = replicas.currentKeepers();
        interimEnd = sent;
        boolean changed = publish(before, progress(before, head, wanted, view, readable));
        if (replicas.newer().isEmpty()) {
            UncheckedLogDisks.in(catalog).ifPresent(unseen -> unseen.review(catalog, view, replicas::isListed));
        }
        // A steady stream of writes is shipped at intervals; only a backlog is worked off without a rest.
        boolean backlog = sent > sentBefore && sent < head;
        return backlog
                || listed
                || replicas.keepers().size() < keepers.size()
                || (changed && catalog.outbox().sequence() <= Math.max(sent, head));
    }

    /** A shipper that died before it recorded its progress leaves later batches too, but those are in the outbox. */
    private boolean logDiffersAfter(long known) {
        FoundLog later = new FoundLog(replicas.segmentsBeyond(known, LogLineage.of(catalog)), () -> {});
        for (LogFile file : later.tips()) {
            try {
                if (later.batches((LogSegment) file).stream()
                        .anyMatch(batch -> batch.sequence() > known && !isInOutbox(batch))) {
                    return true;
                }
            } catch (IOException unreadable) {
                return true;
            }
        }
        return false;
    }

    private boolean isInOutbox(ChangeBatch batch) {
        return catalog.outbox().after(batch.sequence() - 1, 1).stream()
                .anyMatch(own -> own.sequence() == batch.sequence() && Arrays.equals(own.changes(), batch.changes()));
    }

    /** Its later batches may differ from the catalog's under the same numbers, so they become a history to merge. */
    private void partFromLogAfter(long sequence) throws IOException {
        log.warn("The catalog's database has gone back to an earlier state, as after a failover or a restore");
        LogLineage.branch(catalog, sequence + 1);
        catalogLog.leap();
        forget();
    }

    private boolean list(List<MountedDisk> mountedDisks, Duration limit) {
        Map<MountedDisk, Set<LogFile>> listings =
                MountedDisk.onEach(mountedDisks, LogShelves::list, limit, replicas::failed);
        if (!listings.isEmpty()) {
            long head = catalog.outbox().sequence();
            LogLineage lineage = LogLineage.of(catalog);
            listings.forEach((mounted, files) -> replicas.add(LogReplica.of(mounted, files, lineage, head)));
        }
        return !listings.isEmpty();
    }

    /** Says whether the log has moved on, or had nothing to move on to. */
    private boolean send(List<MountedDisk> keepers, Duration limit) throws IOException {
        List<ChangeBatch> batches = catalog.outbox().after(replicas.sent(), PAGE_BATCHES);
        if (batches.isEmpty()) {
            return true;
        }
        if (isOversize(batches.getFirst())) {
            // No file can hold it. The gap that this leaves brings a snapshot.
            replicas.passOver(batches.getFirst().sequence());
            return true;
        }
        fill(tail, batches);
        LogLineage lineage = LogLineage.of(catalog);
        LogSegment segment = tail.segment(lineage);
        snapshotPolicy.shipped(segment, tail.bytes());
        Set<MountedDisk> took = put(tail, lineage, keepers, limit);
        replicas.stored(took, List.of(segment));
        return !took.isEmpty();
    }

    private static boolean isOversize(ChangeBatch batch) {
        return batch.changes().length > LogContent.MAX_RECORD_BYTES;
    }

    private void fill(LogTail file, List<ChangeBatch> firstPage) {
        List<ChangeBatch> page = firstPage;
        boolean hasRoom = file.extend(page, snapshotPolicy.segmentBytes());
        while (hasRoom && page.size() == PAGE_BATCHES) {
            page = catalog.outbox().after(file.last(), PAGE_BATCHES);
            hasRoom = file.fill(page);
        }
    }

    /** Returns the disks that took it. */
    private Set<MountedDisk> put(LogTail file, LogLineage lineage, Collection<MountedDisk> keepers, Duration limit)
            throws IOException {
        LogSegment segment = file.segment(lineage);
        byte[] content = file.content(lineage).encode(segment, format.isCurrent());
        return MountedDisk.onEach(keepers, keeper -> LogShelves.put(keeper, segment, content), limit, replicas::failed)
                .keySet();
    }

    private ShippingProgress progress(
            ShippingProgress before, long head, int wanted, ClusterView view, List<MountedDisk> readable) {
        LogReplicas.LogStanding standing = replicas.standing();
        long secured = standing.through() > 0 ? standing.through() : Math.min(before.secured(), head);
        long collectable = secured;
        String problem = "";
        Set<MountedDisk> ahead = replicas.newer().keySet();
        Optional<UncheckedLogDisks> unseen = UncheckedLogDisks.in(catalog);
        if (!ahead.isEmpty()) {
            collectable = 0;
            problem = "Nothing is collected until the catalog has caught up with the newer log on "
                    + ahead.stream().map(MountedDisk::name).collect(Collectors.joining(", ")) + ".";
        } else if (unseen.isPresent()) {
            collectable = 0;
            problem = unseen.get().problem(view);
        } else if (standing.keepers() == 0) {
            // Where the log lacks only room, waiting for it would keep the disks full for ever.
            boolean full = replicas.isAnyOutOfRoom() || readable.stream().anyMatch(LogKeepers::isBrimming);
            collectable = full ? head : secured;
        } else if (standing.keepers() < wanted) {
            problem = "The catalog's log needs " + wanted + " backends to outlast every code in use, but only "
                    + standing.keepers() + " can take it. " + String.join("; ", replicas.failures());
        }
        if (standing.keepers() == 0) {
            problem = CatalogLog.NO_BACKEND + ", so recent changes would be lost with the catalog. "
                    + String.join("; ", replicas.failures()) + " " + problem;
        }
        long loggedBefore = Math.min(head, catalog.isShared() ? before.logged() : published.logged());
        long logged = Math.max(loggedBefore, current.isEmpty() ? 0 : replicas.sent());
        Instant behindSince =
                secured >= head ? null : Objects.requireNonNullElse(before.behindSince(), clock.instant());
        return new ShippingProgress(
                replicas.sent(),
                secured,
                logged,
                collectable,
                behindSince,
                standing.complete(),
                wanted,
                problem.strip());
    }

    private boolean publish(ShippingProgress before, ShippingProgress now) {
        if (!now.problem().isEmpty() && !now.problem().equals(published.problem())) {
            log.warn("{}", now.problem());
        }
        if (!now.equals(before)) {
            catalogLog.publish(now);
        }
        published = now;
        return !now.equals(before);
    }

    /** A clean stop leaves nothing unshipped. */
    @Override
    public synchronized void close() {
        if (!started) {
            return;
        }
        try {
            ship(PATIENCE_AT_STOP);
            catalogLog.lease().handOver();
        } catch (IOException | RuntimeException e) {
            log.warn("The last changes to the catalog were not copied to the backends: {}", e.toString());
        }
    }
}
