package dev.cutset.catalog.table;

import dev.cutset.catalog.table.RowMapping.MappedColumn;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;

/** The cheapest way to read and write many rows and to lock one, which is all that the two databases do differently. */
abstract sealed class SqlDialect permits H2Dialect, PostgresDialect {
    /**
     * What has changed in one table. Each key is in one list at most.
     *
     * @param added rows that are known not to be there
     * @param put rows that may be there
     * @param removed keys that may be there
     */
    record RowChanges(List<Object[]> added, List<Object[]> put, List<Object[]> removed) {}

    /** One query for the rows that have any of these values in some indexed columns. */
    final <R> SqlCall lookUp(
            RowMapping<R> mapping, List<MappedColumn> by, Collection<RowKey> values, Consumer<R> found) {
        String sql = mapping.statement("look up by " + by.getFirst().name(), () -> lookUpSql(mapping, by));
        List<Object[]> wanted = values.stream().map(key -> key.values).toList();
        return SqlCall.query(sql, SqlCall.byColumn(by, wanted), result -> {
            R row = mapping.read(result, 1);
            if (row != null) {
                found.accept(row);
            }
        });
    }

    /** Takes an array for each column. */
    abstract String lookUpSql(RowMapping<?> mapping, List<MappedColumn> by);

    abstract void addWrites(RowMapping<?> mapping, RowChanges changes, List<SqlCall> calls);

    /** Returns the query of the head row's id and sequence. The row is locked once that has run in the batch. */
    abstract String lockHead(BatchOverlay batch);

    /** Runs the calls in their order. They are all queries or all changes. */
    abstract void run(Connection connection, List<SqlCall> calls) throws SQLException;

    static String names(List<MappedColumn> columns) {
        return RowMapping.join(columns, ", ", MappedColumn::name);
    }

    /** Joins the table {@code t} to the wanted values {@code k}. */
    static String matching(List<MappedColumn> columns) {
        return RowMapping.join(columns, " and ", column -> "t." + column.name() + " = k." + column.name());
    }
}
