package dev.cutset.backend;

import org.jspecify.annotations.Nullable;

/**
 * What a backend says of itself.
 *
 * @param marker null where there is none: a new disk, or a mount point without its disk
 * @param totalBytes {@link #UNKNOWN} where the backend cannot tell, and then so is {@code freeBytes}
 */
public record ProbeAnswer(@Nullable IdentityMarker marker, long totalBytes, long freeBytes, boolean readOnly) {
    public static final long UNKNOWN = -1;
}
