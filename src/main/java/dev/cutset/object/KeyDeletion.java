package dev.cutset.object;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One delete.
 *
 * @param version the one to remove for good; null for a plain delete, which in a versioned bucket adds a delete marker
 * @param precondition is shown that version, or else the latest, which may be a delete marker
 * @param expiry whether a lifecycle rule asks for it, and not a client
 */
public record KeyDeletion(
        String key, @Nullable VersionId version, Precondition precondition, boolean bypassGovernance, boolean expiry) {
    private static final String EXPIRED = "x-cutset-expired";

    public KeyDeletion(String key, @Nullable VersionId version, Precondition precondition, boolean bypassGovernance) {
        this(key, version, precondition, bypassGovernance, false);
    }

    public KeyDeletion(String key, Precondition precondition) {
        this(key, null, precondition, false);
    }

    public static KeyDeletion byLifecycle(String key, @Nullable VersionId version) {
        return new KeyDeletion(key, version, Precondition.NONE, false, true);
    }

    /** Such a marker says only that the version beneath it has expired, and nothing of those that an import brings later. */
    public static boolean isExpiryMarker(StoredObject version) {
        return version.isMarker() && version.metadata().containsKey(EXPIRED);
    }

    Map<String, String> markerMetadata() {
        return expiry ? Map.of(EXPIRED, "true") : Map.of();
    }
}
