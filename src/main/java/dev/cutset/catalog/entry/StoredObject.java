package dev.cutset.catalog.entry;

import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonInclude;
import dev.cutset.shard.BlobLabel;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * One version of a key. As an entry it is the current one; any other lies in a {@link VersionEntry}. Its bytes are either
 * blobs of its own or an extent of a pack, unless it is a delete marker.
 *
 * @param id new with every write, and that of the upload for a multipart object
 * @param size as clients know it, which is less than {@link #storedBytes} if it is encrypted
 * @param etag without quotes
 * @param parts how many, or 0 if it was not uploaded in parts
 * @param sequence of the catalog write that gave the key this object; 0 if that was under format 1
 * @param version null if its bucket had never had versioning when it was written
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
        long sequence,
        @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable VersionStamp version)
        implements NamedEntry {
    public static final Comparator<StoredObject> NEWEST_FIRST =
            Comparator.comparingLong(StoredObject::serial).reversed();

    private static final String LABEL_VERSION = "x-amz-version-id";
    private static final String LABEL_SERIAL = "x-cutset-version-serial";

    /**
     * Where a packed object's bytes lie.
     *
     * @param pack the owner of the pack's blob, so that a recode of the pack touches no object
     * @param crc the CRC32C of the object's bytes
     */
    public record Extent(UUID pack, int offset, int crc) {}

    /**
     * A version's name and place among those of its key.
     *
     * @param id that of the object, unless it is the null version or was imported
     * @param serial greater than that of every version committed before it; 0 until it is committed
     */
    public record VersionStamp(VersionId id, long serial, boolean marker) {}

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
        this(bucket, key, id, size, etag, modified, parts, metadata, null, 0, null);
    }

    public static StoredObject marker(String bucket, String key, UUID id, VersionId version, Instant written) {
        return new StoredObject(
                bucket, key, id, 0, "", written, 0, Map.of(), null, 0, new VersionStamp(version, 0, true));
    }

    /** The object that is all of one blob. */
    public static StoredObject of(BlobLabel label, long storedBytes) {
        long size = CipherSegments.contentBytes(label.metadata(), storedBytes);
        Map<String, String> metadata = new HashMap<>(label.metadata());
        String version = metadata.remove(LABEL_VERSION);
        long serial = Long.parseLong(Objects.requireNonNullElse(metadata.remove(LABEL_SERIAL), "0"));
        StoredObject object = new StoredObject(
                label.bucket(), label.key(), label.owner(), size, label.etag(), label.written(), 0, metadata);
        return version == null
                ? object
                : object.asVersion(VersionId.parse(version).orElseThrow(), serial);
    }

    /** The metadata for a footer, from which {@link #of} also learns which version this is. */
    public Map<String, String> labelMetadata() {
        if (version == null) {
            return metadata;
        }
        Map<String, String> all = new HashMap<>(metadata);
        all.put(LABEL_VERSION, version.id().toString());
        if (version.serial() > 0) {
            all.put(LABEL_SERIAL, Long.toString(version.serial()));
        }
        return all;
    }

    /** What it takes of its blob or its pack. For an object in parts, only they can tell. */
    public long storedBytes() {
        return CipherSegments.isEncrypted(metadata) ? CipherSegments.storedBytes(size) : size;
    }

    /** The owner of the blobs that hold its bytes. */
    public UUID contentOwner() {
        return extent == null ? id : extent.pack();
    }

    public VersionId versionId() {
        return version == null ? VersionId.NULL : version.id();
    }

    /** What was written before versioning was enabled has 0, and so is the oldest version of its key. */
    public long serial() {
        return version == null ? 0 : version.serial();
    }

    @JsonIgnore
    public boolean isMarker() {
        return version != null && version.marker();
    }

    public StoredObject withMetadata(Map<String, String> newMetadata, Instant newModified) {
        return new StoredObject(
                bucket, key, id, size, etag, newModified, parts, newMetadata, extent, sequence, version);
    }

    public StoredObject at(@Nullable Extent place) {
        return new StoredObject(bucket, key, id, size, etag, modified, parts, metadata, place, sequence, version);
    }

    public StoredObject committedAt(long number) {
        return new StoredObject(bucket, key, id, size, etag, modified, parts, metadata, extent, number, version);
    }

    public StoredObject asVersion(VersionId name, long serial) {
        return withVersion(new VersionStamp(name, serial, isMarker()));
    }

    public StoredObject withVersion(@Nullable VersionStamp stamp) {
        return new StoredObject(bucket, key, id, size, etag, modified, parts, metadata, extent, sequence, stamp);
    }

    @Override
    public String entryId() {
        return bucket + '/' + key;
    }
}
