package dev.cutset.recovery.merge;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.BucketVersioning.ObjectLockRule;
import dev.cutset.object.encryption.BucketKey;
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.recovery.merge.OtherHistory.KeySlice;
import java.util.HashSet;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;

/**
 * Merges the buckets. One that a side lacks was deleted there if that side had the write which created it. It stays deleted
 * unless the other side has put something in it since.
 */
record BucketMerge(OtherHistory other, Catalog catalog, LogLineage lineage) {
    /** Brings in their new buckets and their changes of code and configuration. */
    void takeTheirs(KeySlice theirs) {
        theirs.bucketKeys.values().forEach(this::takeKey);
        for (Bucket bucket : theirs.buckets.values()) {
            if (!catalog.buckets().find(bucket.name()).equals(Optional.of(bucket))) {
                catalog.update(transaction -> take(transaction, bucket, theirs));
            }
        }
    }

    /** Whatever becomes of their buckets: any object that is brought in must find its key here. */
    private void takeKey(BucketKey key) {
        BooleanSupplier isNews = () ->
                catalog.settings().get(key.setting()).map(key::isRotatedAfter).orElse(true);
        if (isNews.getAsBoolean()) {
            catalog.update(transaction -> {
                if (isNews.getAsBoolean()) {
                    transaction.set(key.setting(), key);
                }
            });
        }
    }

    private void take(Transaction transaction, Bucket bucket, KeySlice theirs) {
        Bucket ours = catalog.buckets().find(bucket.name()).orElse(null);
        Bucket before = theirs.bucketsBefore.get(bucket.name());
        boolean isNew = !other.gave(bucket.sequence(), lineage, transaction.sequence());
        if (ours != null && ours.isSameAs(bucket)) {
            Bucket merged = before == null ? ours : withTheirChanges(ours, before, bucket);
            transaction.put(BucketVersioning.atLeastAs(merged, bucket));
        } else if (isNew && (ours == null || theyDeleted(ours, theirs))) {
            // What is left of ours moves into theirs.
            Bucket merged = ours == null || isEmpty(ours) ? bucket : BucketVersioning.atLeastAs(bucket, ours);
            transaction.put(merged.committedAt(transaction.sequence()));
        } else if (ours != null && ours.id() == null) {
            // Recovery made ours up from footers. One from release 1 has no id either, but is the same as theirs.
            Bucket merged = isNew ? withMissingSettings(ours, bucket) : ours;
            // Footers tell that it had a lock, but not the default retention.
            transaction.put(
                    !hasDefaultRetention(ours)
                                    && bucket.get(BucketVersioning.LOCK).isPresent()
                            ? BucketVersioning.atLeastAs(merged.with(BucketVersioning.LOCK, null), bucket)
                            : merged);
        }
    }

    private static Bucket withMissingSettings(Bucket ours, Bucket theirs) {
        Bucket merged = ours;
        for (Map.Entry<String, String> setting : theirs.configuration().entrySet()) {
            if (!ours.configuration().containsKey(setting.getKey())) {
                merged = merged.withText(setting.getKey(), setting.getValue());
            }
        }
        return merged;
    }

    /** Takes the code and each setting from them where only they changed it. */
    private static Bucket withTheirChanges(Bucket ours, Bucket before, Bucket theirs) {
        boolean codeUnchanged = ours.code().equals(before.code()) && ours.model() == before.model();
        Bucket merged = codeUnchanged ? ours.withCode(theirs.code(), theirs.model()) : ours;
        Set<String> settings = new HashSet<>(before.configuration().keySet());
        settings.addAll(theirs.configuration().keySet());
        for (String setting : settings) {
            if (Objects.equals(
                    ours.configuration().get(setting), before.configuration().get(setting))) {
                merged = merged.withText(setting, theirs.configuration().get(setting));
            }
        }
        return merged;
    }

    /** For something of theirs that this write brings in. */
    void restoreIfDeleted(Transaction transaction, String name, KeySlice theirs) {
        Bucket bucket = theirs.buckets.get(name);
        if (bucket != null && catalog.buckets().find(name).isEmpty()) {
            transaction.put(bucket.committedAt(transaction.sequence()));
        }
    }

    /** Call this once the objects and uploads of every slice have been merged. */
    void applyTheirDeletes(KeySlice theirs) {
        for (Bucket ours : catalog.buckets().all()) {
            if (!theirs.buckets.containsKey(ours.name()) && theyDeleted(ours, theirs)) {
                catalog.update(transaction -> {
                    if (catalog.buckets()
                                    .find(ours.name())
                                    .filter(ours::isSameAs)
                                    .isPresent()
                            && isEmpty(ours)) {
                        transaction.remove(ours);
                    }
                });
            }
        }
    }

    /** For a bucket that they lack, or have another of. */
    private boolean theyDeleted(Bucket ours, KeySlice theirs) {
        boolean logged = theirs.deletedBuckets.contains(ours.name());
        return ours.id() == null ? logged : (logged || other.isWhole()) && other.had(ours.sequence(), lineage);
    }

    private static boolean hasDefaultRetention(Bucket bucket) {
        return bucket.get(BucketVersioning.LOCK)
                .map(ObjectLockRule::defaultRetention)
                .isPresent();
    }

    private boolean isEmpty(Bucket bucket) {
        return catalog.objects().usage(bucket.name()).isEmpty()
                && catalog.uploads().from(bucket.name(), new byte[0], 1).isEmpty();
    }
}
