package dev.cutset.maintenance.transfer;

import dev.cutset.catalog.entry.VersionId;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A version or a delete marker, as the source lists it.
 *
 * @param id the source's own; empty if its bucket has never had versioning
 * @param etag without quotes
 * @param labels its tags and its lock, under the names of their headers; null unless the listing has them, as MinIO's does
 */
record SourceVersion(
        String key,
        String id,
        boolean marker,
        boolean latest,
        Instant modified,
        String etag,
        long size,
        @Nullable Map<String, String> labels) {
    /** An id that is no UUID always gives the same one, so that a second run knows the version again. */
    VersionId localId() {
        return id.isEmpty()
                ? VersionId.NULL
                : VersionId.parse(id)
                        .orElseGet(() -> new VersionId(UUID.nameUUIDFromBytes(id.getBytes(StandardCharsets.UTF_8))));
    }

    /** What picks it in a request. */
    Map<String, String> query() {
        return id.isEmpty() ? Map.of() : Map.of("versionId", id);
    }

    Map<String, String> queryWith(String name, String value) {
        Map<String, String> query = new HashMap<>(query());
        query.put(name, value);
        return query;
    }
}
