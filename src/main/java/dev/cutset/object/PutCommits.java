package dev.cutset.object;

import dev.cutset.blob.write.PendingBlob;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Commits writes of new bytes. These need not wait for the log, since recovery finds them by their footers and orders them
 * by their intents. There are two exceptions, in which the footers would mislead: a write that follows one which was
 * committed after its own intent, and one whose bucket's versioning or default retention changed while it was under way.
 */
@Component
public record PutCommits(
        Catalog catalog, Buckets buckets, BucketQuotas quotas, Namespace namespace, LoggedWrites logged) {
    private record CommittedPuts(List<StoredObject> objects, boolean needsLog) {}

    /** The blob holds these objects, of different keys: one by itself, or several as this pack. */
    public List<StoredObject> commit(
            PendingBlob blob,
            Bucket bucket,
            @Nullable Pack pack,
            List<StoredObject> objects,
            Precondition precondition) {
        Prefetch rows = new Prefetch().bucket(bucket.name());
        for (StoredObject object : objects) {
            rows.object(bucket.name(), object.key());
            if (isWrittenWhileSuspended(object)) {
                rows.version(bucket.name(), object.key(), VersionId.NULL);
            }
        }
        long begun = blob.intentSequence();
        CommittedPuts committed = blob.commit(rows, transaction -> {
            buckets.requireStill(bucket);
            quotas.requireRoomForObjects(buckets.require(bucket.name()), objects);
            if (pack != null) {
                transaction.put(pack);
            }
            List<StoredObject> stored = new ArrayList<>();
            boolean needsLog = false;
            for (StoredObject object : objects) {
                needsLog |= wasOvertaken(object, begun);
                StoredObject put = namespace.put(transaction, object, precondition);
                needsLog |= !isAsLabelled(put, object);
                stored.add(put);
            }
            return new CommittedPuts(stored, needsLog);
        });
        if (committed.needsLog()) {
            logged.await(committed.objects().getFirst().sequence());
        }
        return committed.objects();
    }

    /** The null version that it replaces may be a delete marker or noncurrent, and so no object's entry. */
    private boolean wasOvertaken(StoredObject object, long begun) {
        Predicate<StoredObject> later = other -> other.sequence() > begun;
        return catalog.objects()
                        .find(object.bucket(), object.key())
                        .filter(later)
                        .isPresent()
                || (isWrittenWhileSuspended(object)
                        && catalog.versions()
                                .findNoncurrent(object.bucket(), object.key(), VersionId.NULL)
                                .filter(later)
                                .isPresent());
    }

    private static boolean isWrittenWhileSuspended(StoredObject object) {
        return object.version() != null && object.versionId().isNull();
    }

    private static boolean isAsLabelled(StoredObject committed, StoredObject labelled) {
        return committed.version() == null
                || (labelled.version() != null
                        && committed.versionId().equals(labelled.versionId())
                        && committed.metadata().equals(labelled.metadata()));
    }
}
