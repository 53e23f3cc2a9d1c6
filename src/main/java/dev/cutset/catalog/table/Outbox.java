package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.ChangeBatch;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.Id;
import jakarta.persistence.LockModeType;
import jakarta.persistence.Table;
import java.util.List;
import java.util.Optional;
import org.springframework.data.domain.Limit;
import org.springframework.data.jpa.repository.Modifying;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.repository.Repository;
import org.springframework.stereotype.Component;

/** The catalog's sequence number, and the changes under each number that are still to be copied to the backends. */
@Component
public final class Outbox {
    private static final int HEAD = 1;

    private final EntityManager entities;
    private final OutboxQueries rows;

    Outbox(EntityManager entities, OutboxQueries rows) {
        this.entities = entities;
        this.rows = rows;
    }

    /** The number of the last committed batch of changes; 0 in a new catalog. */
    public long sequence() {
        return rows.sequence();
    }

    /** The last batch that is no longer here. */
    public long trimmedThrough() {
        long head = sequence();
        return rows.first().map(first -> first - 1).orElse(head);
    }

    public List<ChangeBatch> after(long sequence, int limit) {
        return rows.findBySequenceGreaterThanOrderBySequence(sequence, Limit.of(limit)).stream()
                .map(row -> new ChangeBatch(row.sequence, row.changes))
                .toList();
    }

    /** Waits for the writers of other gateways, and keeps them out until this transaction ends. */
    public HeadRow lockHead() {
        return entities.find(HeadRow.class, HEAD, LockModeType.PESSIMISTIC_WRITE);
    }

    public void add(ChangeBatch batch) {
        OutboxRow row = new OutboxRow();
        row.sequence = batch.sequence();
        row.changes = batch.changes();
        entities.persist(row);
    }

    public void trimThrough(long sequence) {
        rows.trimThrough(sequence);
    }

    interface OutboxQueries extends Repository<OutboxRow, Long> {
        @Query("select h.sequence from HeadRow h")
        long sequence();

        @Query("select min(o.sequence) from OutboxRow o")
        Optional<Long> first();

        List<OutboxRow> findBySequenceGreaterThanOrderBySequence(long sequence, Limit limit);

        @Modifying
        @Query("delete from OutboxRow where sequence <= :sequence")
        void trimThrough(long sequence);
    }

    @Entity(name = "HeadRow")
    @Table(name = "head")
    public static class HeadRow {
        @Id
        int id;

        public long sequence;
    }

    @Entity(name = "OutboxRow")
    @Table(name = "outbox")
    static class OutboxRow {
        @Id
        long sequence;

        byte[] changes;
    }
}
