package dev.cutset.maintenance;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.blob.StoreException;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.SavedJob;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.chore.Chore;
import dev.cutset.chore.Pace;
import dev.cutset.chore.RequestActivity;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.maintenance.BulkDeletion.DeletionStage;
import dev.cutset.maintenance.BulkDeletion.ScopePosition;
import dev.cutset.object.Buckets;
import dev.cutset.object.DeletionOutcome;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.VersionLock;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Deletes folders and empties buckets in the background, one deletion at a time in each bucket. It takes nothing that was
 * written after the operator was asked, or that its sender may not delete, and never bypasses a lock.
 */
@Component
public final class BulkDeletions implements Chore {
    private static final SettingKey<BulkDeletion> STATES = SettingKey.of("deletion.", BulkDeletion.class);
    private static final int VERSIONS_PER_STEP = 250;
    private static final int PAGES_TO_PREVIEW = 40;
    private static final Duration OUTCOME_KEPT = Duration.ofMinutes(10);

    /** It is not complete if there is more than was counted. */
    public record DeletionPreview(DeletionCounts counts, boolean complete) {}

    private record ScopePage(
            List<StoredObject> versions, @Nullable ScopePosition next) {}

    private final Catalog catalog;
    private final Cluster cluster;
    private final Buckets buckets;
    private final ObjectStore store;
    private final DeletionRights rights;
    private final StoredFormat format;
    private final Pace yielding;
    private final Clock clock;
    private final Map<String, SavedJob<BulkDeletion>> jobs = new HashMap<>();

    BulkDeletions(
            Catalog catalog,
            Cluster cluster,
            Buckets buckets,
            ObjectStore store,
            DeletionRights rights,
            StoredFormat format,
            RequestActivity requests,
            Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.buckets = buckets;
        this.store = store;
        this.rights = rights;
        this.format = format;
        this.yielding = requests.yielding(Pace.UNLIMITED);
        this.clock = clock;
    }

    /** What would be taken of these objects and of the scope, as far as the first 10,000 versions tell. */
    public DeletionPreview preview(String bucket, DeletionScope scope, List<StoredObject> objects) {
        DeletionCounts counts = count(bucket, scope, objects);
        ScopePosition position = scope.prefixes().isEmpty() ? null : ScopePosition.START;
        for (int pages = 0;
                position != null && pages < PAGES_TO_PREVIEW + scope.prefixes().size();
                pages++) {
            ScopePage page = pageAt(bucket, scope, position);
            counts = counts.plus(count(bucket, scope, page.versions()));
            position = page.next();
        }
        return new DeletionPreview(counts, position == null);
    }

    public void start(String bucket, DeletionScope scope) {
        if (!format.isCurrent()) {
            throw refused("Folders cannot be deleted here until every gateway has been upgraded.");
        }
        catalog.update(transaction -> {
            if (progress(bucket).filter(BulkDeletion::running).isPresent()) {
                throw refused("A deletion is still running in this bucket. Wait for it to end, or stop it.");
            }
            transaction.set(STATES.member(bucket), BulkDeletion.begun(buckets.require(bucket), scope));
        });
    }

    /** The step that is under way still ends. */
    public void stop(String bucket) {
        catalog.update(transaction -> progress(bucket)
                .filter(BulkDeletion::running)
                .ifPresent(running -> transaction.set(
                        STATES.member(bucket), running.endedAs(DeletionStage.STOPPED, transaction.now()))));
    }

    /** Empty from ten minutes after its end. */
    public Optional<BulkDeletion> progress(String bucket) {
        Instant forgotten = clock.instant().minus(OUTCOME_KEPT);
        return buckets.find(bucket)
                .flatMap(found -> catalog.settings()
                        .get(STATES.member(bucket))
                        .filter(state -> state.bucketCreated().equals(found.created())))
                .filter(state -> state.ended() == null || state.ended().isAfter(forgotten));
    }

    /** Deletes these objects now, in one catalog write. */
    public DeletionCounts delete(String bucket, DeletionScope scope, List<StoredObject> versions) {
        Predicate<StoredObject> allowed = rights.toDelete(bucket, scope);
        List<StoredObject> covered = new ArrayList<>();
        DeletionCounts counts = DeletionCounts.NONE;
        for (int i = 0; i < versions.size(); i++) {
            DeletionCounts fate = fateAt(versions, i, scope, allowed);
            if (fate.objects() > 0) {
                covered.add(versions.get(i));
            } else {
                counts = counts.plus(fate);
            }
        }
        List<DeletionOutcome> outcomes = covered.isEmpty()
                ? List.of()
                : store.deleteAll(
                        bucket, covered.stream().map(scope::deletionOf).toList());
        for (int i = 0; i < outcomes.size(); i++) {
            counts = counts.plus(
                    switch (outcomes.get(i).refusal()) {
                        case null -> DeletionCounts.ofDeleted(covered.get(i));
                        case RefusedOrderException _ -> DeletionCounts.ONE_NEWER;
                        case StoreException locked
                        when locked.kind() == StoreException.StoreProblem.LOCKED -> DeletionCounts.ONE_LOCKED;
                        case RuntimeException other -> throw other;
                    });
        }
        return counts;
    }

