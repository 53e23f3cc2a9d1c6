package dev.cutset.catalog.entry;

import java.time.Instant;
import java.util.Map;
import java.util.UUID;

/** A multipart upload in progress. Its parts are the blobs that it owns. */
public record Upload(UUID id, String bucket, String key, Instant initiated, Map<String, String> metadata)
        implements NamedEntry {
    public Upload {
        metadata = Map.copyOf(metadata);
    }

    @Override
    public String entryId() {
        return id.toString();
    }
}
