package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.EntryChange;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The rows of one kind of entry. Its queries may run on any thread; only the catalog's writer changes it. */
public abstract class EntryTable<E extends Entry> {
    /** Sorts before every other id, in both databases. */
    static final UUID FIRST_ID = new UUID(0, 0);

    final CatalogDatabase database;
    final Class<E> entryType;
    final RowMapping<EntryRow<E>> mapping;
    private final Function<String, Object> primaryKey;

    /** @param primaryKey turns an entry's id into the key's one value, or into a {@link RowKey} of several */
    <R extends EntryRow<E>> EntryTable(
            CatalogDatabase database,
            Class<E> entryType,
            Class<R> rowType,
            Supplier<R> newRow,
            Function<String, Object> primaryKey) {
        this.database = database;
        this.entryType = entryType;
        this.mapping = new RowMapping<>(rowType, newRow);
        this.primaryKey = primaryKey;
    }

    /** The next entries in the order of the primary key. */
    public List<E> scan(@Nullable E after, int limit) {
        String key = mapping.key.getFirst().name();
        String page = "order by " + key + " limit ?";
        return after == null
                ? select(page, limit)
                : select("where " + key + " > ? " + page, primaryKey.apply(after.entryId()), limit);
    }

    /** Inside a batch of writes this asks the database at most once for a row, and flushes nothing. */
    final Optional<E> withKey(Object... key) {
        return database.find(mapping, new RowKey(key)).map(EntryRow::entry);
    }

    /** A query without Hibernate. The clauses are a constant. */
    final List<E> select(String clauses, Object... parameters) {
        return entries(database.rows(mapping, mapping.select(clauses), parameters));
    }

    final RowKey keyOf(String entryId) {
        Object key = primaryKey.apply(entryId);
        return key instanceof RowKey several ? several : new RowKey(key);
    }

    final void apply(BatchOverlay batch, EntryChange change) {
        Entry entry = change.entry();
        set(batch, keyOf(change.id()), entry == null ? null : entryType.cast(entry));
    }

    /** Puts or removes a row, without asking what was there. */
    void set(BatchOverlay batch, RowKey key, @Nullable E entry) {
        batch.of(mapping).set(key, rowOf(entry));
    }

    final Optional<EntryRow<E>> rowOf(@Nullable E entry) {
        if (entry == null) {
            return Optional.empty();
        }
        EntryRow<E> row = mapping.newRow();
        row.set(entry);
        return Optional.of(row);
    }

    /** Adds an entry that is known not to be there. */
    public final void insert(Entry entry) {
        BatchOverlay batch = database.batch();
        RowKey key = keyOf(entry.entryId());
        batch.of(mapping).noteAbsent(key);
        set(batch, key, entryType.cast(entry));
    }

    public void clear() {
        database.truncate(mapping);
    }

    static <E extends Entry> List<E> entries(List<? extends EntryRow<E>> rows) {
        List<E> entries = new ArrayList<>(rows.size());
        rows.forEach(row -> entries.add(row.entry()));
        return Collections.unmodifiableList(entries);
    }

    public static byte[] utf8(String key) {
        return key.getBytes(StandardCharsets.UTF_8);
    }

    static String text(byte[] key) {
        return new String(key, StandardCharsets.UTF_8);
    }
}
