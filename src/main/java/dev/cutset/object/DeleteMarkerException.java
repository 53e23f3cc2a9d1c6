package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.StoredObject;

/** A request for an object met a delete marker: the latest version of its key, or the very version that it named. */
public final class DeleteMarkerException extends StoreException {
    private final transient StoredObject marker;

    DeleteMarkerException(StoredObject marker, boolean named) {
        super(
                named ? StoreProblem.VERSION_IS_MARKER : StoreProblem.NO_SUCH_KEY,
                named
                        ? "That version is a delete marker, which can only be deleted."
                        : "The key does not exist: its latest version is a delete marker.");
        this.marker = marker;
    }

    public StoredObject marker() {
        return marker;
    }
}
