package dev.cutset.object;

import dev.cutset.catalog.entry.VersionId;
import org.jspecify.annotations.Nullable;

/**
 * One delete.
 *
 * @param version the one to remove for good; null for a plain delete, which in a versioned bucket adds a delete marker
 * @param precondition is shown that version, or else the latest, which may be a delete marker
 */
public record KeyDeletion(
        String key, @Nullable VersionId version, Precondition precondition, boolean bypassGovernance) {
    public KeyDeletion(String key, Precondition precondition) {
        this(key, null, precondition, false);
    }
}
