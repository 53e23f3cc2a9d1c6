package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.catalog.table.PackTable.WaitingObjects;
import dev.cutset.coding.CodeSpec;
import dev.cutset.shard.BlobLabel;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The blobs, by owner for readers and by spread for repair. */
@Component
public final class BlobTable extends CountedTable<Blob> {
    /** No spread is empty, so this also keeps a list of them within PostgreSQL's 65,535 parameters. */
    public static final int MAX_PARTS_READ = 60_000;

    private final BlobQueries rows;
    private final SpreadTable spreads;

    BlobTable(CatalogDatabase database, BlobQueries rows, SpreadTable spreads) {
        super(database, Blob.class, BlobRow.class, BlobRow::new, UUID::fromString);
        this.rows = rows;
        this.spreads = spreads;
    }

    public Optional<Blob> find(UUID id) {
        return withKey(id);
    }

    public List<Blob> findAll(Collection<UUID> ids) {
        return entries(database.findAll(
                mapping, ids.stream().distinct().map(RowKey::new).toList()));
    }

    /** All the blobs of an object or upload, by part number. There are at most 10,000. */
    public List<Blob> ownedBy(UUID owner) {
        return partsFrom(owner, 0, Integer.MAX_VALUE);
    }

    public Optional<Blob> part(UUID owner, int number) {
        return partsFrom(owner, number, 1).stream()
                .filter(blob -> blob.part() == number)
                .findFirst();
    }

    /** An owner's blobs from the given part number on. */
    public List<Blob> partsFrom(UUID owner, int firstPart, int limit) {
        BatchOverlay batch = database.batchIfOpen();
        Set<RowKey> prefetched = batch == null ? null : batch.blobsByOwner.get(owner);
        if (prefetched == null) {
            return select("where owner = ? and part >= ? order by owner, part limit ?", owner, firstPart, limit);
        }
        return entries(database.findAll(mapping, prefetched)).stream()
                .filter(blob -> blob.owner().equals(owner) && blob.part() >= firstPart)
                .sorted(Comparator.comparingInt(Blob::part))
                .limit(limit)
                .toList();
    }

    /** Loads all the blobs of these owners, so that the batch can answer {@link #partsFrom} by itself. */
    void prefetchOwnedBy(BatchOverlay batch, Set<UUID> owners) {
        if (!owners.isEmpty()) {
            owners.forEach(owner -> batch.blobsByOwner.put(owner, new LinkedHashSet<>()));
            List<RowKey> values = owners.stream().map(RowKey::new).toList();
            batch.load(mapping, "owner", values, (key, row) -> noteOwner(batch, ((BlobRow) row).owner, key));
        }
    }

    private static void noteOwner(BatchOverlay batch, UUID owner, RowKey blob) {
        Set<RowKey> owned = batch.blobsByOwner.get(owner);
        if (owned != null) {
            owned.add(blob);
        }
    }

    /** The blobs of an object that hold any of its bytes from {@code start} up to {@code end}, in order. */
    public List<Blob> covering(UUID owner, long start, long end, int limit) {
        return entries(rows.covering(owner, start, end, Limit.of(limit)));
    }

    /** The next blobs in the order of their ids. */
    public List<Blob> after(@Nullable UUID id, int limit) {
        return select("where id > ? order by id limit ?", id == null ? FIRST_ID : id, limit);
    }

    public List<Blob> inSpread(UUID spread, @Nullable UUID after, int limit) {
        return entries(rows.inSpread(spread, after == null ? FIRST_ID : after, Limit.of(limit)));
    }

    /** A bucket's blobs of at most so many bytes that are each a whole object, smallest first. */
    public List<Blob> smallObjects(String bucket, long maxBytes, int limit) {
        return entries(rows.smallObjects(bucket, maxBytes, Limit.of(limit)));
    }

    public WaitingObjects countSmallObjects(String bucket, long maxBytes) {
        return rows.countSmallObjects(bucket, maxBytes);
    }

    /** So many of a bucket's blobs, of so many bytes, are in one code. */
    public record CodeUse(CodeSpec code, boolean small, long blobs, long bytes) {}

    /** Reads the rows of up to so many blobs. */
    public List<CodeUse> codesIn(String bucket, int limit) {
        return database.query(
                """
                select code, small, count(*), sum(size)
                from (select code, small, size from stored_blob where bucket = ? limit ?) as counted
                group by code, small""",
                row -> new CodeUse(
                        StoredCodes.parse(row.getString(1)), row.getBoolean(2), row.getLong(3), row.getLong(4)),
                bucket,
                limit);
    }

    /** The ids of a spread's blobs that are neither being worked on nor backing off. */
    public List<UUID> unclaimedIn(UUID spread, Instant now, int limit) {
        return database.query("""
                select b.id from stored_blob b where b.spread = ?
                and not exists (select 1 from lease l where l.id = b.id and l.expires > ?)
                order by b.spread, b.id limit ?""", row -> row.getObject(1, UUID.class), spread, now.atOffset(ZoneOffset.UTC), limit);
    }

