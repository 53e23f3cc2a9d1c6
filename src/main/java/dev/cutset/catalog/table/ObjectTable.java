package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.IdClass;
import jakarta.persistence.Table;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The objects, and how much each bucket holds. */
@Component
public final class ObjectTable extends CountedTable<StoredObject> {
    private final RowMapping<BucketUsageRow> usageMapping = new RowMapping<>(BucketUsageRow.class, BucketUsageRow::new);
    private final ObjectQueries rows;
    private final BlobTable blobs;
    private final PackTable packs;
    private final String locateSql;

    ObjectTable(CatalogDatabase database, ObjectQueries rows, BlobTable blobs, PackTable packs) {
        super(database, StoredObject.class, ObjectRow.class, ObjectRow::new, ObjectTable::parseKey);
        this.rows = rows;
        this.blobs = blobs;
        this.packs = packs;
        this.locateSql = """
                select %s, %s from stored_object o
                left join stored_blob b on b.owner = coalesce(o.pack, o.id) and b.part = 0
                where o.bucket = ? and o.object_key = ?""".formatted(mapping.selected("o"), blobs.mapping.selected("b"));
    }

    private static RowKey parseKey(String entryId) {
        int slash = entryId.indexOf('/');
        return new RowKey(entryId.substring(0, slash), utf8(entryId.substring(slash + 1)));
    }

    /** Sizes are those of the objects, before coding. */
    public record BucketUsage(long objects, long bytes) {}

    /** An object with its blob or its pack's, which is null if it was uploaded in parts. */
    public record ObjectWithBlob(
            StoredObject object, @Nullable Blob blob) {}

    public Optional<StoredObject> find(String bucket, String key) {
        return withKey(bucket, utf8(key));
    }

    /** In one query, which is all that most GETs need. */
    public Optional<ObjectWithBlob> locate(String bucket, String key) {
        return CatalogDatabase.first(database.query(locateSql, this::located, bucket, utf8(key)));
    }

    private ObjectWithBlob located(ResultSet result) throws SQLException {
        EntryRow<StoredObject> object = Objects.requireNonNull(mapping.read(result, 1));
        EntryRow<Blob> blob = blobs.mapping.read(result, 1 + mapping.columns.size());
        return new ObjectWithBlob(object.entry(), blob == null ? null : blob.entry());
    }

    /** The objects from the given key bytes on, in the order of their keys' UTF-8 bytes. */
    public List<StoredObject> from(String bucket, byte[] firstKey, int limit) {
        return select(
                "where bucket = ? and object_key >= ? order by bucket, object_key limit ?", bucket, firstKey, limit);
    }

    /** The objects after the given key; the empty key comes before them all. */
    public List<StoredObject> after(String bucket, String key, int limit) {
        return from(bucket, utf8(key + '\0'), limit);
    }

    /** The objects that lie in a pack, in the order of their bytes there. */
    public List<StoredObject> inPack(UUID pack, int limit) {
        return entries(rows.inPack(pack, Limit.of(limit)));
    }

    public BucketUsage usage(String bucket) {
        return rows.usage(bucket)
                .map(row -> new BucketUsage(row.objects, row.bytes))
                .orElse(new BucketUsage(0, 0));
    }

    public BucketUsage totalUsage() {
        List<BucketUsageRow> all = database.rows(usageMapping, usageMapping.select(""));
        return new BucketUsage(
                all.stream().mapToLong(row -> row.objects).sum(),
                all.stream().mapToLong(row -> row.bytes).sum());
    }

    @Override
    public List<StoredObject> scan(@Nullable StoredObject after, int limit) {
        List<StoredObject> page = after == null ? List.of() : after(after.bucket(), after.key(), limit);
        return page.isEmpty()
                ? entries(rows.inLaterBuckets(after == null ? "" : after.bucket(), Limit.of(limit)))
                : page;
    }

    @Override
    void count(BatchOverlay batch, StoredObject object, int sign) {
        if (object.extent() != null) {
            packs.countMember(batch, object.extent().pack(), object.size(), sign);
        }
        RowKey key = new RowKey(object.bucket());
        TableOverlay<BucketUsageRow> usages = batch.of(usageMapping);
        usages.whenKnown(key, found -> {
            BucketUsageRow usage = found.orElseGet(BucketUsageRow::new);
            usage.bucket = object.bucket();
            usage.objects += sign;
            usage.bytes += sign * object.size();
            usages.set(key, usage.objects == 0 ? Optional.empty() : Optional.of(usage));
        });
    }

    /** Loads the blobs of those of these objects that have exactly one. An object in parts can have 10,000. */
    void prefetchBlobs(BatchOverlay batch, List<RowKey> keys) {
        Set<UUID> owners = new LinkedHashSet<>();
        for (RowKey key : keys) {
            if (batch.find(mapping, key).orElse(null) instanceof ObjectRow row && row.pack == null && row.parts == 0) {
                owners.add(row.owner);
            }
        }
        blobs.prefetchOwnedBy(batch, owners);
    }

    @Override
    public void clear() {
        super.clear();
        database.truncate(usageMapping);
        database.truncate(packs.usageMapping);
    }

    /** H2 walks an index only if the query is ordered by all of its leading columns. */
    interface ObjectQueries extends Repository<ObjectRow, ObjectName> {
        @Query("from ObjectRow where bucket > :bucket order by bucket, objectKey")
        List<ObjectRow> inLaterBuckets(String bucket, Limit limit);

        @Query("from ObjectRow where pack = :pack order by pack, packOffset")
        List<ObjectRow> inPack(UUID pack, Limit limit);

        @Query("select u from UsageRow u where u.bucket = :bucket")
        Optional<BucketUsageRow> usage(String bucket);
    }

    @SuppressWarnings("ArrayRecordComponent") // the column is bytes; equality is by content
    record ObjectName(String bucket, byte[] objectKey) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof ObjectName that
                    && bucket.equals(that.bucket)
                    && Arrays.equals(objectKey, that.objectKey);
        }

        @Override
        public int hashCode() {
            return 31 * bucket.hashCode() + Arrays.hashCode(objectKey);
        }
    }

    @Entity(name = "ObjectRow")
    @Table(name = "stored_object")
    @IdClass(ObjectName.class)
    static class ObjectRow implements EntryRow<StoredObject> {
        @Id
        String bucket;

        @Id
        byte[] objectKey;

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

        @Override
        public StoredObject entry() {
            return new StoredObject(
                    bucket,
                    text(objectKey),
                    owner,
                    size,
                    etag,
                    modified,
                    parts,
                    EntryJson.readMetadata(metadata),
                    pack == null ? null : new Extent(pack, packOffset, packCrc),
                    sequence);
        }

        @Override
        public void set(StoredObject entry) {
            bucket = entry.bucket();
            objectKey = utf8(entry.key());
            owner = entry.id();
            size = entry.size();
            etag = entry.etag();
            modified = entry.modified();
            parts = entry.parts();
            metadata = EntryJson.write(entry.metadata());
            Extent extent = entry.extent();
            pack = extent == null ? null : extent.pack();
            packOffset = extent == null ? 0 : extent.offset();
            packCrc = extent == null ? 0 : extent.crc();
            sequence = entry.sequence();
        }
    }

    @Entity(name = "UsageRow")
    @Table(name = "bucket_usage")
    static class BucketUsageRow {
        @Id
        String bucket;

        long objects;
        long bytes;
    }
}