    @Override
    public boolean step() throws IOException {
        Set<String> known = catalog.settings().members(STATES).keySet();
        jobs.keySet().retainAll(known);
        boolean more = false;
        for (String bucket : known) {
            Optional<BulkDeletion> saved = progress(bucket);
            if (saved.isEmpty()) {
                forget(bucket);
            } else if (saved.get().running()) {
                more |= step(bucket);
            }
        }
        return more;
    }

    private boolean step(String bucket) throws IOException {
        SavedJob<BulkDeletion> job = jobs.computeIfAbsent(
                bucket, _ -> new SavedJob<>(catalog, cluster.gateway(), clock, STATES.member(bucket)));
        yielding.admit(0);
        BulkDeletion state = job.state().filter(BulkDeletion::running).orElse(null);
        if (state == null || !job.lead()) {
            return false;
        }
        ScopePage page = pageAt(bucket, state.scope(), state.position());
        if (state.stage() == DeletionStage.COUNTING) {
            job.advance(state.advanced(count(bucket, state.scope(), page.versions()), page.next(), clock.instant()));
        } else {
            // Saved at once: what has been deleted cannot be counted again after a restart.
            job.save(state.advanced(delete(bucket, state.scope(), page.versions()), page.next(), clock.instant()));
        }
        return true;
    }

    private void forget(String bucket) {
        catalog.update(transaction -> {
            if (progress(bucket).isEmpty()) {
                transaction.unset(STATES.member(bucket));
            }
        });
    }

    private DeletionCounts count(String bucket, DeletionScope scope, List<StoredObject> versions) {
        Predicate<StoredObject> allowed = rights.toDelete(bucket, scope);
        return IntStream.range(0, versions.size())
                .mapToObj(i -> fateAt(versions, i, scope, allowed))
                .reduce(DeletionCounts.NONE, DeletionCounts::plus);
    }

    /** The nearest delete marker above a version that stays shares its fate, or a deleted object would be served again. */
    private DeletionCounts fateAt(
            List<StoredObject> page, int index, DeletionScope scope, Predicate<StoredObject> allowed) {
        StoredObject version = page.get(index);
        DeletionCounts own = fateOf(version, scope, allowed);
        if (!version.isMarker() || own.objects() == 0) {
            return own;
        }
        for (List<StoredObject> rest =
                        index + 1 < page.size() ? page.subList(index + 1, page.size()) : beneath(version);
                !rest.isEmpty();
                rest = beneath(rest.getLast())) {
            for (StoredObject hidden : rest) {
                if (hidden.isMarker() || !hidden.key().equals(version.key())) {
                    return own;
                }
                DeletionCounts fate = fateOf(hidden, scope, allowed);
                if (fate.objects() == 0) {
                    return fate;
                }
            }
        }
        return own;
    }

    private List<StoredObject> beneath(StoredObject version) {
        return catalog.versions().ofKey(version.bucket(), version.key(), version.serial(), VERSIONS_PER_STEP);
    }

    /** A plain delete only hides a locked version, and so may take it. */
    private DeletionCounts fateOf(StoredObject version, DeletionScope scope, Predicate<StoredObject> allowed) {
        if (!scope.covers(version)) {
            return DeletionCounts.ONE_NEWER;
        }
        if (!allowed.test(version)) {
            return DeletionCounts.ONE_FORBIDDEN;
        }
        return scope.forGood() && VersionLock.of(version).isInForceAt(clock.instant())
                ? DeletionCounts.ONE_LOCKED
                : DeletionCounts.ofDeleted(version);
    }

    private ScopePage pageAt(String bucket, DeletionScope scope, ScopePosition position) {
        String prefix = scope.prefixes().get(position.prefix());
        List<StoredObject> versions = list(bucket, scope, prefix, position).stream()
                .takeWhile(version -> version.key().startsWith(prefix))
                .toList();
        if (versions.size() == VERSIONS_PER_STEP) {
            StoredObject last = versions.getLast();
            return new ScopePage(versions, new ScopePosition(position.prefix(), last.key(), last.serial()));
        }
        int following = position.prefix() + 1;
        return new ScopePage(
                versions, following < scope.prefixes().size() ? new ScopePosition(following, null, 0) : null);
    }

    private List<StoredObject> list(String bucket, DeletionScope scope, String prefix, ScopePosition position) {
        String after = position.key();
        if (after == null) {
            return scope.forGood()
                    ? catalog.versions().from(bucket, prefix.getBytes(UTF_8), VERSIONS_PER_STEP)
                    : catalog.objects().from(bucket, prefix.getBytes(UTF_8), VERSIONS_PER_STEP);
        }
        return scope.forGood()
                ? catalog.versions().after(bucket, after, position.serial(), VERSIONS_PER_STEP)
                : catalog.objects().after(bucket, after, VERSIONS_PER_STEP);
    }

    private static RefusedOrderException refused(String why) {
        return new RefusedOrderException(RefusedOrderException.OrderProblem.REFUSED, why);
    }
}
