package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.catalog.entry.TextForm;
import dev.cutset.catalog.table.BlobTable.BlobRow;
import jakarta.persistence.Column;
import jakarta.persistence.Embeddable;
import jakarta.persistence.EmbeddedId;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The objects, and how much each bucket holds. */
@Component
public final class ObjectTable extends EntryTable<StoredObject> {
    private final ObjectQueries rows;
    private final PackTable packs;

    ObjectTable(EntityManager entities, ObjectQueries rows, PackTable packs) {
        super(entities, StoredObject.class, ObjectRow.class, ObjectRow::new, ObjectName::parse);
        this.rows = rows;
        this.packs = packs;
    }

    /** Sizes are those of the objects, before coding. */
    public record BucketUsage(long objects, long bytes) {}

    /** An object with its blob or its pack's, which is null if it was uploaded in parts. */
    public record Located(StoredObject object, @Nullable Blob blob) {}

    record LocatedRows(ObjectRow object, @Nullable BlobRow blob) {}

    public Optional<StoredObject> find(String bucket, String key) {
        return withKey(new ObjectName(TextForm.storable(bucket), utf8(key)));
    }

    /** In one query, which is all that most GETs need. */
    public Optional<Located> locate(String bucket, String key) {
        return rows.locate(bucket, utf8(key))
                .map(found -> new Located(
                        found.object().entry(),
                        found.blob() == null ? null : found.blob().entry()));
    }

    /** The objects from the given key bytes on, in the order of their keys' UTF-8 bytes. */
    public List<StoredObject> from(String bucket, byte[] firstKey, int limit) {
        return entries(rows.from(bucket, firstKey, Limit.of(limit)));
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
        List<UsageRow> all = rows.usages();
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
    void count(StoredObject object, int sign) {
        if (object.extent() != null) {
            packs.countMember(object.extent().pack(), object.size(), sign);
        }
        UsageRow usage = entities.find(UsageRow.class, object.bucket());
        if (usage == null) {
            usage = new UsageRow();
            usage.bucket = object.bucket();
            entities.persist(usage);
        }
        usage.objects += sign;
        usage.bytes += sign * object.size();
        if (usage.objects == 0) {
            entities.remove(usage);
        }
    }

    @Override
    public void clear() {
        super.clear();
        deleteAll(UsageRow.class);
        deleteAll(PackTable.PackUsageRow.class);
    }

    /** H2 walks an index only if the query is ordered by all of its leading columns. */
    interface ObjectQueries extends Repository<ObjectRow, ObjectName> {
        @Query("""
                select o, b from ObjectRow o left join BlobRow b on b.owner = coalesce(o.pack, o.owner) and b.part = 0
                where o.name.bucket = :bucket and o.name.objectKey = :key""")
        Optional<LocatedRows> locate(String bucket, byte[] key);

        @Query(
                "from ObjectRow where name.bucket = :bucket and name.objectKey >= :key order by name.bucket, name.objectKey")
        List<ObjectRow> from(String bucket, byte[] key, Limit limit);

        @Query("from ObjectRow where name.bucket > :bucket order by name.bucket, name.objectKey")
        List<ObjectRow> inLaterBuckets(String bucket, Limit limit);

        @Query("from ObjectRow where pack = :pack order by pack, packOffset")
        List<ObjectRow> inPack(UUID pack, Limit limit);

        @Query("select u from UsageRow u where u.bucket = :bucket")
        Optional<UsageRow> usage(String bucket);

        @Query("select u from UsageRow u")
        List<UsageRow> usages();
    }

    @Embeddable
    @SuppressWarnings("ArrayRecordComponent") // the column is bytes; equality is by content
    record ObjectName(String bucket, byte[] objectKey) {
        static ObjectName parse(String entryId) {
            int slash = entryId.indexOf('/');
            return new ObjectName(entryId.substring(0, slash), utf8(entryId.substring(slash + 1)));
        }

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
    static class ObjectRow implements EntryRow<StoredObject> {
        @EmbeddedId
        ObjectName name;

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
                    name.bucket(),
                    text(name.objectKey()),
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
            name = new ObjectName(entry.bucket(), utf8(entry.key()));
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
    static class UsageRow {
        @Id
        String bucket;

        long objects;
        long bytes;
    }
}
