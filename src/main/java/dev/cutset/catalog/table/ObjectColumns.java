package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.catalog.entry.StoredObject.VersionStamp;
import dev.cutset.catalog.entry.VersionId;
import jakarta.persistence.Column;
import jakarta.persistence.MappedSuperclass;
import java.time.Instant;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The columns that a version has in both of its tables, so that one query can read the two together. */
@MappedSuperclass
abstract class ObjectColumns {
    @Column(name = "id")
    UUID owner;

    long size;
    String etag;
    Instant modified;
    int parts;
    String metadata;

    @Nullable
    UUID pack;

    int packOffset;
    int packCrc;
    long sequence;

    @Nullable
    UUID versionId;

    /** The serial number, negated. */
    long age;

    final StoredObject read(String bucket, byte[] key, boolean marker) {
        return new StoredObject(
                bucket,
                EntryTable.text(key),
                owner,
                size,
                etag,
                modified,
                parts,
                EntryJson.readMetadata(metadata),
                pack == null ? null : new Extent(pack, packOffset, packCrc),
                sequence,
                versionId == null ? null : new VersionStamp(new VersionId(versionId), -age, marker));
    }

    final void write(StoredObject object) {
        owner = object.id();
        size = object.size();
        etag = object.etag();
        modified = object.modified();
        parts = object.parts();
        metadata = EntryJson.write(object.metadata());
        Extent extent = object.extent();
        pack = extent == null ? null : extent.pack();
        packOffset = extent == null ? 0 : extent.offset();
        packCrc = extent == null ? 0 : extent.crc();
        sequence = object.sequence();
        versionId = object.version() == null ? null : object.versionId().uuid();
        age = -object.serial();
    }
}
