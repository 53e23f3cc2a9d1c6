package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Pack;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The packs, and how much of each is still pointed at. That follows from the objects, in the same transactions. */
@Component
public final class PackTable extends EntryTable<Pack> {
    /**
     * A pack with what is left of it.
     *
     * @param shrunk when it first lost a member; null if it has not, or if the catalog has been rebuilt since
     */
    public record LivePack(
            Pack pack, long members, long bytes, @Nullable Instant shrunk) {}

    /** Some objects that wait to be packed, and when the first of them was written; null if there are none. */
    public record WaitingObjects(
            long objects, long bytes, @Nullable Instant oldest) {}

    record PackRows(PackRow pack, @Nullable PackUsageRow usage) {
        LivePack live() {
            return usage == null
                    ? new LivePack(pack.entry(), 0, 0, null)
                    : new LivePack(pack.entry(), usage.members, usage.bytes, usage.shrunk);
        }
    }

    final RowMapping<PackUsageRow> usageMapping = new RowMapping<>(PackUsageRow.class, PackUsageRow::new);
    private final PackQueries rows;
    private final Clock clock;

    PackTable(CatalogDatabase database, PackQueries rows, Clock clock) {
        super(database, Pack.class, PackRow.class, PackRow::new, UUID::fromString);
        this.rows = rows;
        this.clock = clock;
    }

    public Optional<Pack> find(UUID id) {
        return withKey(id);
    }

    /** How many objects point at the pack. */
    public long liveMembers(UUID pack) {
        return CatalogDatabase.first(database.rows(usageMapping, usageMapping.selectByKey(), pack))
                .map(usage -> usage.members)
                .orElse(0L);
    }

    /** The next packs in the order of their ids. */
    public List<LivePack> after(@Nullable UUID id, int limit) {
        return rows.after(id == null ? FIRST_ID : id, Limit.of(limit)).stream()
                .map(PackRows::live)
                .toList();
    }

    /** A bucket's sealed or its group packs that were written with under so many bytes, smallest first. */
    public List<LivePack> smallest(String bucket, boolean sealed, long underBytes, int limit) {
        return rows.smallest(bucket, sealed, underBytes, Limit.of(limit)).stream()
                .map(PackRows::live)
                .toList();
    }

    /** What is live in a bucket's group packs. */
    public WaitingObjects inGroups(String bucket) {
        return rows.inGroups(bucket);
    }

    void countMember(BatchOverlay batch, UUID pack, long bytes, int sign) {
        RowKey key = new RowKey(pack);
        TableOverlay<PackUsageRow> usages = batch.of(usageMapping);
        usages.whenKnown(key, found -> {
            PackUsageRow usage = found.orElseGet(PackUsageRow::new);
            usage.pack = pack;
            usage.members += sign;
            usage.bytes += sign * bytes;
            if (sign < 0 && usage.shrunk == null) {
                usage.shrunk = clock.instant();
            }
            usages.set(key, usage.members == 0 ? Optional.empty() : Optional.of(usage));
        });
    }

    interface PackQueries extends Repository<PackRow, UUID> {
        /** Without its own lower bound, PostgreSQL would read the usages from their start for every page. */
        @Query("""
                select p, u from PackRow p left join PackUsageRow u on u.pack = p.id and u.pack > :id
                where p.id > :id order by p.id""")
        List<PackRows> after(UUID id, Limit limit);

        @Query("""
                select p, u from PackRow p left join PackUsageRow u on u.pack = p.id
                where p.bucket = :bucket and p.sealed = :sealed and p.bytes < :bytes order by p.bucket, p.sealed, p.bytes""")
        List<PackRows> smallest(String bucket, boolean sealed, long bytes, Limit limit);

        @Query("""
                select coalesce(sum(u.members), 0), coalesce(sum(u.bytes), 0), min(p.written)
                from PackRow p left join PackUsageRow u on u.pack = p.id where p.bucket = :bucket and p.sealed = false""")
        WaitingObjects inGroups(String bucket);
    }

    @Entity(name = "PackRow")
    @Table(name = "pack")
    static class PackRow implements EntryRow<Pack> {
        @Id
        UUID id;

        String bucket;
        boolean sealed;
        int members;
        long bytes;
        Instant written;

        @Override
        public Pack entry() {
            return new Pack(id, bucket, sealed, members, bytes, written);
        }

        @Override
        public void set(Pack entry) {
            id = entry.id();
            bucket = entry.bucket();
            sealed = entry.sealed();
            members = entry.members();
            bytes = entry.bytes();
            written = entry.written();
        }
    }

    @Entity(name = "PackUsageRow")
    @Table(name = "pack_usage")
    static class PackUsageRow {
        @Id
        UUID pack;

        long members;
        long bytes;

        @Nullable
        Instant shrunk;
    }
}