    /**
     * How many objects have a blob in any of these spreads. Parts of unfinished uploads belong to no object. Telling
     * which parts share an object means reading them, so beyond {@link #MAX_PARTS_READ} this is an upper bound.
     * A pack counts for the objects that lie in it.
     */
    public long objectsIn(Collection<Spread> some) {
        List<UUID> ofPacks = some.stream().filter(Spread::packs).map(Spread::id).toList();
        List<Spread> ofParts = some.stream().filter(Spread::multipart).toList();
        long parts = blobsIn(ofParts);
        long objects = blobsIn(some.stream()
                .filter(spread -> !spread.packs() && !spread.multipart())
                .toList());
        for (int from = 0; from < ofPacks.size(); from += MAX_PARTS_READ) {
            objects += rows.membersIn(ofPacks.subList(from, Math.min(ofPacks.size(), from + MAX_PARTS_READ)));
        }
        return objects
                + (parts == 0 || parts > MAX_PARTS_READ
                        ? parts
                        : rows.objectsIn(ofParts.stream().map(Spread::id).toList()));
    }

    private static long blobsIn(Collection<Spread> some) {
        return some.stream().mapToLong(Spread::blobs).sum();
    }

    @Override
    void set(BatchOverlay batch, RowKey key, @Nullable Blob blob) {
        super.set(batch, key, blob);
        if (blob != null) {
            noteOwner(batch, blob.owner(), key);
        }
    }

    @Override
    void count(BatchOverlay batch, Blob blob, int sign) {
        spreads.count(batch, blob, sign);
    }

    @Override
    public void clear() {
        super.clear();
        database.truncate(spreads.mapping);
    }

    interface BlobQueries extends Repository<BlobRow, UUID> {
        @Query("""
                select b from BlobRow b where b.owner = :owner and b.size > 0
                and b.startOffset < :endOffset and b.startOffset + b.size > :startOffset order by b.owner, b.part""")
        List<BlobRow> covering(UUID owner, long startOffset, long endOffset, Limit limit);

        @Query("from BlobRow where spread = :spread and id > :after order by spread, id")
        List<BlobRow> inSpread(UUID spread, UUID after, Limit limit);

        @Query("""
                select count(distinct b.owner) from BlobRow b where b.spread in :spreads
                and not exists (select 1 from UploadRow u where u.id = b.owner)""")
        long objectsIn(Collection<UUID> spreads);

        @Query(
                "select coalesce(sum(u.members), 0) from BlobRow b join PackUsageRow u on u.pack = b.owner where b.spread in :spreads")
        long membersIn(Collection<UUID> spreads);

        @Query(
                "from BlobRow where bucket = :bucket and packed = false and part = 0 and size <= :size order by bucket, packed, part, size")
        List<BlobRow> smallObjects(String bucket, long size, Limit limit);

        @Query("""
                select count(b), coalesce(sum(b.size), 0), min(b.written) from BlobRow b
                where b.bucket = :bucket and b.packed = false and b.part = 0 and b.size <= :size""")
        WaitingObjects countSmallObjects(String bucket, long size);
    }

    @Entity(name = "BlobRow")
    @Table(name = "stored_blob")
    static class BlobRow implements EntryRow<Blob> {
        @Id
        UUID id;

        UUID owner;
        int part;
        long startOffset;
        String bucket;
        byte[] objectKey;
        String code;
        long size;
        int width;
        boolean small;
        boolean standIn;
        String etag;
        Instant written;
        String metadata;
        byte[] checksums;
        String slots;
        UUID spread;
        boolean packed;

        @Override
        public Blob entry() {
            return new Blob(
                    id,
                    new BlobLabel(
                            owner, part, bucket, text(objectKey), written, etag, EntryJson.readMetadata(metadata)),
                    startOffset,
                    StoredCodes.parse(code),
                    size,
                    width,
                    small,
                    standIn,
                    unpack(checksums),
                    Slot.split(slots));
        }

        @Override
        public void set(Blob entry) {
            id = entry.id();
            owner = entry.owner();
            part = entry.part();
            startOffset = entry.offset();
            bucket = entry.label().bucket();
            objectKey = utf8(entry.label().key());
            code = entry.code().toString();
            size = entry.size();
            width = entry.width();
            small = entry.small();
            standIn = entry.standIn();
            etag = entry.label().etag();
            written = entry.label().written();
            metadata = EntryJson.write(entry.label().metadata());
            checksums = pack(entry.checksums());
            slots = Slot.join(entry.slots());
            spread = SpreadTable.idOf(entry);
            packed = entry.label().namesAPack();
        }
    }

    private static byte[] pack(List<Integer> checksums) {
        ByteBuffer bytes = ByteBuffer.allocate(checksums.size() * Integer.BYTES);
        checksums.forEach(bytes::putInt);
        return bytes.array();
    }

    private static List<Integer> unpack(byte[] packed) {
        List<Integer> checksums = new ArrayList<>();
        ByteBuffer bytes = ByteBuffer.wrap(packed);
        while (bytes.hasRemaining()) {
            checksums.add(bytes.getInt());
        }
        return checksums;
    }
}
