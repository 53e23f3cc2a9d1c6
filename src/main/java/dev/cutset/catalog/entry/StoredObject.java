package dev.cutset.catalog.entry;

import dev.cutset.shard.BlobLabel;
import java.time.Instant;
import java.util.Map;
import java.util.UUID;

/**
 * What a key holds.
 *
 * @param id the owner of its blobs; new with every overwrite, and that of the upload for a multipart object
 * @param etag without quotes
 * @param parts how many, or 0 if it was not uploaded in parts
 */
public record StoredObject(
        String bucket,
        String key,
        UUID id,
        long size,
        String etag,
        Instant modified,
        int parts,
        Map<String, String> metadata)
        implements NamedEntry {

    public StoredObject {
        metadata = Map.copyOf(metadata);
    }

    /** The object that is all of one blob. */
    public static StoredObject of(BlobLabel label, long size) {
        return new StoredObject(
                label.bucket(), label.key(), label.owner(), size, label.etag(), label.written(), 0, label.metadata());
    }

    public StoredObject withMetadata(Map<String, String> newMetadata, Instant newModified) {
        return new StoredObject(bucket, key, id, size, etag, newModified, parts, newMetadata);
    }

    @Override
    public String entryId() {
        return bucket + '/' + key;
    }
}
