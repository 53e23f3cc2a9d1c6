package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.ChangeBatch;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/**
 * The catalog's sequence number, and the changes under each number that are still to be copied to the backends.
 *
 * <p>The number is in the one row of the table {@code head}, whose id is the stored format. Release 1 locks the row
 * with the id 1 before it writes. So from format 2 on it can commit nothing, even if it was frozen during the switch.
 */
@Component
public final class Outbox {
    /** The head row as a writer found it. */
    public record LockedHead(int format, long sequence) {}

    private final CatalogDatabase database;
    private final RowMapping<OutboxRow> mapping = new RowMapping<>(OutboxRow.class, OutboxRow::new);

    Outbox(CatalogDatabase database) {
        this.database = database;
    }

    /** The number of the last committed batch of changes; 0 in a new catalog. */
    public long sequence() {
        return database.query("select sequence from head", row -> row.getLong(1))
                .getFirst();
    }

    /** The last batch that is no longer here. */
    public long trimmedThrough() {
        long head = sequence();
        List<Long> first =
                database.query("select sequence from outbox order by sequence limit 1", row -> row.getLong(1));
        return first.isEmpty() ? head : first.getFirst() - 1;
    }

    public List<ChangeBatch> after(long sequence, int limit) {
        return database
                .rows(mapping, mapping.select("where sequence > ? order by sequence limit ?"), sequence, limit)
                .stream()
                .map(row -> new ChangeBatch(row.sequence, row.changes))
                .toList();
    }

    /** Waits for the writers of other gateways, and keeps them out until this transaction ends. */
    public LockedHead lockHead() {
        String query = database.dialect().lockHead(database.batch());
        return database.query(query, row -> new LockedHead(row.getInt(1), row.getLong(2)))
                .getFirst();
    }

    public void setSequence(long sequence) {
        database.batch().defer("update head set sequence = ?", sequence);
    }

    /** It must be an update: a waiting lock follows a row that changes, but not one that is replaced. */
    void setFormat(int format) {
        database.batch().defer("update head set id = ?", format);
    }

    public void add(ChangeBatch batch) {
        OutboxRow row = new OutboxRow();
        row.sequence = batch.sequence();
        row.changes = batch.changes();
        RowKey key = mapping.keyOf(row);
        TableOverlay<OutboxRow> rows = database.batch().of(mapping);
        rows.noteAbsent(key);
        rows.set(key, Optional.of(row));
    }

    public void trimThrough(long sequence) {
        database.batch().defer("delete from outbox where sequence <= ?", sequence);
    }

    @Entity(name = "OutboxRow")
    @Table(name = "outbox")
    static class OutboxRow {
        @Id
        long sequence;

        byte[] changes;
    }
}
