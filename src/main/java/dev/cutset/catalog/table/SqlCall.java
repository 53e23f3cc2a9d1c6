package dev.cutset.catalog.table;

import dev.cutset.catalog.table.RowMapping.MappedColumn;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A statement, and its parameters for each time that it runs.
 *
 * @param results takes each row that a query finds; null for a change
 */
record SqlCall(String sql, List<Object[]> runs, @Nullable ResultHandler results) {
    interface ResultHandler {
        void accept(ResultSet row) throws SQLException;
    }

    static SqlCall query(String sql, Object[] parameters, ResultHandler results) {
        return new SqlCall(sql, Collections.singletonList(parameters), results);
    }

    static SqlCall change(String sql, Object... parameters) {
        return new SqlCall(sql, Collections.singletonList(parameters), null);
    }

    /** Turns rows into one array for each column, so that one text of a statement serves any number of rows. */
    static Object[] byColumn(List<MappedColumn> columns, List<Object[]> rows) {
        Object[] arrays = new Object[columns.size()];
        for (int column = 0; column < arrays.length; column++) {
            Object[] array = columns.get(column).type().newArray(rows.size());
            for (int row = 0; row < array.length; row++) {
                array[row] = rows.get(row)[column];
            }
            arrays[column] = array;
        }
        return arrays;
    }

    void run(Connection connection) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            if (results != null) {
                bind(statement, 1, runs.getFirst());
                deliver(statement.executeQuery());
                return;
            }
            for (Object[] parameters : runs) {
                bind(statement, 1, parameters);
                statement.addBatch();
            }
            statement.executeBatch();
        }
    }

    /** Returns the number of the next parameter. */
    static int bind(PreparedStatement statement, int first, Object[] parameters) throws SQLException {
        int number = first;
        for (Object value : parameters) {
            if (value instanceof Object[] array) {
                String type = ColumnType.of(array.getClass().getComponentType()).sqlName;
                statement.setArray(number++, statement.getConnection().createArrayOf(type, array));
            } else {
                statement.setObject(number++, value);
            }
        }
        return number;
    }

    void deliver(ResultSet found) throws SQLException {
        try (found) {
            while (results != null && found.next()) {
                results.accept(found);
            }
        }
    }
}
