package dev.cutset.shard;

import java.time.Instant;
import java.util.Map;
import java.util.UUID;

/**
 * What a blob belongs to. The object layer writes it and reads it back; to everything below, only the owner means
 * anything. It goes into every shard's footer, so that the blob can be given its name again without a catalog.
 *
 * @param owner the id of the object, the multipart upload or the pack
 * @param part the part's number, or 0 for a whole object
 */
public record BlobLabel(
        UUID owner, int part, String bucket, String key, Instant written, String etag, Map<String, String> metadata) {
    public BlobLabel {
        metadata = Map.copyOf(metadata);
    }

    /** A pack has the empty key, which no object can have. */
    public boolean namesAPack() {
        return key.isEmpty();
    }

    /** For people. */
    public static String describe(String bucket, String key) {
        return key.isEmpty() ? "a pack of small objects in " + bucket : bucket + "/" + key;
    }

    public BlobLabel withMetadata(Map<String, String> other) {
        return new BlobLabel(owner, part, bucket, key, written, etag, other);
    }

    /** As the blob's entry keeps it: without a whole object's metadata, which can change and is with the object. */
    public BlobLabel inEntry() {
        return part == 0 && !namesAPack() ? withMetadata(Map.of()) : this;
    }
}
