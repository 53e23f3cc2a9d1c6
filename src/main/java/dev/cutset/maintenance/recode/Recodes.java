package dev.cutset.maintenance.recode;

import dev.cutset.blob.StoreException;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.SavedJob;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.chore.Chore;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.Buckets;
import dev.cutset.repair.RepairControl;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Moves buckets' objects to their buckets' current codes, a blob at a time, under repair's rate limit and pause. */
@Component
public final class Recodes implements Chore {
    private static final Logger log = LoggerFactory.getLogger(Recodes.class);
    private static final SettingKey<RecodeState> STATES = SettingKey.of("recode.", RecodeState.class);
    private static final int OBJECTS_PER_STEP = 32;
    private static final int PARTS_PER_PAGE = 100;
    private static final Duration LOOK_EVERY = Duration.ofSeconds(1);
    private static final Duration REST_AFTER_FAILURE = Duration.ofSeconds(5);
    private static final Duration REST_AFTER_UNREADABLE = Duration.ofMinutes(1);

    /** What this process knows of one bucket's recode, beyond what it saves. */
    private final class RecodeRun {
        final SavedJob<RecodeState> job;
        Instant restsUntil = Instant.MIN;
        /** Spares a multipart object's finished parts a second look. */
        @Nullable
        Blob lastRewritten;

        RecodeRun(String bucket) {
            this.job = new SavedJob<>(catalog, cluster.gateway(), clock, STATES.member(bucket));
        }
    }

    private static final class RecodeStoppedException extends RuntimeException {}

    /** Holds one blob's rewrite to the rate limit, notes how far it has come, and ends it if the recode is stopped. */
    private final class RewritePace implements Pace {
        private final RecodeState state;
        private final SavedJob<RecodeState> job;
        private Instant nextLook = clock.instant().plus(LOOK_EVERY);
        private long readBytes;

        RewritePace(RecodeState state, SavedJob<RecodeState> job) {
            this.state = state;
            this.job = job;
        }

        @Override
        public void admit(long bytes) throws IOException {
            control.yieldingPace().admit(bytes);
            readBytes += bytes;
            if (!job.lead()) {
                throw new IOException("another gateway has taken the recode over");
            }
            if (!clock.instant().isBefore(nextLook)) {
                nextLook = clock.instant().plus(LOOK_EVERY);
                if (job.state()
                        .filter(now -> now.started().equals(state.started()))
                        .isEmpty()) {
                    throw new RecodeStoppedException();
                }
                job.save(state.partway(readBytes));
            }
        }
    }

    private final Catalog catalog;
    private final Cluster cluster;
    private final Buckets buckets;
    private final BlobRewrites rewrites;
    private final CodeCensus census;
    private final RepairControl control;
    private final Clock clock;
    private final Map<String, RecodeRun> runs = new HashMap<>();

    Recodes(
            Catalog catalog,
            Cluster cluster,
            Buckets buckets,
            BlobRewrites rewrites,
            CodeCensus census,
            RepairControl control,
            Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.buckets = buckets;
        this.rewrites = rewrites;
        this.census = census;
        this.control = control;
        this.clock = clock;
    }

    /** Starts a recode, unless one to the bucket's current code is running. */
    public RecodeProgress start(String bucket) {
        long bytes = bytesToRewrite(buckets.require(bucket));
        return describe(catalog.write(transaction -> {
            Bucket found = buckets.require(bucket);
            RecodeState state = stored(found)
                    .filter(running ->
                            running.finished() == null && running.code().equals(found.code()))
                    .orElseGet(() -> begin(found, bytes));
            transaction.set(STATES.member(bucket), state);
            return state;
        }));
    }

    /** Says whether one was running. What it has rewritten keeps the new code, and nothing else of it is remembered. */
    public boolean stop(String bucket) {
        return catalog.write(transaction -> {
            boolean running = stored(buckets.require(bucket))
                    .filter(state -> state.finished() == null)
                    .isPresent();
            if (running) {
                transaction.unset(STATES.member(bucket));
            }
            return running;
        });
    }

    /** Up to a second old; empty if the bucket has never been recoded. */
    public Optional<RecodeProgress> progress(String bucket) {
        return buckets.find(bucket).flatMap(this::stored).map(this::describe);
    }

    private RecodeState begin(Bucket bucket, long bytes) {
        return RecodeState.begun(bucket, catalog.objects().usage(bucket.name()).objects(), bytes, clock.instant());
    }

    private long bytesToRewrite(Bucket bucket) {
        CodeCensus.OutdatedBlobs outdated = census.count(bucket);
        return outdated.complete()
                ? outdated.bytes()
                : catalog.objects().usage(bucket.name()).bytes();
    }

    private Optional<RecodeState> stored(Bucket bucket) {
        return catalog.settings()
                .get(STATES.member(bucket.name()))
                .filter(state -> state.bucketCreated().equals(bucket.created()));
    }

