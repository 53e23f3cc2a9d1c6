package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionEntry;
import dev.cutset.catalog.entry.VersionId;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.IdClass;
import jakarta.persistence.Table;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * The noncurrent versions and the delete markers. Most queries here also take in the current versions. A version moves
 * between the two tables as others come and go, so each reads both in one statement, and sees it exactly once.
 */
@Component
public final class VersionTable extends CountedTable<VersionEntry> {
    private static final Comparator<VersionRow> IN_LISTING_ORDER = Comparator.<VersionRow, byte[]>comparing(
                    row -> row.objectKey, Arrays::compareUnsigned)
            .thenComparingLong(row -> row.age);
    private static final String BY_AGE = " order by bucket, object_key, age limit ?";

    private final ObjectTable objects;

    VersionTable(CatalogDatabase database, ObjectTable objects) {
        super(database, VersionEntry.class, VersionRow.class, VersionRow::new, VersionTable::parseKey);
        this.objects = objects;
    }

    private static RowKey parseKey(String entryId) {
        String[] parts = entryId.split("/", 3);
        return new RowKey(VersionId.parse(parts[0]).orElseThrow().uuid(), parts[1], utf8(parts[2]));
    }

    /** A version of any kind. */
    public Optional<StoredObject> find(String bucket, String key, VersionId version) {
        if (database.batchIfOpen() != null) {
            return objects.find(bucket, key)
                    .filter(current -> current.versionId().equals(version))
                    .or(() -> findNoncurrent(bucket, key, version));
        }
        String sql =
                both("where bucket = ? and object_key = ?", "where listed_id = ? and bucket = ? and object_key = ?");

        return ofRows(rows(sql, bucket, utf8(key), version.uuid(), bucket, utf8(key)).stream())
                .filter(found -> found.versionId().equals(version))
                .findFirst();
    }

    /** Only a noncurrent version or a delete marker. */
    public Optional<StoredObject> findNoncurrent(String bucket, String key, VersionId version) {
        return withKey(version.uuid(), bucket, utf8(key)).map(VersionEntry::object);
    }

    /** The version of a key that has this object id, as the labels of its blobs do. */
    public Optional<StoredObject> withOwner(String bucket, String key, UUID owner) {
        return objects.find(bucket, key)
                .filter(current -> current.id().equals(owner))
                .or(() -> {
                    String sql = both("where bucket = ? and object_key = ?", "where id = ?");
                    return ofRows(rows(sql, bucket, utf8(key), owner).stream())
                            .filter(found -> found.id().equals(owner)
                                    && found.bucket().equals(bucket)
                                    && found.key().equals(key))
                            .findFirst();
                });
    }

    /** The version that owns this blob. */
    public Optional<StoredObject> ownerOf(Blob blob) {
        return withOwner(blob.label().bucket(), blob.label().key(), blob.owner());
    }

    /** The newest version of a key, which may be a delete marker. */
    public Optional<StoredObject> latest(String bucket, String key) {
        return CatalogDatabase.first(ofKey(bucket, key, Long.MAX_VALUE, 1));
    }

    /** The versions of a key whose serial numbers are below the given one, newest first. */
    public List<StoredObject> ofKey(String bucket, String key, long belowSerial, int limit) {
        String older = "where bucket = ? and object_key = ? and age > ?";
        long age = -belowSerial;
        return listed(rows(both(older, older + BY_AGE), bucket, utf8(key), age, bucket, utf8(key), age, limit), limit);
    }

    /** Like {@link #ofKey}, without the current version. */
    public List<StoredObject> noncurrentOf(String bucket, String key, long belowSerial, int limit) {
        return select(
                        "where bucket = ? and object_key = ? and age > ?" + BY_AGE,
                        bucket,
                        utf8(key),
                        -belowSerial,
                        limit)
                .stream()
                .map(VersionEntry::object)
                .toList();
    }

    /** All versions from the given key bytes on: by key, and within a key newest first. */
    public List<StoredObject> from(String bucket, byte[] firstKey, int limit) {
        String later = "where bucket = ? and object_key >= ?";
        String sql = both(later + " order by bucket, object_key limit ?", later + BY_AGE);
        return listed(rows(sql, bucket, firstKey, limit, bucket, firstKey, limit), limit);
    }

