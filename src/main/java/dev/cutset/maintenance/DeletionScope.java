package dev.cutset.maintenance;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.Precondition;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a deletion of folders, or of all that a bucket holds, takes.
 *
 * @param prefixes in the order in which they are gone through; the empty one stands for the whole bucket
 * @param forGood every version and delete marker is removed. Otherwise each current object gets a plain delete.
 * @param asOf the catalog's sequence number when the operator was asked; whatever was written later is kept
 * @param sender null for an administrator
 */
public record DeletionScope(
        List<String> prefixes,
        boolean forGood,
        long asOf,
        @Nullable DeletionSender sender) {
    public DeletionScope {
        prefixes = List.copyOf(prefixes);
    }

    public boolean covers(StoredObject version) {
        return version.sequence() <= asOf;
    }

    /** It is refused if the key has been given another object since this one was listed. */
    public KeyDeletion deletionOf(StoredObject version) {
        Precondition unchanged = found -> {
            if (found != null && !found.id().equals(version.id())) {
                throw new RefusedOrderException(
                        RefusedOrderException.OrderProblem.REFUSED, "It has been written again meanwhile.");
            }
        };
        return new KeyDeletion(version.key(), forGood ? version.versionId() : null, unchanged, false);
    }
}
