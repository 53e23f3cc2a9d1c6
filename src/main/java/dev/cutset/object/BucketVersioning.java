package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.BucketSetting;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.VersionLock.Retention;
import dev.cutset.object.VersionLock.RetentionMode;
import dev.cutset.shard.BlobLabel;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A bucket's versioning and object lock, and what they make of a new object.
 *
 * @param lock null if the bucket has no object lock
 */
public record BucketVersioning(
        VersioningState state, @Nullable ObjectLockRule lock) {
    public static final BucketSetting<VersioningState> STATE = BucketSetting.of("versioning", VersioningState.class);
    public static final BucketSetting<ObjectLockRule> LOCK = BucketSetting.of("object-lock", ObjectLockRule.class);

    static final BucketVersioning NONE = new BucketVersioning(VersioningState.NEVER_ENABLED, null);

    /** There is no way back to the first. */
    public enum VersioningState {
        NEVER_ENABLED,
        ENABLED,
        SUSPENDED
    }

    /** That a bucket has object lock, which it then keeps for good. */
    public record ObjectLockRule(@Nullable DefaultRetention defaultRetention) {}

    /** For new versions that come without a retention. One of the two periods is 0. */
    public record DefaultRetention(RetentionMode mode, int days, int years) {
        Retention from(Instant written) {
            return new Retention(
                    mode,
                    written.atOffset(ZoneOffset.UTC)
                            .plusYears(years)
                            .plusDays(days)
                            .toInstant());
        }
    }

    /** A lock implies versioning, even if a merge took the two settings from different histories. */
    public static BucketVersioning of(Bucket bucket) {
        ObjectLockRule lock = bucket.get(LOCK).orElse(null);
        return new BucketVersioning(
                lock != null ? VersioningState.ENABLED : bucket.get(STATE).orElse(VersioningState.NEVER_ENABLED), lock);
    }

    /** For {@link Buckets#change}. */
    public static Bucket withState(Bucket bucket, VersioningState state) {
        if (state == VersioningState.NEVER_ENABLED || (state == VersioningState.SUSPENDED && of(bucket).lock != null)) {
            throw new StoreException(
                    StoreProblem.INVALID_BUCKET_STATE,
                    state == VersioningState.SUSPENDED
                            ? "The bucket has object lock, so its versioning cannot be suspended."
                            : "Versioning can be suspended, but not turned off.");
        }
        return bucket.with(STATE, state);
    }

    /** For {@link Buckets#change}. The versions that the bucket has keep their locks. */
    public static Bucket withLock(Bucket bucket, ObjectLockRule rule) {
        if (of(bucket).state != VersioningState.ENABLED) {
            throw new StoreException(
                    StoreProblem.INVALID_BUCKET_STATE, "Object lock needs versioning. Enable that first.");
        }
        return bucket.with(LOCK, rule);
    }

    /** For {@link Buckets#create}: versioning and object lock, with no default retention. */
    public static Bucket lockable(Bucket bucket) {
        return bucket.with(STATE, VersioningState.ENABLED).with(LOCK, new ObjectLockRule(null));
    }

    /** Neither versioning nor object lock can be taken back, so a merge keeps them if either history had them. */
    public static Bucket atLeastAs(Bucket bucket, Bucket other) {
        return bucket.with(STATE, bucket.get(STATE).or(() -> other.get(STATE)).orElse(null))
                .with(LOCK, bucket.get(LOCK).or(() -> other.get(LOCK)).orElse(null));
    }

    /** The bucket with whatever it must have had to hold these objects. */
    public static Bucket fitting(Bucket bucket, List<StoredObject> objects) {
        BucketVersioning has = of(bucket);
        Bucket fitting = bucket;
        if (!has.isVersioned() && objects.stream().anyMatch(object -> object.version() != null)) {
            fitting = fitting.with(STATE, VersioningState.ENABLED);
        }
        if (has.lock == null
                && objects.stream().anyMatch(object -> VersionLock.of(object).needsObjectLock())) {
            fitting = lockable(fitting);
        }
        return fitting;
    }

    /** Whether its keys can have more than one version. */
    public boolean isVersioned() {
        return state != VersioningState.NEVER_ENABLED;
    }

    public void requireLock() {
        if (lock == null) {
            throw new StoreException(
                    StoreProblem.NO_OBJECT_LOCK,
                    "The bucket has no object lock, so it takes no retention or legal hold.");
        }
    }

    /** Refuses the metadata of a new object if it asks for a lock that the bucket cannot give. */
    public void checkLockIn(Map<String, String> metadata) {
        if (VersionLock.in(metadata).needsObjectLock()) {
            requireLock();
        }
    }

    /** The version that a write of this object makes. Doing it twice changes nothing. */
    public StoredObject newVersion(StoredObject object) {
        checkLockIn(object.metadata());
        if (!isVersioned()) {
            return object;
        }
        StoredObject version = object.asVersion(idFor(object.id()), 0);
        VersionLock own = VersionLock.of(object);
        DefaultRetention byDefault = lock == null ? null : lock.defaultRetention();
        return byDefault == null || own.retention() != null
                ? version
                : own.withRetention(byDefault.from(object.modified())).storedIn(version);
    }

    /** The label of a new object's blob, which tells recovery all that {@link #newVersion} does. */
    public BlobLabel newLabel(BlobLabel plain) {
        checkLockIn(plain.metadata());
        return isVersioned()
                ? plain.withMetadata(newVersion(StoredObject.of(plain, 0)).labelMetadata())
                : plain;
    }

    VersionId idFor(UUID object) {
        return state == VersioningState.ENABLED ? new VersionId(object) : VersionId.NULL;
    }
}
