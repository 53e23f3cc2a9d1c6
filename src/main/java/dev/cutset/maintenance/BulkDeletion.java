package dev.cutset.maintenance;

import dev.cutset.catalog.entry.Bucket;
import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A bucket's running or last bulk deletion, as the catalog keeps it. It goes through its scope twice: to count, and to
 * delete.
 *
 * @param bucketCreated tells the bucket from a later one of the same name
 * @param ended null until it is done or has been stopped
 */
public record BulkDeletion(
        Instant bucketCreated,
        DeletionScope scope,
        DeletionStage stage,
        ScopePosition position,
        DeletionCounts total,
        DeletionCounts done,
        @Nullable Instant ended) {

    public enum DeletionStage {
        COUNTING,
        DELETING,
        DONE,
        STOPPED
    }

    /** Behind a version of a key, under the prefix with this index. A null key is the beginning of that prefix. */
    public record ScopePosition(int prefix, @Nullable String key, long serial) {
        static final ScopePosition START = new ScopePosition(0, null, 0);
    }

    static BulkDeletion begun(Bucket bucket, DeletionScope scope) {
        return new BulkDeletion(
                bucket.created(),
                scope,
                DeletionStage.COUNTING,
                ScopePosition.START,
                DeletionCounts.NONE,
                DeletionCounts.NONE,
                null);
    }

    public boolean running() {
        return ended == null;
    }

    /** Without a next position, the stage is over. */
    BulkDeletion advanced(DeletionCounts more, @Nullable ScopePosition next, Instant now) {
        ScopePosition place = Objects.requireNonNullElse(next, ScopePosition.START);
        if (stage == DeletionStage.COUNTING) {
            DeletionStage following = next == null ? DeletionStage.DELETING : stage;
            return new BulkDeletion(bucketCreated, scope, following, place, total.plus(more), done, null);
        }
        var further = new BulkDeletion(bucketCreated, scope, stage, place, total, done.plus(more), null);
        return next == null ? further.endedAs(DeletionStage.DONE, now) : further;
    }

    BulkDeletion endedAs(DeletionStage last, Instant now) {
        return new BulkDeletion(bucketCreated, scope, last, position, total, done, now);
    }
}
