package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Entry;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A table from whose rows counters are derived. Only here does a change need the row that it replaces. */
public abstract class CountedTable<E extends Entry> extends EntryTable<E> {
    <R extends EntryRow<E>> CountedTable(
            CatalogDatabase database,
            Class<E> entryType,
            Class<R> rowType,
            Supplier<R> newRow,
            Function<String, Object> primaryKey) {
        super(database, entryType, rowType, newRow, primaryKey);
    }

    /** Keeps the counters in step as an entry comes (+1) or goes (−1). */
    abstract void count(BatchOverlay batch, E entry, int sign);

    /** The new entry is counted at once, so that its counters are looked up together with the old row. */
    @Override
    void set(BatchOverlay batch, RowKey key, @Nullable E entry) {
        Optional<EntryRow<E>> row = rowOf(entry);
        if (entry != null) {
            count(batch, entry, 1);
        }
        TableOverlay<EntryRow<E>> rows = batch.of(mapping);
        rows.whenKnown(key, previous -> {
            rows.set(key, row);
            previous.ifPresent(old -> count(batch, old.entry(), -1));
        });
    }
}
