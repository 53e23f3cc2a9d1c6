package dev.cutset.catalog.table;

import dev.cutset.catalog.table.SqlDialect.RowChanges;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

/** One table's rows as a batch has read and changed them. An empty value is a row that is known to be absent. */
final class TableOverlay<R> {
    private final RowMapping<R> mapping;
    private final Map<RowKey, Optional<R>> known = new HashMap<>();
    /** The rows for the next look-up, each with the changes that wait for it. */
    private final Map<RowKey, List<Consumer<Optional<R>>>> wanted = new LinkedHashMap<>();
    /** The rows to write, each with whether the database is known to lack it. */
    private final Map<RowKey, Boolean> unwritten = new LinkedHashMap<>();

    TableOverlay(RowMapping<R> mapping) {
        this.mapping = mapping;
    }

    boolean knows(RowKey key) {
        return known.containsKey(key) && !wanted.containsKey(key);
    }

    /** Only for a row that it {@link #knows}. */
    Optional<R> get(RowKey key) {
        return Objects.requireNonNull(known.get(key));
    }

    void want(RowKey key) {
        whenKnown(key, _ -> {});
    }

    /** Shows a change the row as it then stands: at once if it is known, and else after the next look-up. */
    void whenKnown(RowKey key, Consumer<Optional<R>> change) {
        if (knows(key)) {
            change.accept(get(key));
        } else {
            wanted.computeIfAbsent(key, _ -> new ArrayList<>()).add(change);
        }
    }

    void set(RowKey key, Optional<R> row) {
        boolean wasAbsent = Optional.empty().equals(known.put(key, row));
        unwritten.putIfAbsent(key, wasAbsent);
    }

    /** What the database holds never replaces what the batch has set. */
    RowKey noteFound(R row) {
        RowKey key = mapping.keyOf(row);
        known.putIfAbsent(key, Optional.of(row));
        return key;
    }

    void noteAbsent(RowKey key) {
        known.putIfAbsent(key, Optional.empty());
    }

    boolean wantsRows() {
        return !wanted.isEmpty();
    }

    SqlCall lookUp(SqlDialect dialect) {
        return dialect.lookUp(mapping, mapping.key, wanted.keySet(), this::noteFound);
    }

    void endLookUp() {
        wanted.keySet().forEach(this::noteAbsent);
    }

    /** Runs the changes whose rows have come. Another table's changes may have asked for more rows meanwhile. */
    void resume() {
        for (Iterator<Map.Entry<RowKey, List<Consumer<Optional<R>>>>> rows =
                        wanted.entrySet().iterator();
                rows.hasNext(); ) {
            Map.Entry<RowKey, List<Consumer<Optional<R>>>> row = rows.next();
            if (known.containsKey(row.getKey())) {
                row.getValue().forEach(change -> change.accept(get(row.getKey())));
                rows.remove();
            }
        }
    }

    void drainWrites(SqlDialect dialect, List<SqlCall> calls) {
        if (unwritten.isEmpty()) {
            return;
        }
        RowChanges changes = new RowChanges(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
        unwritten.forEach((key, wasAbsent) -> {
            Optional<R> row = get(key);
            if (row.isPresent()) {
                (wasAbsent ? changes.added() : changes.put()).add(mapping.valuesOf(key, row.get()));
            } else if (!wasAbsent) {
                changes.removed().add(key.values);
            }
        });
        unwritten.clear();
        dialect.addWrites(mapping, changes, calls);
    }
}