    private RecodeProgress describe(RecodeState state) {
        boolean running = state.finished() == null;
        long doneBytes = state.rewrittenBytes() + state.partialBytes();
        return new RecodeProgress(
                running,
                state.code(),
                state.totalObjects(),
                state.doneObjects(),
                state.rewrittenBytes(),
                Math.max(state.totalBytes(), doneBytes),
                doneBytes,
                state.started(),
                state.finished(),
                running && control.isPaused() ? "Repair is paused, and the recode with it." : state.problem());
    }

    @Override
    public boolean step() {
        List<String> running = catalog.settings().members(STATES).entrySet().stream()
                .filter(state -> state.getValue().finished() == null)
                .map(Map.Entry::getKey)
                .toList();
        runs.keySet().retainAll(running);
        if (running.isEmpty()) {
            return false;
        }
        control.refresh();
        boolean more = false;
        for (String bucket : running) {
            RecodeRun run = runs.computeIfAbsent(bucket, RecodeRun::new);
            if (!control.budget().isHalted() && !clock.instant().isBefore(run.restsUntil) && run.job.lead()) {
                step(bucket, run);
                more = true;
            }
        }
        return more;
    }

    private void step(String name, RecodeRun run) {
        RecodeState state = run.job.state().orElse(null);
        Bucket bucket = buckets.find(name).orElse(null);
        if (state == null || state.finished() != null) {
            return;
        }
        if (bucket == null || !bucket.created().equals(state.bucketCreated())) {
            forget(name);
        } else if (!bucket.code().equals(state.code())) {
            run.job.save(begin(bucket, bytesToRewrite(bucket)));
        } else {
            walk(bucket, state, run);
        }
    }

    private void forget(String bucket) {
        catalog.update(transaction -> {
            if (buckets.find(bucket).flatMap(this::stored).isEmpty()) {
                transaction.unset(STATES.member(bucket));
            }
        });
    }

    /** Goes on to the next blob in another code, and rewrites it. */
    private void walk(Bucket bucket, RecodeState before, RecodeRun run) {
        List<StoredObject> page = catalog.versions()
                .after(bucket.name(), before.pass().afterKey(), before.pass().afterSerial(), OBJECTS_PER_STEP);
        if (page.isEmpty()) {
            endPass(bucket, before, run);
            return;
        }
        // A pass that has rewritten nothing may be the last, so it must skip no part.
        Blob resumeAt = before.pass().rewrote() ? run.lastRewritten : null;
        RecodeState state = before;
        for (StoredObject object : page) {
            Optional<Blob> outdated = firstOutdated(bucket, object, resumeAt);
            if (outdated.isPresent()) {
                rewrite(bucket, object, outdated.get(), state, run);
                return;
            }
            state = state.passed(object);
        }
        run.job.advance(state);
    }

    private Optional<Blob> firstOutdated(Bucket bucket, StoredObject object, @Nullable Blob last) {
        int from = last != null && last.owner().equals(object.contentOwner()) ? last.part() : 0;
        while (true) {
            List<Blob> parts = catalog.blobs().partsFrom(object.contentOwner(), from, PARTS_PER_PAGE);
            Optional<Blob> outdated = parts.stream()
                    .filter(blob -> BlobRewrites.isOutdated(blob, bucket))
                    .findFirst();
            if (outdated.isPresent() || parts.size() < PARTS_PER_PAGE) {
                return outdated;
            }
            from = parts.getLast().part() + 1;
        }
    }

    private void rewrite(Bucket bucket, StoredObject object, Blob blob, RecodeState state, RecodeRun run) {
        try {
            boolean swapped = rewrites.rewrite(blob.id(), bucket, new RewritePace(state, run.job));
            run.lastRewritten = blob;
            run.job.advance(state.rewrote(swapped ? blob.size() : 0));
        } catch (RecodeStoppedException e) {
            log.info("The recode of bucket {} was stopped", bucket.name());
        } catch (IOException | StoreException e) {
            String problem = "Cannot rewrite " + object.key() + " yet: " + e.getMessage();
            if (e instanceof StoreException refusal && refusal.kind() == StoreException.StoreProblem.UNREADABLE) {
                run.job.advance(state.passedOver(object, problem));
            } else {
                run.job.save(state.waiting(problem));
                run.restsUntil = clock.instant().plus(REST_AFTER_FAILURE);
            }
        }
    }

    private void endPass(Bucket bucket, RecodeState state, RecodeRun run) {
        RecodeState next = state.atEndOfPass(clock.instant());
        run.job.save(next);
        if (state.pass().unreadable() > 0) {
            run.restsUntil = clock.instant().plus(REST_AFTER_UNREADABLE);
        } else if (next.finished() != null) {
            log.info("Every object of bucket {} is now in {}", bucket.name(), bucket.code());
        }
    }
}
