package dev.cutset.maintenance.transfer;

import dev.cutset.catalog.entry.Bucket;
import dev.cutset.chore.Pace;
import dev.cutset.chore.RateBudget;
import dev.cutset.maintenance.transfer.SourceListing.SourceKey;
import dev.cutset.object.BucketVersioning;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;

/**
 * One gateway's turn at an import, from its saved position on. One thread lists the buckets and keys in order, and hands
 * them out in batches. The position passes a batch once that and all before it are done, so whatever lies behind it has
 * been copied or listed as a problem. Repeating the rest after a crash is harmless: what is here is skipped.
 */
final class ImportRun {
    private static final int KEYS_A_BATCH = 64;
    private static final long BYTES_A_BATCH = 2 << 20;

    /** How far the others may get ahead of one long batch. */
    private static final int MAX_BATCHES_AHEAD = 10_000;

    /** @param done gives the number of versions that were here already */
    private record StartedBatch(CompletableFuture<Long> done, String lastKey) {}

    private final ImportTargets targets;
    private final List<String> buckets;
    private final SourceStore source;
    private final ImportTally tally;
    private final ImportPatience patience;
    private final ImportWorkers workers;
    private final RateBudget budget;
    private final Pace pace;
    private final Semaphore freeWorkers;
    private final ArrayDeque<StartedBatch> started = new ArrayDeque<>();
    private final CompletableFuture<?> outcome;

    /** It starts at once. */
    ImportRun(
            ImportTargets targets, ImportRequest request, List<String> buckets, SourceStore source, ImportTally tally) {
        this.targets = targets;
        this.buckets = buckets;
        this.source = source;
        this.tally = tally;
        this.patience = new ImportPatience(source, tally);
        this.workers = new ImportWorkers(patience, request.workersOrDefault());
        this.budget = RateBudget.fixed(targets.clock(), request.rateOrUnlimited(), Duration.ofMillis(100));
        this.pace = targets.activity().yielding(budget);
        this.freeWorkers = new Semaphore(request.workersOrDefault());
        this.outcome = workers.start(() -> {
            run();
            return true;
        });
    }

    ImportTally tally() {
        return tally;
    }

    /** Completes when all its threads have ended. */
    CompletableFuture<?> outcome() {
        return outcome;
    }

    void stop() {
        patience.stop(null);
        budget.stop();
        source.close();
    }

    private void run() {
        try (source) {
            for (String bucket : buckets.subList(tally.progress().bucketsDone(), buckets.size())) {
                copyBucket(bucket);
                tally.passBucket();
            }
        }
    }

    private void copyBucket(String name) {
        S3Vocabulary vocabulary = targets.vocabulary();
        SettingsCopy settings = new SettingsCopy(source, patience, targets.buckets(), tally, name);
        try {
            patience.persist(name, () -> source.head(name, "", Map.of(), Map.of()));
            boolean versioned = settings.begin(vocabulary.settingsBeforeObjects());
            Bucket bucket = patience.persist(name, () -> targets.writes().resume(name));
            VersionReads reads = new VersionReads(source, name, vocabulary, targets.masters(), pace, tally);
            copyKeys(
                    new SourceListing(source, name, versioned, tally.progress().afterKey()),
                    new KeysCopy(
                            workers,
                            reads,
                            new PresentVersions(reads, targets.writes(), bucket, targets.clock()),
                            targets.writes(),
                            targets.uploads(),
                            bucket));
            settings.finish(vocabulary.settingsAfterObjects());
        } catch (NotCarriedException e) {
            String afterKey = tally.progress().afterKey();
            tally.problem(
                    name,
                    (afterKey.isEmpty()
                                    ? "The bucket was left out. "
                                    : "The keys after " + afterKey + " were left out. ")
                            + e.getMessage());
        }
    }

    private void copyKeys(SourceListing listing, KeysCopy copy) {
        boolean locksChecked = BucketVersioning.of(copy.bucket()).lock() == null;
        try {
            while (listing.hasMore()) {
                List<SourceKey> keys = patience.persist(copy.bucket().name(), listing::next);
                locksChecked = locksChecked
                        || patience.persist(
                                copy.bucket().name(), () -> copy.reads().checkLocksShow(keys));
                startBatches(keys, copy);
            }
        } finally {
            // Nothing may still be writing when this bucket, or the import, is said to have ended.
            started.forEach(batch -> batch.done.exceptionally(_ -> 0L).join());
            passFinished(0);
        }
    }

    private void startBatches(List<SourceKey> keys, KeysCopy copy) {
        int first = 0;
        long bytes = 0;
        for (int end = 1; end <= keys.size(); end++) {
            bytes += weightOf(keys.get(end - 1));
            if (end == keys.size() || end - first == KEYS_A_BATCH || bytes >= BYTES_A_BATCH) {
                start(List.copyOf(keys.subList(first, end)), copy);
                first = end;
                bytes = 0;
            }
        }
    }

    /** A key that is not stored with its neighbours gains nothing by waiting for them. */
    private static long weightOf(SourceKey key) {
        return key.versions().stream()
                .mapToLong(version -> KeysCopy.isSmall(version) ? version.size() : BYTES_A_BATCH)
                .sum();
    }

    private void start(List<SourceKey> keys, KeysCopy copy) {
        passFinished(MAX_BATCHES_AHEAD);
        freeWorkers.acquireUninterruptibly();
        CompletableFuture<Long> done = workers.start(() -> {
            try {
                return copy.copy(keys);
            } catch (RuntimeException | Error e) {
                patience.stop(ImportRunner.describe(e));
                throw e;
            } finally {
                freeWorkers.release();
            }
        });
        started.add(new StartedBatch(done, keys.getLast().key()));
    }

    /** It waits while more than so many are left, and throws what a batch has thrown. */
    private void passFinished(int maxLeft) {
        while (!started.isEmpty()
                && (started.size() > maxLeft || started.element().done.isDone())) {
            long unchanged = started.element().done.join();
            tally.passKeys(started.remove().lastKey, unchanged);
        }
    }
}
