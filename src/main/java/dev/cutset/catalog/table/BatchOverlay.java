package dev.cutset.catalog.table;

import dev.cutset.catalog.CatalogException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * A database transaction whose changes stay in memory until it is flushed. The head row's lock keeps other writers out,
 * so what it has read once stays true until it ends.
 *
 * <p>It keeps two rules. Nobody gets at its connection without a flush, so a query never sees a stale row. And after a
 * failure it refuses everything, so a write that swallows an exception cannot have half a flush committed.
 */
final class BatchOverlay {
    /** For some owners, keys that include those of all their blobs. */
    final Map<UUID, Set<RowKey>> blobsByOwner = new HashMap<>();

    /** To be dropped when the transaction ends. */
    final Set<CommittedCache<?, ?>> changedCaches = new HashSet<>();

    private final Connection connection;
    private final SqlDialect dialect;
    private final Map<RowMapping<?>, TableOverlay<?>> tables = new LinkedHashMap<>();
    private final List<SqlCall> deferred = new ArrayList<>();
    private @Nullable CatalogException failure;

    BatchOverlay(Connection connection, SqlDialect dialect) {
        this.connection = connection;
        this.dialect = dialect;
    }

    @SuppressWarnings("unchecked") // each value is made from its key
    <R> TableOverlay<R> of(RowMapping<R> mapping) {
        return (TableOverlay<R>) tables.computeIfAbsent(mapping, _ -> new TableOverlay<>(mapping));
    }

    <R> Optional<R> find(RowMapping<R> mapping, RowKey key) {
        TableOverlay<R> table = of(mapping);
        if (!table.knows(key)) {
            table.want(key);
            loadWanted();
        }
        return table.get(key);
    }

    /** Looks up every row that is wanted, in one query for each table. Says whether there was any. */
    boolean loadWanted() {
        List<TableOverlay<?>> asking = new ArrayList<>(tables.values());
        asking.removeIf(table -> !table.wantsRows());
        guarded(() -> {
            dialect.run(
                    connection,
                    asking.stream().map(table -> table.lookUp(dialect)).toList());
            asking.forEach(TableOverlay::endLookUp);
            asking.forEach(TableOverlay::resume);
        });
        return !asking.isEmpty();
    }

    /** Loads the rows that have any of these values in an indexed column. */
    <R> void load(RowMapping<R> mapping, String column, List<RowKey> values, BiConsumer<RowKey, R> found) {
        TableOverlay<R> table = of(mapping);
        SqlCall query = dialect.lookUp(
                mapping, List.of(mapping.column(column)), values, row -> found.accept(table.noteFound(row), row));
        guarded(() -> query.run(connection));
    }

    /** Sends a statement after the rows of the next flush. It must not change a row that is held here. */
    void defer(String sql, Object... parameters) {
        deferred.add(SqlCall.change(sql, parameters));
    }

    void flush() {
        while (loadWanted()) {
            // An entry's old row can name further counters. Those name nothing, so this ends.
        }
        guarded(() -> {
            List<SqlCall> calls = new ArrayList<>();
            tables.values().forEach(table -> table.drainWrites(dialect, calls));
            calls.addAll(deferred);
            deferred.clear();
            dialect.run(connection, calls);
        });
    }

    void flushAndForget() {
        flush();
        tables.clear();
        blobsByOwner.clear();
    }

    Connection flushedConnection() {
        flush();
        return connection;
    }

    CatalogException failWith(Exception cause) {
        if (failure == null) {
            failure = new CatalogException("The catalog's transaction failed: " + cause.getMessage(), cause);
        }
        return failure;
    }

    void requireSound() {
        if (failure != null) {
            throw failure;
        }
    }

    private void guarded(DatabaseStep step) {
        requireSound();
        try {
            step.run();
        } catch (SQLException | RuntimeException e) {
            throw failWith(e);
        }
    }

    private interface DatabaseStep {
        void run() throws SQLException;
    }
}
