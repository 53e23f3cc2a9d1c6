package dev.cutset.recovery.log;

import dev.cutset.backend.IoSettings;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.recovery.log.LogFile.LogSegment;
import dev.cutset.recovery.log.LogFile.SnapshotManifest;
import dev.cutset.recovery.log.LogFile.SnapshotPart;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.springframework.stereotype.Component;

/** Writes snapshots to the keepers, beside the shipper and without holding it up, and deletes what they replace. */
@Component
public final class LogCompactor implements Chore {
    private static final int DELETES_AT_ONCE = 8;
    private static final Duration REST = Duration.ofMillis(250);

    private final Catalog catalog;
    private final CatalogSnapshots snapshots;
    private final CatalogLog catalogLog;
    private final LogReplicas replicas;
    private final SnapshotPolicy snapshotPolicy;
    private final StoredFormat format;
    private final Duration patience;
    private final LogUpkeep upkeep;
    private volatile boolean stopping;

    LogCompactor(
            Catalog catalog,
            CatalogSnapshots snapshots,
            CatalogLog catalogLog,
            LogReplicas replicas,
            SnapshotPolicy snapshotPolicy,
            StoredFormat format,
            Clock clock,
            IoSettings io) {
        this.catalog = catalog;
        this.snapshots = snapshots;
        this.catalogLog = catalogLog;
        this.replicas = replicas;
        this.snapshotPolicy = snapshotPolicy;
        this.format = format;
        this.patience = io.timeout();
        this.upkeep = new LogUpkeep(replicas, clock, patience);
    }

    @Override
    public boolean step() throws IOException {
        boolean pruned = prune(replicas.takeNeedless());
        Map<MountedDisk, LogChain> chains = replicas.chains();
        boolean outgrown = chains.values().stream().anyMatch(snapshotPolicy::hasOutgrown) || upkeep.isAnyStale(chains);
        List<MountedDisk> targets = outgrown ? replicas.keepers() : replicas.lackingSnapshot();
        if (targets.isEmpty()) {
            return upkeep.noticeLostFiles(chains) || pruned;
        }
        new SnapshotUpload(targets).write();
        return true;
    }

    private boolean prune(Map<MountedDisk, List<LogFile>> needless) {
        if (needless.isEmpty()) {
            return false;
        }
        if (!catalogLog.lease().hold()) {
            replicas.forget();
            return false;
        }
        Map<MountedDisk, Deque<LogFile>> left = new LinkedHashMap<>();
        needless.forEach((mounted, files) -> left.put(mounted, new ArrayDeque<>(files)));
        while (!left.isEmpty() && !stopping) {
            Set<MountedDisk> answered = MountedDisk.onEach(
                            left.keySet(),
                            mounted -> deleteNext(mounted, Objects.requireNonNull(left.get(mounted))),
                            patience,
                            replicas::failed)
                    .keySet();
            left.entrySet().removeIf(copy -> copy.getValue().isEmpty() || !answered.contains(copy.getKey()));
        }
        return true;
    }

    /** Segments go several at a time, or clients that wait for the log would make them faster than they are deleted. */
    private static CompletableFuture<Boolean> deleteNext(MountedDisk mounted, Deque<LogFile> files) {
        List<LogFile> next = new ArrayList<>(List.of(files.remove()));
        while (next.size() < DELETES_AT_ONCE
                && next.getFirst() instanceof LogSegment
                && files.peek() instanceof LogSegment) {
            next.add(files.remove());
        }
        return CompletableFuture.allOf(next.stream()
                        .map(file -> LogShelves.delete(mounted, file))
                        .toArray(CompletableFuture<?>[]::new))
                .thenApply(_ -> true);
    }

    @Override
    public Duration rest() {
        return REST;
    }

    @Override
    public void stop() {
        stopping = true;
    }

    /** One snapshot on its way. A disk that fails drops out, and the others go on. */
    private final class SnapshotUpload {
        private final int id = (int) UUID.randomUUID().getLeastSignificantBits();
        private final List<byte[]> pages = new ArrayList<>();
        private final List<LogFile> written = new ArrayList<>();
        private Collection<MountedDisk> targets;
        private long pendingBytes;
        private long totalBytes;

        SnapshotUpload(List<MountedDisk> targets) {
            this.targets = targets;
        }

        void write() throws IOException {
            long base = catalog.outbox().sequence();
            try {
                snapshots.dump(ChangeReach.BACKENDS, this::add);
                flush();
                long through = catalog.outbox().sequence();
                LogLineage lineage = LogLineage.of(catalog);
                SnapshotManifest manifest = new SnapshotManifest(base, lineage.at(through), id, written.size());
                put(manifest, new LogContent(lineage, upkeep.dateOf(manifest)));
                confirm();
                snapshotPolicy.wrote(manifest, totalBytes);
            } catch (SnapshotAbandonedException e) {
                // The parts so far are pruned like any others that no manifest needs.
            } finally {
                if (!written.isEmpty()) {
                    replicas.stored(targets, written);
                }
            }
        }

        private void add(byte[] page) throws IOException {
            if (stopping) {
                throw new SnapshotAbandonedException();
            }
            if (!pages.isEmpty() && pendingBytes + page.length > LogContent.FULL_FILE_BYTES) {
                flush();
                prune(replicas.takeOutgrown());
            }
            pages.add(page);
            pendingBytes += page.length;
            totalBytes += page.length;
        }

        private void flush() throws IOException {
            put(new SnapshotPart(id, written.size()), new LogContent(LogLineage.of(catalog), pages));
            pages.clear();
            pendingBytes = 0;
        }

        private void put(LogFile file, LogContent content) throws IOException {
            byte[] bytes = content.encode(file, format.isCurrent());
            targets = MountedDisk.onEach(
                            targets, target -> LogShelves.put(target, file, bytes), patience, replicas::failed)
                    .keySet();
            written.add(file);
            if (targets.isEmpty()) {
                throw new SnapshotAbandonedException();
            }
        }

        /** A gateway that took over meanwhile may have pruned the first parts, and older snapshots go on this one's word. */
        private void confirm() {
            Map<MountedDisk, Set<LogFile>> listings =
                    MountedDisk.onEach(targets, LogShelves::list, patience, replicas::failed);
            listings.values().removeIf(files -> !files.containsAll(written));
            targets.stream()
                    .filter(target -> !listings.containsKey(target))
                    .forEach(target -> replicas.failed(target, "it does not list the files that it was given"));
            targets = listings.keySet();
        }
    }

    /** The process is stopping, or no disk is left to write to. */
    private static final class SnapshotAbandonedException extends IOException {}
}
