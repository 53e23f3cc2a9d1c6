package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.shard.BlobLabel;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.IdClass;
import jakarta.persistence.Table;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The current version of each key, unless that is a delete marker, and how much each bucket holds. */
@Component
public final class ObjectTable extends CountedTable<StoredObject> {
    private final RowMapping<BucketUsageRow> usageMapping = new RowMapping<>(BucketUsageRow.class, BucketUsageRow::new);
    private final ObjectQueries rows;
    private final BlobTable blobs;
    private final PackTable packs;
    private final DecodedPacks decodedPacks;
    private final String locateSql;

    ObjectTable(CatalogDatabase database, ObjectQueries rows, BlobTable blobs, PackTable packs) {
        super(database, StoredObject.class, ObjectRow.class, ObjectRow::new, ObjectTable::parseKey);
        this.rows = rows;
        this.blobs = blobs;
        this.packs = packs;
        this.decodedPacks = new DecodedPacks(blobs.mapping);
        this.locateSql = """
                select %s, %s from stored_object o
                left join stored_blob b on b.owner = coalesce(o.pack, o.id) and b.part = 0
                where o.bucket = ? and o.object_key = ?""".formatted(mapping.selected("o"), blobs.mapping.selected("b"));
    }

    private static RowKey parseKey(String entryId) {
        int slash = entryId.indexOf('/');
        return new RowKey(entryId.substring(0, slash), utf8(entryId.substring(slash + 1)));
    }

    /**
     * What a bucket holds. Sizes are those of the objects, before coding.
     *
     * @param objects every version that has bytes, and {@code bytes} their size
     * @param noncurrent how many of those are not current, and {@code noncurrentBytes} their size
     */
    public record BucketUsage(long objects, long bytes, long noncurrent, long noncurrentBytes, long markers) {
        public BucketUsage(long objects, long bytes) {
            this(objects, bytes, 0, 0, 0);
        }

        public boolean isEmpty() {
            return objects == 0 && markers == 0;
        }

        private BucketUsage plus(BucketUsage other) {
            return new BucketUsage(
                    objects + other.objects,
                    bytes + other.bytes,
                    noncurrent + other.noncurrent,
                    noncurrentBytes + other.noncurrentBytes,
                    markers + other.markers);
        }
    }

    /** An object with its blob or its pack's, which is null if it was uploaded in parts. */
    public record ObjectWithBlob(
            StoredObject object, @Nullable Blob blob) {}

    public Optional<StoredObject> find(String bucket, String key) {
        return withKey(bucket, utf8(key));
    }

    /** What these labels' keys hold now, in one query and in any order. */
    public List<StoredObject> atKeysOf(List<BlobLabel> labels) {
        return entries(database.findAll(
                mapping,
                labels.stream()
                        .map(label -> new RowKey(label.bucket(), utf8(label.key())))
                        .distinct()
                        .toList()));
    }

    /** In one query, which is all that most GETs need. */
    public Optional<ObjectWithBlob> locate(String bucket, String key) {
        return CatalogDatabase.first(database.query(locateSql, this::located, bucket, utf8(key)));
    }

    private ObjectWithBlob located(ResultSet result) throws SQLException {
        StoredObject object = Objects.requireNonNull(mapping.read(result, 1)).entry();
        @Nullable Object[] blob = blobs.mapping.readColumns(result, 1 + mapping.columns.size());
        if (blob[0] == null) {
            return new ObjectWithBlob(object, null);
        }
        return new ObjectWithBlob(
                object, object.extent() == null ? blobs.mapping.rowOf(blob).entry() : decodedPacks.entryOf(blob));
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

    /** The current versions that lie in a pack, in the order of their bytes there. */
    public List<StoredObject> inPack(UUID pack, int limit) {
        return select("where pack = ? order by pack, pack_offset limit ?", pack, limit);
    }

    public BucketUsage usage(String bucket) {
        return CatalogDatabase.first(database.rows(usageMapping, usageMapping.selectByKey(), bucket))
                .map(BucketUsageRow::usage)
                .orElse(new BucketUsage(0, 0));
    }

    /** Of the buckets that hold anything. */
    public Map<String, BucketUsage> usageByBucket() {
        return database.rows(usageMapping, usageMapping.select("")).stream()
                .collect(Collectors.toMap(row -> row.bucket, BucketUsageRow::usage));
    }

    public BucketUsage totalUsage() {
        return usageByBucket().values().stream().reduce(new BucketUsage(0, 0), BucketUsage::plus);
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
        count(batch, object, true, sign);
    }

    void count(BatchOverlay batch, StoredObject object, boolean current, int sign) {
        if (object.extent() != null) {
            packs.countMember(batch, object.extent().pack(), object.storedBytes(), sign);
        }
        RowKey key = new RowKey(object.bucket());
        TableOverlay<BucketUsageRow> usages = batch.of(usageMapping);
        usages.whenKnown(key, found -> {
            BucketUsageRow usage = found.orElseGet(BucketUsageRow::new);
            usage.bucket = object.bucket();
            usage.count(object, current, sign);
            usages.set(key, usage.usage().isEmpty() ? Optional.empty() : Optional.of(usage));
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
    static class ObjectRow extends ObjectColumns implements EntryRow<StoredObject> {
        @Id
        String bucket;

        @Id
        byte[] objectKey;

        @Override
        public StoredObject entry() {
            return read(bucket, objectKey, false);
        }

        @Override
        public void set(StoredObject entry) {
            bucket = entry.bucket();
            objectKey = utf8(entry.key());
            write(entry);
        }
    }

    @Entity(name = "UsageRow")
    @Table(name = "bucket_usage")
    static class BucketUsageRow {
        @Id
        String bucket;

        long objects;
        long bytes;
        long noncurrent;
        long noncurrentBytes;
        long markers;

        void count(StoredObject object, boolean current, int sign) {
            if (object.isMarker()) {
                markers += sign;
                return;
            }
            objects += sign;
            bytes += sign * object.size();
            if (!current) {
                noncurrent += sign;
                noncurrentBytes += sign * object.size();
            }
        }

        BucketUsage usage() {
            return new BucketUsage(objects, bytes, noncurrent, noncurrentBytes, markers);
        }
    }
}
