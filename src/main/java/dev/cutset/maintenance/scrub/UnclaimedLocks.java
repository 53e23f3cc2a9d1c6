package dev.cutset.maintenance.scrub;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.FoundShards;
import dev.cutset.object.VersionLock;
import dev.cutset.shard.BlobLabel;
import java.time.Instant;
import java.util.List;

/**
 * Keeps the administrator from deleting unclaimed shards that may be all that is left of a locked version. That is what
 * a catalog finds which was restored from before the version's write.
 */
record UnclaimedLocks(Catalog catalog, ClusterView view, Instant now) {
    /** @param members of the blob, if it is a pack whose index could be read */
    void requireNone(FoundShards found, List<StoredObject> members) {
        Blob blob = found.blob(catalog).orElse(null);
        if (blob != null && mayBeLastOfLocked(blob, found.footer().orElseThrow().label(), members)) {
            throw new RefusedOrderException(
                    OrderProblem.REFUSED,
                    "These shards may be all that is left of a locked version in "
                            + blob.label().bucket() + ". Import them, and delete that version once its lock allows.");
        }
    }

    /** @param label as the footers have it, with the metadata of a whole object */
    private boolean mayBeLastOfLocked(Blob found, BlobLabel label, List<StoredObject> members) {
        Blob known = catalog.blobs().part(found.owner(), found.part()).orElse(null);
        if (known != null) {
            return isBeyondRepair(known) && versionsIn(known).stream().anyMatch(this::isLocked);
        }
        boolean enough = found.slots().size() >= found.code().k();
        if (!enough && view.current().stream().noneMatch(disk -> disk.state() == BackendState.DOWN)) {
            return false;
        }
        if (found.part() > 0 || (label.namesAPack() && !enough)) {
            // Only the catalog knew an upload's lock, and only a pack's index tells those of its members.
            return catalog.buckets()
                    .find(label.bucket())
                    .flatMap(bucket -> bucket.get(BucketVersioning.LOCK))
                    .isPresent();
        }
        return (label.namesAPack() ? members : List.of(StoredObject.of(label, found.size())))
                .stream().anyMatch(this::isLockedAndNowhereElse);
    }

    /** Where the catalog has the version, it has the lock as it is now. */
    private boolean isLockedAndNowhereElse(StoredObject found) {
        return catalog.versions()
                .withOwner(found.bucket(), found.key(), found.id())
                .map(held -> isLocked(held)
                        && catalog.blobs()
                                .part(held.contentOwner(), 0)
                                .filter(this::isBeyondRepair)
                                .isPresent())
                .orElseGet(() -> isLocked(found));
    }

    private List<StoredObject> versionsIn(Blob blob) {
        BlobLabel label = blob.label();
        return label.namesAPack()
                ? catalog.versions().inPack(blob.owner(), Pack.of(label).members())
                : catalog.versions().ownerOf(blob).stream().toList();
    }

    private boolean isLocked(StoredObject version) {
        return VersionLock.of(version).isInForceAt(now);
    }

    private boolean isBeyondRepair(Blob blob) {
        return UnclaimedImport.isBeyondRepair(blob, view);
    }
}
