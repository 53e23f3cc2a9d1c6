package dev.cutset.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.ObjectLockRule;
import dev.cutset.object.BucketVersioning.VersioningState;
import dev.cutset.object.Buckets;
import dev.cutset.object.DeletionOutcome;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.Precondition;
import dev.cutset.object.StoredTags;
import dev.cutset.object.VersionLock;
import dev.cutset.object.VersionLock.Retention;
import dev.cutset.object.VersionLock.RetentionMode;
import dev.cutset.simulation.VersionModel.Version;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/** A client that turns versioning on and off, locks and tags versions, and deletes them by id, locked or not. */
final class VersionKeeper {
    private final World world;
    private final VersionModel model;
    private final Set<String> lockedBuckets = new HashSet<>();

    VersionKeeper(World world, VersionModel model) {
        this.world = world;
        this.model = model;
    }

    /** Object lock comes last, and for good. */
    void changeVersioning() {
        String bucket = world.anyOf(Clients.BUCKETS);
        if (lockedBuckets.contains(bucket)) {
            return;
        }
        VersioningState state = world.oneIn(4) ? VersioningState.SUSPENDED : VersioningState.ENABLED;
        world.tell("versioning", bucket + " " + state);
        world.bean(Buckets.class).set(bucket, BucketVersioning.STATE, state);
        model.setState(bucket, state);
        if (state == VersioningState.ENABLED && world.oneIn(2)) {
            world.tell("object lock", bucket);
            world.bean(Buckets.class).set(bucket, BucketVersioning.LOCK, new ObjectLockRule(null));
            lockedBuckets.add(bucket);
        }
    }

    /** Several of one bucket in one request, and so often several of one key. */
    void deleteVersions() {
        String bucket = world.anyOf(Clients.BUCKETS);
        List<Version> left = new ArrayList<>(model.all());
        left.removeIf(version -> !version.object().bucket().equals(bucket));
        List<Version> chosen = new ArrayList<>();
        for (int i = world.dice.nextInt(1, 4); i > 0 && !left.isEmpty(); i--) {
            chosen.add(left.remove(world.dice.nextInt(left.size())));
        }
        boolean bypass = world.oneIn(2);
        List<DeletionOutcome> outcomes = world.bean(ObjectStore.class)
                .deleteAll(
                        bucket,
                        chosen.stream()
                                .map(Version::object)
                                .map(object ->
                                        new KeyDeletion(object.key(), object.versionId(), Precondition.NONE, bypass))
                                .toList());
        for (int i = 0; i < chosen.size(); i++) {
            Version version = chosen.get(i);
            if (version.isLocked(world.clock.instant(), bypass)) {
                world.tell("delete refused", version);
                assertLocked(outcomes.get(i).refusal());
            } else {
                world.tell(version.isMarker() ? "marker deleted" : "version deleted", version);
                assertThat(outcomes.get(i).removed().at(null)).isEqualTo(version.object());
                model.remove(version);
            }
        }
    }

    void lock() {
        List<Version> lockable = model.withBytes().stream()
                .filter(version -> lockedBuckets.contains(version.object().bucket()))
                .toList();
        if (lockable.isEmpty()) {
            return;
        }
        Version version = world.anyOf(lockable);
        if (world.oneIn(3)) {
            boolean on = !VersionLock.of(version.object()).isHeld();
            relock(version, lock -> lock.withLegalHold(on), false, true);
            return;
        }
        Instant now = world.clock.instant();
        Retention old = VersionLock.of(version.object()).retention();
        Retention next = world.oneIn(6)
                ? null
                : new Retention(
                        world.anyOf(List.of(RetentionMode.values())),
                        now.plusSeconds(world.anyOf(List.of(30, 300, 100_000))));
        boolean bypass = world.oneIn(2);
        boolean allowed = !version.isRetained(now, bypass)
                || (next != null && next.mode() == old.mode() && !next.until().isBefore(old.until()));
        relock(version, lock -> lock.withRetention(next), bypass, allowed);
    }

    private void relock(Version version, UnaryOperator<VersionLock> change, boolean bypass, boolean allowed) {
        StoredObject object = version.object();
        VersionLock wanted = change.apply(VersionLock.of(object));
        world.tell(allowed ? "lock" : "lock refused", version + " " + wanted);
        try {
            world.bean(ObjectStore.class).relock(object.bucket(), object.key(), object.versionId(), change, bypass);
            assertThat(allowed).as("whether the lock may be changed").isTrue();
            model.relabel(version, wanted.storedIn(object.metadata()));
        } catch (StoreException refusal) {
            assertLocked(refusal);
            assertThat(allowed).as("whether the lock may be changed").isFalse();
        }
    }

    void tag() {
        if (model.withBytes().isEmpty()) {
            return;
        }
        Version version = world.anyOf(model.withBytes());
        StoredObject object = version.object();
        Map<String, String> metadata = new HashMap<>(object.metadata());
        metadata.merge(StoredTags.METADATA_KEY, Expiry.TAG, (_, _) -> null);
        world.tell("tag", version);
        world.bean(ObjectStore.class)
                .update(
                        object.bucket(),
                        object.key(),
                        object.versionId(),
                        old -> old.withMetadata(metadata, old.modified()));
        model.relabel(version, metadata);
    }

    private static void assertLocked(RuntimeException refusal) {
        assertThat(refusal)
                .isInstanceOfSatisfying(
                        StoreException.class, e -> assertThat(e.kind()).isEqualTo(StoreProblem.LOCKED));
    }
}
