package dev.cutset.maintenance;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.VersionLock;
import java.time.Instant;

/**
 * So much of a bulk deletion. Delete markers count as objects of no size.
 *
 * @param locked objects that are left because of a retention or a legal hold
 * @param newer objects that are left because they were written after the operator was asked
 */
public record DeletionCounts(long objects, long bytes, long locked, long newer) {
    public static final DeletionCounts NONE = new DeletionCounts(0, 0, 0, 0);

    /** What a deletion would make of one version. A plain delete only hides a locked one, and so is allowed. */
    public static DeletionCounts of(StoredObject version, DeletionScope scope, Instant now) {
        if (!scope.covers(version)) {
            return new DeletionCounts(0, 0, 0, 1);
        }
        return scope.forGood() && VersionLock.of(version).isInForceAt(now)
                ? new DeletionCounts(0, 0, 1, 0)
                : new DeletionCounts(1, version.size(), 0, 0);
    }

    public DeletionCounts plus(DeletionCounts more) {
        return new DeletionCounts(objects + more.objects, bytes + more.bytes, locked + more.locked, newer + more.newer);
    }
}
