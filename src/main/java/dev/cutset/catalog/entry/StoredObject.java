package dev.cutset.catalog.entry;

import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cutset.shard.BlobLabel;
import java.time.Instant;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * What a key holds. Its bytes are either blobs of its own, or an extent of a pack.
 *
 * @param id new with every overwrite, and that of the upload for a multipart object
 * @param etag without quotes
 * @param parts how many, or 0 if it was not uploaded in parts
 * @param sequence of the catalog write that gave the key this object; 0 if that was under format 1
 */
public record StoredObject(
        String bucket,
        String key,
        UUID id,
        long size,
        String etag,
        Instant modified,
        int parts,
        Map<String, String> metadata,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Extent extent,
        long sequence)
        implements NamedEntry {

    /**
     * Where a packed object's bytes lie.
     *
     * @param pack the owner of the pack's blob, so that a recode of the pack touches no object
     * @param crc the CRC32C of the object's bytes
     */
    public record Extent(UUID pack, int offset, int crc) {}

    public StoredObject {
        metadata = Map.copyOf(metadata);
    }

    /** With blobs of its own, and not yet at its key. */
    public StoredObject(
            String bucket,
            String key,
            UUID id,
            long size,
            String etag,
            Instant modified,
            int parts,
            Map<String, String> metadata) {
        this(bucket, key, id, size, etag, modified, parts, metadata, null, 0);
    }

    /** The object that is all of one blob. */
    public static StoredObject of(BlobLabel label, long size) {
        return new StoredObject(
                label.bucket(), label.key(), label.owner(), size, label.etag(), label.written(), 0, label.metadata());
    }

    /** The owner of the blobs that hold its bytes. */
    public UUID contentOwner() {
        return extent == null ? id : extent.pack();
    }

    public StoredObject withMetadata(Map<String, String> newMetadata, Instant newModified) {
        return new StoredObject(bucket, key, id, size, etag, newModified, parts, newMetadata, extent, sequence);
    }

    public StoredObject at(@Nullable Extent place) {
        return new StoredObject(bucket, key, id, size, etag, modified, parts, metadata, place, sequence);
    }

    public StoredObject committedAt(long number) {
        return new StoredObject(bucket, key, id, size, etag, modified, parts, metadata, extent, number);
    }

    @Override
    public String entryId() {
        return bucket + '/' + key;
    }
}
