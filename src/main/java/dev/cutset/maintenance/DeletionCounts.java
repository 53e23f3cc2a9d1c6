package dev.cutset.maintenance;

import dev.cutset.catalog.entry.StoredObject;

/**
 * So much of a bulk deletion. Delete markers count as objects of no size.
 *
 * @param locked objects that are left because of a retention or a legal hold
 * @param newer objects that are left because they were written after the operator was asked
 * @param forbidden objects that are left because the sender may not delete them
 */
public record DeletionCounts(long objects, long bytes, long locked, long newer, long forbidden) {
    static final DeletionCounts NONE = new DeletionCounts(0, 0, 0, 0, 0);
    static final DeletionCounts ONE_LOCKED = new DeletionCounts(0, 0, 1, 0, 0);
    static final DeletionCounts ONE_NEWER = new DeletionCounts(0, 0, 0, 1, 0);
    static final DeletionCounts ONE_FORBIDDEN = new DeletionCounts(0, 0, 0, 0, 1);

    static DeletionCounts ofDeleted(StoredObject version) {
        return new DeletionCounts(1, version.size(), 0, 0, 0);
    }

    DeletionCounts plus(DeletionCounts more) {
        return new DeletionCounts(
                objects + more.objects,
                bytes + more.bytes,
                locked + more.locked,
                newer + more.newer,
                forbidden + more.forbidden);
    }
}
