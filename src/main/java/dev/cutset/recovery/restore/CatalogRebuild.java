package dev.cutset.recovery.restore;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.commit.CatalogSnapshots;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.h2.JournalCheckpoints;
import dev.cutset.cluster.BackendRoster;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.object.Namespace;
import dev.cutset.recovery.log.CatalogLog;
import dev.cutset.recovery.log.FoundLog;
import dev.cutset.recovery.log.FoundLog.VerifiedLogChain;
import dev.cutset.recovery.log.LogChain;
import dev.cutset.recovery.log.LogFile.LogSegment;
import dev.cutset.recovery.log.LogFile.SnapshotPart;
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.recovery.log.LogPosition;
import dev.cutset.recovery.restore.ShardSurvey.ListedBlob;
import java.io.IOException;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Replaces the catalog with what the backends know. It writes nothing to them, so a run that dies can start over. What
 * is not on the backends, such as the ledger, stays as it is.
 */
@Component
record CatalogRebuild(
        Catalog catalog,
        Namespace namespace,
        BlobStore blobs,
        ShardIntents intents,
        Cluster cluster,
        CatalogSnapshots snapshots,
        JournalCheckpoints checkpoints) {
    private static final Logger log = LoggerFactory.getLogger(CatalogRebuild.class);
    private static final int PAGE_BLOBS = 200;
    private static final int MAX_OPEN_INTENTS = 100_000;
    private static final int PAGES_BETWEEN_REPORTS = 500;

    /**
     * Rebuilds from the history, if there is one, and then from the footers on the disks.
     *
     * @param heartbeat runs often
     */
    void run(Collection<MountedDisk> disks, FoundLog found, Optional<VerifiedLogChain> history, Runnable heartbeat)
            throws IOException {
        checkpoints.replaceCatalog(() -> {
            snapshots.clear(ChangeReach.BACKENDS);
            if (history.isPresent()) {
                load(found, history.get().chain());
            }
            long logEnd = catalog.outbox().sequence();
            LogLineage.branch(catalog, logEnd + 1);
            catalog.update(transaction -> enrol(transaction, disks));
            long highest = Math.max(
                    survey(disks, history.isPresent() ? logEnd : FooterAdoption.NO_LOG, heartbeat),
                    found.furthest().map(LogPosition::sequence).orElse(0L));
            snapshots.skipTo(Math.max(highest, catalog.outbox().sequence()) + CatalogLog.SEQUENCE_LEAP);
        });
    }

    private void load(FoundLog found, LogChain chain) throws IOException {
        for (SnapshotPart part : chain.snapshot().parts()) {
            found.pages(part).forEach(snapshots::load);
        }
        snapshots.finishLoad(chain.base());
        for (LogSegment segment : chain.segments()) {
            snapshots.replay(found.batches(segment));
        }
    }

    /** Takes in the disks that joined, or replaced others, after the log's end. */
    private void enrol(Transaction transaction, Collection<MountedDisk> mountedDisks) {
        List<Disk> known = catalog.disks().all();
        List<Integer> forgotten = BackendRoster.in(catalog).forgottenDisks();
        for (MountedDisk mounted : mountedDisks) {
            transaction.set(Cluster.ID, mounted.cluster());
            if (known.stream().noneMatch(disk -> disk.number() == mounted.number())
                    && !forgotten.contains(mounted.number())) {
                known.stream()
                        .filter(disk -> !disk.retired() && disk.name().equals(mounted.name()))
                        .forEach(disk -> transaction.put(disk.retire(transaction.now())));
                transaction.put(Disk.unformatted(mounted.number(), mounted.name(), transaction.now())
                        .inState(BackendState.UP, transaction.now(), ""));
            }
        }
    }

    /** Returns the highest sequence number in the footers that it read. */
    private long survey(Collection<MountedDisk> disks, long logEnd, Runnable heartbeat) throws IOException {
        ShardSurvey survey = new ShardSurvey(disks);
        FooterAdoption adoption = new FooterAdoption(catalog, namespace, blobs, survey, logEnd);
        ShardRelinking relinking = new ShardRelinking(catalog, intents, survey, cluster.refresh());
        long pages = 0;
        long relinked = 0;
        for (List<ListedBlob> page = survey.next(PAGE_BLOBS); !page.isEmpty(); page = survey.next(PAGE_BLOBS)) {
            List<UUID> ids = page.stream().map(ListedBlob::blob).toList();
            Map<UUID, Blob> known =
                    catalog.blobs().findAll(ids).stream().collect(Collectors.toMap(Blob::id, blob -> blob));
            Map<UUID, List<Garbage>> garbage =
                    catalog.garbage().ofBlobs(ids).stream().collect(Collectors.groupingBy(Garbage::blob));
            for (ListedBlob sighting : page) {
                Blob blob = known.get(sighting.blob());
                List<Garbage> records = garbage.getOrDefault(sighting.blob(), List.of());
                if (blob == null) {
                    heartbeat.run();
                    adoption.consider(sighting, records);
                } else {
                    relinked += relinking.consider(blob, sighting, records);
                }
            }
            heartbeat.run();
            if (++pages % PAGES_BETWEEN_REPORTS == 0) {
                log.info("Listed {} blobs on the backends so far", pages * PAGE_BLOBS);
            }
        }
        adoption.resumeRepointing();
        catalog.update(transaction -> spareDoubtfulIntents(transaction, survey));
        log.info(
                "Rebuilt the catalog from {} backends. Buckets: {}. Objects: {}. Blobs newer than the log: {}. Shards that had moved: {}.",
                disks.size(),
                catalog.buckets().all().size(),
                catalog.objects().totalUsage().objects(),
                adoption.adopted(),
                relinked);
        return adoption.highestSequence();
    }

    /** An open intent is about to be abandoned. Where its shards may be on disks that are away, they stay unclaimed. */
    private void spareDoubtfulIntents(Transaction transaction, ShardSurvey survey) {
        catalog.garbage().intentsBefore(transaction.now().plus(Duration.ofDays(365)), MAX_OPEN_INTENTS).stream()
                .filter(intent -> intent.slots().stream().anyMatch(slot -> !survey.covers(slot.disk())))
                .forEach(transaction::remove);
    }
}
