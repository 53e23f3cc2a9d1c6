package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.Upload;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The multipart uploads in progress. */
@Component
public final class UploadTable extends EntryTable<Upload> {
    private final UploadQueries rows;

    UploadTable(CatalogDatabase database, UploadQueries rows) {
        super(database, Upload.class, UploadRow.class, UploadRow::new, UUID::fromString);
        this.rows = rows;
    }

    public Optional<Upload> find(UUID id) {
        return withKey(id);
    }

    /** The uploads from the given key bytes on, by key and then by age. */
    public List<Upload> from(String bucket, byte[] firstKey, int limit) {
        return entries(rows.from(bucket, firstKey, Limit.of(limit)));
    }

    /** The uploads that follow the given one in the order of {@link #from}. */
    public List<Upload> after(Upload last, int limit) {
        return entries(rows.after(last.bucket(), utf8(last.key()), last.initiated(), last.id(), Limit.of(limit)));
    }

    public List<Upload> initiatedBefore(Instant time, int limit) {
        return initiatedBefore(time, null, limit);
    }

    /** The oldest uploads of all buckets that began before a time, from behind a given one if that is not null. */
    public List<Upload> initiatedBefore(Instant time, @Nullable Upload after, int limit) {
        Instant from = after == null ? Instant.EPOCH : after.initiated();
        return entries(rows.initiatedBefore(time, from, after == null ? FIRST_ID : after.id(), Limit.of(limit)));
    }

    /** The size of the parts of a bucket's uploads. It takes time in proportion to their number. */
    public long partBytes(String bucket) {
        String sql = """
                select coalesce(sum((select sum(b.size) from stored_blob b where b.owner = u.id)), 0)
                from upload u where u.bucket = ?""";
        return database.query(sql, result -> result.getLong(1), bucket).getFirst();
    }

    interface UploadQueries extends Repository<UploadRow, UUID> {
        @Query("from UploadRow where bucket = :bucket and objectKey >= :key order by bucket, objectKey, initiated, id")
        List<UploadRow> from(String bucket, byte[] key, Limit limit);

        @Query("""
                from UploadRow where bucket = :bucket and objectKey >= :key
                and (objectKey > :key or initiated > :initiated or (initiated = :initiated and id > :id))
                order by bucket, objectKey, initiated, id""")
        List<UploadRow> after(String bucket, byte[] key, Instant initiated, UUID id, Limit limit);

        @Query("""
                from UploadRow where initiated < :time and initiated >= :earliest
                and (initiated > :earliest or id > :id) order by initiated, id""")
        List<UploadRow> initiatedBefore(Instant time, Instant earliest, UUID id, Limit limit);
    }

    @Entity(name = "UploadRow")
    @Table(name = "upload")
    static class UploadRow implements EntryRow<Upload> {
        @Id
        UUID id;

        String bucket;
        byte[] objectKey;
        Instant initiated;
        String metadata;

        @Override
        public Upload entry() {
            return new Upload(id, bucket, text(objectKey), initiated, EntryJson.readMetadata(metadata));
        }

        @Override
        public void set(Upload entry) {
            id = entry.id();
            bucket = entry.bucket();
            objectKey = utf8(entry.key());
            initiated = entry.initiated();
            metadata = EntryJson.write(entry.metadata());
        }
    }
}
