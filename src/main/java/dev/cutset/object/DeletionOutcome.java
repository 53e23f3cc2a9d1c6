package dev.cutset.object;

import dev.cutset.catalog.entry.StoredObject;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What became of one delete.
 *
 * @param removed the version or delete marker that is gone for good, if there was one
 * @param marker the delete marker that was added
 * @param refusal why nothing was done
 */
public record DeletionOutcome(
        @Nullable StoredObject removed,
        @Nullable StoredObject marker,
        @Nullable RuntimeException refusal) {
    /** The delete marker that was added, or else the one that was removed. */
    public Optional<StoredObject> markerConcerned() {
        return Optional.ofNullable(marker != null ? marker : removed).filter(StoredObject::isMarker);
    }
}
