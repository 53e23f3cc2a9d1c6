package dev.cutset.catalog.table;

import dev.cutset.catalog.table.RowMapping.MappedColumn;
import dev.cutset.catalog.table.SqlDialect.RowChanges;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.function.Supplier;

/** H2 runs in this process, where a call costs nothing, so it gets plain statements in JDBC batches. */
final class H2Dialect extends SqlDialect {
    /** The join is an outer one so that H2 cannot choose to walk the table, as it would while that is small. */
    @Override
    String lookUpSql(RowMapping<?> mapping, List<MappedColumn> by) {
        String arrays = RowMapping.join(by, ", ", column -> column.name() + " " + column.type().sqlName + " = ?");
        return "select %s from table(%s) k left join %s t on %s"
                .formatted(mapping.selected("t"), arrays, mapping.table, matching(by));
    }

    @Override
    void addWrites(RowMapping<?> mapping, RowChanges changes, List<SqlCall> calls) {
        add(
                calls,
                mapping,
                "delete",
                changes.removed(),
                () -> " from " + mapping.table + " where " + mapping.keyMatches());
        add(calls, mapping, "merge", changes.put(), () -> intoTable(mapping));
        add(calls, mapping, "insert", changes.added(), () -> intoTable(mapping));
    }

    private static void add(
            List<SqlCall> calls, RowMapping<?> mapping, String verb, List<Object[]> rows, Supplier<String> rest) {
        if (!rows.isEmpty()) {
            calls.add(new SqlCall(mapping.statement(verb, () -> verb + rest.get()), rows, null));
        }
    }

    private static String intoTable(RowMapping<?> mapping) {
        String marks = RowMapping.join(mapping.columns, ", ", _ -> "?");
        return " into %s (%s) values (%s)".formatted(mapping.table, names(mapping.columns), marks);
    }

    /** H2 would parse and plan a locking query anew each time. */
    @Override
    String lockHead(BatchOverlay batch) {
        batch.defer("update head set sequence = sequence");
        return "select id, sequence from head";
    }

    @Override
    void run(Connection connection, List<SqlCall> calls) throws SQLException {
        for (SqlCall call : calls) {
            call.run(connection);
        }
    }
}
