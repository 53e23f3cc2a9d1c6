package dev.cutset.recovery.merge;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.BackendRoster;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.object.Namespace;
import dev.cutset.recovery.log.CatalogLog;
import dev.cutset.recovery.log.FoundLog;
import dev.cutset.recovery.log.LogFile;
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.recovery.log.LogReplicas;
import dev.cutset.recovery.merge.OtherHistory.KeySlice;
import dev.cutset.recovery.restore.ShardSurvey;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Catches up with a log that turns up while the gateway runs: on a disk that was away when the catalog was restored or
 * rebuilt. Both histories have changes of their own by then, so neither can replace the other.
 */
@Component
final class LogMerger implements Chore {
    private static final Logger log = LoggerFactory.getLogger(LogMerger.class);
    private static final Duration REST_AFTER_FAILURE = Duration.ofMinutes(1);

    private final Catalog catalog;
    private final Namespace namespace;
    private final BlobStore blobs;
    private final ShardIntents intents;
    private final Cluster cluster;
    private final BackendProber prober;
    private final CatalogLog catalogLog;
    private final LogReplicas replicas;
    private final Clock clock;
    private Instant notBefore = Instant.MIN;
    private volatile boolean stopping;

    LogMerger(
            Catalog catalog,
            Namespace namespace,
            BlobStore blobs,
            ShardIntents intents,
            Cluster cluster,
            BackendProber prober,
            CatalogLog catalogLog,
            LogReplicas replicas,
            Clock clock) {
        this.catalog = catalog;
        this.namespace = namespace;
        this.blobs = blobs;
        this.intents = intents;
        this.cluster = cluster;
        this.prober = prober;
        this.catalogLog = catalogLog;
        this.replicas = replicas;
        this.clock = clock;
    }

    @Override
    public boolean step() {
        Map<MountedDisk, Set<LogFile>> newer = replicas.newer();
        // Shards are about to be claimed out of the garbage, so the collectors must have been told to wait.
        if (newer.isEmpty()
                || catalogLog.collectableThrough() > 0
                || clock.instant().isBefore(notBefore)) {
            return false;
        }
        try {
            mergeLatest(new FoundLog(newer, this::checkStillWanted));
        } catch (IOException | CancellationException e) {
            log.warn("The catalog cannot catch up with the newer log yet: {}", e.getMessage());
            notBefore = clock.instant().plus(REST_AFTER_FAILURE);
        }
        replicas.relist(newer.keySet());
        return true;
    }

    private void mergeLatest(FoundLog found) throws IOException {
        LogFile tip = found.tips().getFirst();
        long end = tip.reaches().orElseThrow().sequence();
        OtherHistory theirs = new OtherHistory(found, found.read(tip).lineage(), end);
        KeySlice first = theirs.read(0, catalog);
        catalog.update(transaction -> enrol(transaction, first.disks.values()));
        // A disk that has just been taken in counts as away until it has answered.
        prober.probeAll();
        ClusterView view = cluster.refresh();
        HistoryMerge merge = new HistoryMerge(
                theirs,
                catalog,
                namespace,
                blobs,
                intents,
                new ShardSurvey(view.readable()),
                view,
                this::checkStillWanted);
        for (int number = 0; number < theirs.slices(); number++) {
            merge.apply(number == 0 ? first : theirs.read(number, catalog));
        }
        catalog.update(transaction ->
                transaction.set(LogLineage.KEY, LogLineage.of(catalog).withMerged(theirs.ends())));
        merge.finish();
        log.info("Merged the log that ends at change {} into the catalog. {}", end, merge.outcome());
    }

    /** Takes in the disks that only the other history knows. One takes its name over from a disk that is not there. */
    private void enrol(Transaction transaction, Collection<Disk> theirs) {
        List<Disk> ours = catalog.disks().all();
        List<Integer> forgotten = BackendRoster.in(catalog).forgottenDisks();
        for (Disk disk : theirs) {
            if (ours.stream().noneMatch(known -> known.number() == disk.number())
                    && !forgotten.contains(disk.number())) {
                Optional<Disk> namesake = ours.stream()
                        .filter(known -> !known.retired() && known.name().equals(disk.name()))
                        .findFirst();
                if (disk.retired()
                        || namesake.filter(known -> known.state().isReadable()).isPresent()) {
                    transaction.put(disk.retire(transaction.now()));
                } else {
                    namesake.ifPresent(known -> transaction.put(known.retire(transaction.now())));
                    transaction.put(disk);
                }
            }
        }
    }

    private void checkStillWanted() {
        if (stopping || replicas.newer().isEmpty()) {
            throw new CancellationException("the gateway is stopping, or no longer ships the log");
        }
    }

    @Override
    public void stop() {
        stopping = true;
    }
}