    /** What follows a place in the order of {@link #from}. The serial 0 is the end of its key; the empty key is the start. */
    public List<StoredObject> after(String bucket, String key, long serial, int limit) {
        List<StoredObject> page = new ArrayList<>(serial == 0 ? List.of() : ofKey(bucket, key, serial, limit));
        if (page.size() < limit) {
            page.addAll(from(bucket, utf8(key + '\0'), limit - page.size()));
        }
        return page;
    }

    public List<StoredObject> after(StoredObject last, int limit) {
        return after(last.bucket(), last.key(), last.serial(), limit);
    }

    /** The versions that lie in a pack, in the order of their bytes there. */
    public List<StoredObject> inPack(UUID pack, int limit) {
        String members = "where pack = ? order by pack, pack_offset limit ?";
        return ofRows(rows(both(members, members), pack, limit, pack, limit).stream()
                        .sorted(Comparator.comparingInt(row -> row.packOffset))
                        .limit(limit))
                .toList();
    }

    @Override
    public List<VersionEntry> scan(@Nullable VersionEntry after, int limit) {
        List<VersionEntry> page = List.of();
        if (after != null) {
            page = noncurrentOf(after.bucket(), after.key(), after.object().serial(), limit).stream()
                    .map(VersionEntry::new)
                    .toList();

            if (page.size() < limit) {
                List<VersionEntry> later = select(
                        "where bucket = ? and object_key >= ?" + BY_AGE,
                        after.bucket(),
                        utf8(after.key() + '\0'),
                        limit - page.size());
                page = Stream.concat(page.stream(), later.stream()).toList();
            }
        }
        return page.isEmpty() ? select("where bucket > ?" + BY_AGE, after == null ? "" : after.bucket(), limit) : page;
    }

    @Override
    void count(BatchOverlay batch, VersionEntry entry, int sign) {
        objects.count(batch, entry.object(), false, sign);
    }

    /** One statement for some current versions and some others, all as rows of this table. */
    private String both(String ofCurrent, String ofOthers) {
        return mapping.statement(ofCurrent + " and " + ofOthers, () -> {
            String columns = RowMapping.join(mapping.columns, ", ", column -> switch (column.name()) {
                case "listed_id" -> "id"; // any value that is not null
                case "marker" -> "false";
                default -> column.name();
            });
            return "(select %s from stored_object %s) union all (select %s from object_version t %s)"
                    .formatted(columns, ofCurrent, mapping.selected("t"), ofOthers);
        });
    }

    private List<VersionRow> rows(String sql, Object... parameters) {
        return database.rows(mapping, sql, parameters).stream()
                .map(VersionRow.class::cast)
                .toList();
    }

    private static List<StoredObject> listed(List<VersionRow> rows, int limit) {
        return ofRows(rows.stream().sorted(IN_LISTING_ORDER).limit(limit)).toList();
    }

    private static Stream<StoredObject> ofRows(Stream<VersionRow> rows) {
        return rows.map(row -> row.entry().object());
    }

    @SuppressWarnings("ArrayRecordComponent") // the column is bytes; equality is by content
    record VersionRowName(UUID listedId, String bucket, byte[] objectKey) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof VersionRowName that
                    && listedId.equals(that.listedId)
                    && bucket.equals(that.bucket)
                    && Arrays.equals(objectKey, that.objectKey);
        }

        @Override
        public int hashCode() {
            return Objects.hash(listedId, bucket, Arrays.hashCode(objectKey));
        }
    }

    @Entity(name = "VersionRow")
    @Table(name = "object_version")
    @IdClass(VersionRowName.class)
    static class VersionRow extends ObjectColumns implements EntryRow<VersionEntry> {
        @Id
        UUID listedId;

        @Id
        String bucket;

        @Id
        byte[] objectKey;

        boolean marker;

        @Override
        public VersionEntry entry() {
            return new VersionEntry(read(bucket, objectKey, marker));
        }

        @Override
        public void set(VersionEntry entry) {
            listedId = entry.object().versionId().uuid();
            bucket = entry.bucket();
            objectKey = utf8(entry.key());
            marker = entry.object().isMarker();
            write(entry.object());
        }
    }
}
