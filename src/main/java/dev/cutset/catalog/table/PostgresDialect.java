package dev.cutset.catalog.table;

import dev.cutset.catalog.table.RowMapping.MappedColumn;
import dev.cutset.catalog.table.SqlDialect.RowChanges;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/**
 * Every round trip to PostgreSQL keeps the other gateways waiting for the head row. So a statement takes all its rows
 * as arrays, and the statements for all the tables travel together.
 */
final class PostgresDialect extends SqlDialect {
    /**
     * The driver reads no answer until it has sent everything. Queries that travel together must therefore fit the
     * sockets' buffers, or each side could wait for the other to read.
     */
    private static final int MAX_QUERY_BYTES_TOGETHER = 32 << 10;

    private static final int MAX_SCALAR_BYTES = 40;

    @Override
    String lookUpSql(RowMapping<?> mapping, List<MappedColumn> by) {
        return probing(mapping, by, mapping.selected("t"));
    }

    /** The offset keeps this a probe of the index for each value. A join's plan could be to read the whole table. */
    private static String probing(RowMapping<?> mapping, List<MappedColumn> by, String selected) {
        return "select t.* from unnest(%s) k(%s), lateral (select %s from %s t where %s offset 0) t"
                .formatted(arrays(by), names(by), selected, mapping.table, matching(by));
    }

    @Override
    void addWrites(RowMapping<?> mapping, RowChanges changes, List<SqlCall> calls) {
        if (!changes.removed().isEmpty()) {
            String sql = mapping.statement("delete", () -> deleteSql(mapping));
            calls.add(SqlCall.change(sql, SqlCall.byColumn(mapping.key, changes.removed())));
        }
        List<Object[]> rows = new ArrayList<>(changes.added());
        rows.addAll(changes.put());
        if (!rows.isEmpty()) {
            String sql = mapping.statement("put", () -> putSql(mapping));
            calls.add(SqlCall.change(sql, SqlCall.byColumn(mapping.columns, rows)));
        }
    }

    private static String deleteSql(RowMapping<?> mapping) {
        return "delete from %s where ctid = any(array(%s))"
                .formatted(mapping.table, probing(mapping, mapping.key, "t.ctid"));
    }

    private static String putSql(RowMapping<?> mapping) {
        List<MappedColumn> all = mapping.columns;
        String updates = RowMapping.join(
                all.subList(mapping.key.size(), all.size()),
                ", ",
                column -> column.name() + " = excluded." + column.name());
        return "insert into %s (%s) select * from unnest(%s) on conflict (%s) do update set %s"
                .formatted(mapping.table, names(all), arrays(all), names(mapping.key), updates);
    }

    /** A planner that saw how short the arrays are would plan every run anew, which costs more than the run. */
    private static String arrays(List<MappedColumn> columns) {
        return RowMapping.join(columns, ", ", _ -> "(select ?)");
    }

    /** It names no id, because a query's conditions are tested again after the wait, and the id may have changed by then. */
    @Override
    String lockHead(BatchOverlay batch) {
        return "select id, sequence from head for update";
    }

    @Override
    void run(Connection connection, List<SqlCall> calls) throws SQLException {
        int first = 0;
        long bytes = 0;
        for (int next = 0; next < calls.size(); next++) {
            SqlCall call = calls.get(next);
            long more = call.results() == null ? 0 : bytesOf(call.runs().getFirst());
            if (bytes + more > MAX_QUERY_BYTES_TOGETHER) {
                runTogether(connection, calls.subList(first, next));
                first = next;
                bytes = 0;
            }
            bytes += more;
        }
        runTogether(connection, calls.subList(first, calls.size()));
    }

    private static void runTogether(Connection connection, List<SqlCall> calls) throws SQLException {
        if (calls.isEmpty()) {
            return;
        }
        String sql = calls.stream().map(SqlCall::sql).collect(Collectors.joining(";"));
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            int number = 1;
            for (SqlCall call : calls) {
                number = SqlCall.bind(statement, number, call.runs().getFirst());
            }
            boolean hasRows = statement.execute();
            for (int i = 0; hasRows; i++) {
                calls.get(i).deliver(statement.getResultSet());
                hasRows = statement.getMoreResults();
            }
        }
    }

    /** An upper bound. */
    private static long bytesOf(Object[] values) {
        long bytes = 0;
        for (Object value : values) {
            bytes += switch (value) {
                case Object[] array -> bytesOf(array);
                case byte[] raw -> 2L * raw.length + 8;
                case String text -> 3L * text.length() + 4;
                default -> MAX_SCALAR_BYTES;
            };
        }
        return bytes;
    }
}
