package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Slot;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.data.domain.Limit;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The shards that are to be deleted, and the intents of writes in progress. */
@Component
public final class GarbageTable extends EntryTable<Garbage> {
    private final GarbageQueries rows;

    GarbageTable(CatalogDatabase database, GarbageQueries rows) {
        super(database, Garbage.class, GarbageRow.class, GarbageRow::new, UUID::fromString);
        this.rows = rows;
    }

    public Optional<Garbage> find(UUID id) {
        return withKey(id);
    }

    /** Whether an intent still stands. Once it is abandoned, its shards may be gone and its write must not commit. */
    public boolean stands(Garbage intent) {
        return find(intent.id())
                .filter(found -> found.cause() == Garbage.GarbageCause.INTENT)
                .isPresent();
    }

    public List<Garbage> ofBlobs(Collection<UUID> blobs) {
        return entries(rows.findByBlobIdIn(blobs));
    }

    /** Whether any shard of an object is superseded. This reads the whole table. */
    public boolean hasSuperseded(UUID owner) {
        return rows.existsByOwnerAndCause(owner, Garbage.GarbageCause.SUPERSEDED.name());
    }

    /** In plain SQL, so that a start need not wait for Hibernate's parser. */
    public List<Garbage> intentsBefore(Instant time, int limit) {
        return select(
                "where cause = ? and recorded <= ? order by cause, recorded limit ?",
                Garbage.GarbageCause.INTENT.name(),
                time.atOffset(ZoneOffset.UTC),
                limit);
    }

    /** What waits for the given disk and was recorded by {@code lastSequence}, oldest first, without the intents. */
    public List<Garbage> due(int waitingFor, long lastSequence, @Nullable Garbage after, int limit) {
        return entries(rows.due(
                waitingFor,
                lastSequence,
                after == null ? -1 : after.sequence(),
                after == null ? FIRST_ID : after.id(),
                Limit.of(limit)));
    }

    /** The disks that any garbage waits for, {@link Garbage#NO_DISK} among them. */
    public List<Integer> awaitedDisks() {
        // One step down the index for each disk: a failed one can have millions of rows waiting.
        return Stream.iterate(
                        rows.awaitedFrom(Garbage.NO_DISK),
                        Optional::isPresent,
                        disk -> rows.awaitedFrom(disk.orElseThrow() + 1))
                .flatMap(Optional::stream)
                .toList();
    }

    /** Whether a shard on the disk is named by an intent, or by garbage that the collector has yet to try. */
    public boolean isAnyUntriedOn(int disk) {
        return rows.existsByWaitingForAndSlotsContaining(Garbage.NO_DISK, ":" + disk + ":");
    }

    public long count() {
        return rows.count();
    }

    interface GarbageQueries extends Repository<GarbageRow, UUID> {
        List<GarbageRow> findByBlobIdIn(Collection<UUID> blobs);

        boolean existsByWaitingForAndSlotsContaining(int disk, String part);

        boolean existsByOwnerAndCause(UUID owner, String cause);

        @Query("""
                from GarbageRow where waitingFor = :disk and sequence between :afterSequence and :lastSequence
                and (sequence > :afterSequence or id > :afterId) and cause <> 'INTENT'
                order by waitingFor, sequence, id""")
        List<GarbageRow> due(int disk, long lastSequence, long afterSequence, UUID afterId, Limit limit);

        @Query("select g.waitingFor from GarbageRow g where g.waitingFor >= :disk order by g.waitingFor limit 1")
        Optional<Integer> awaitedFrom(int disk);

        long count();
    }

    @Entity(name = "GarbageRow")
    @Table(name = "garbage")
    static class GarbageRow implements EntryRow<Garbage> {
        @Id
        UUID id;

        UUID blobId;
        UUID owner;
        String cause;
        long sequence;
        Instant recorded;
        int waitingFor;
        String slots;

        @Override
        public Garbage entry() {
            return new Garbage(
                    id,
                    blobId,
                    owner,
                    Garbage.GarbageCause.valueOf(cause),
                    sequence,
                    recorded,
                    waitingFor,
                    Slot.split(slots));
        }

        @Override
        public void set(Garbage entry) {
            id = entry.id();
            blobId = entry.blob();
            owner = entry.owner();
            cause = entry.cause().name();
            sequence = entry.sequence();
            recorded = entry.recorded();
            waitingFor = entry.waitingFor();
            slots = Slot.join(entry.slots());
        }
    }
}
