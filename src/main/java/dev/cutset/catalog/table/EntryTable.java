package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.TextForm;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceException;
import jakarta.persistence.Table;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The rows of one kind of entry. Its queries may run on any thread; only the catalog's writer changes it. */
public abstract class EntryTable<E extends Entry> {
    /** Sorts before every other id, in both databases. */
    static final UUID FIRST_ID = new UUID(0, 0);

    final EntityManager entities;
    final Class<E> entryType;
    private final Class<? extends EntryRow<E>> rowType;
    private final Supplier<? extends EntryRow<E>> newRow;
    private final Function<String, Object> primaryKey;

    <R extends EntryRow<E>> EntryTable(
            EntityManager entities,
            Class<E> entryType,
            Class<R> rowType,
            Supplier<R> newRow,
            Function<String, Object> primaryKey) {
        this.entities = entities;
        this.entryType = entryType;
        this.rowType = rowType;
        this.newRow = newRow;
        this.primaryKey = primaryKey;
    }

    /** The next entries in the order of the primary key. */
    public abstract List<E> scan(@Nullable E after, int limit);

    /** Keeps derived rows in step as an entry comes (+1) or goes (−1). */
    void count(E entry, int sign) {}

    /** Inside a batch of writes this asks the database at most once for a row that exists, and flushes nothing. */
    final Optional<E> withKey(Object key) {
        try {
            return Optional.ofNullable(
                            entities.find(rowType, key instanceof String text ? TextForm.storable(text) : key))
                    .map(EntryRow::entry);
        } catch (PersistenceException e) {
            throw QueryGuard.translate(e);
        }
    }

    final void apply(EntryChange change) {
        EntryRow<E> row = entities.find(rowType, primaryKey.apply(change.id()));
        Entry changed = change.entry();
        if (row == null) {
            if (changed != null) {
                insert(changed);
            }
            return;
        }
        E previous = row.entry();
        if (changed == null) {
            entities.remove(row);
        } else {
            row.set(entryType.cast(changed));
            count(entryType.cast(changed), 1);
        }
        count(previous, -1);
    }

    /** Adds an entry that is known not to be there. */
    public final void insert(Entry entry) {
        EntryRow<E> row = newRow.get();
        row.set(entryType.cast(entry));
        entities.persist(row);
        count(entryType.cast(entry), 1);
    }

    public void clear() {
        deleteAll(rowType);
    }

    /** Deleting row by row would take a large table past the limit for one statement. */
    final void deleteAll(Class<?> type) {
        String table = Objects.requireNonNull(type.getAnnotation(Table.class)).name();
        entities.createNativeQuery("truncate table " + table).executeUpdate();
    }

    static <E extends Entry> List<E> entries(List<? extends EntryRow<E>> rows) {
        return rows.stream().<E>map(EntryRow::entry).toList();
    }

    public static byte[] utf8(String key) {
        return key.getBytes(StandardCharsets.UTF_8);
    }

    static String text(byte[] key) {
        return new String(key, StandardCharsets.UTF_8);
    }
}
