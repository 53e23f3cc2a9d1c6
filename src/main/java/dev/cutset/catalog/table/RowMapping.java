package dev.cutset.catalog.table;

import jakarta.persistence.Column;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Moves a JPA entity through plain JDBC. The table and its columns are read off the entity's class by Hibernate's own
 * rules, so the class is the only mapping: a field that is added there is read and written on every path.
 */
final class RowMapping<R> {
    record MappedColumn(String name, ColumnType type, Field field) {
        static MappedColumn of(Field field) {
            field.setAccessible(true);
            Column renamed = field.getAnnotation(Column.class);
            String name = renamed != null
                    ? renamed.name()
                    : field.getName().replaceAll("[A-Z]", "_$0").toLowerCase(Locale.ROOT);
            return new MappedColumn(name, ColumnType.of(field.getType()), field);
        }

        boolean isKey() {
            return field.isAnnotationPresent(Id.class);
        }

        Object get(Object row) {
            try {
                return field.get(row);
            } catch (IllegalAccessException e) {
                throw new IllegalStateException(e);
            }
        }

        void set(Object row, @Nullable Object value) {
            try {
                field.set(row, value);
            } catch (IllegalAccessException e) {
                throw new IllegalStateException(e);
            }
        }
    }

    final String table;
    /** The key's come first. */
    final List<MappedColumn> columns;

    final List<MappedColumn> key;
    private final Supplier<? extends R> newRow;
    private final Map<String, String> statements = new ConcurrentHashMap<>();

    RowMapping(Class<? extends R> entity, Supplier<? extends R> newRow) {
        this.newRow = newRow;
        table = Objects.requireNonNull(entity.getAnnotation(Table.class)).name();
        columns = Stream.<Class<?>>iterate(entity, Objects::nonNull, Class::getSuperclass)
                .flatMap(type -> Arrays.stream(type.getDeclaredFields()))
                .filter(field -> !Modifier.isStatic(field.getModifiers()))
                .map(MappedColumn::of)
                .sorted(Comparator.comparing(column -> !column.isKey()))
                .toList();
        key = columns.stream().filter(MappedColumn::isKey).toList();
    }

    MappedColumn column(String name) {
        return columns.stream()
                .filter(column -> column.name().equals(name))
                .findFirst()
                .orElseThrow();
    }

    R newRow() {
        return newRow.get();
    }

    /** Reads the columns from number {@code first} on. There is no row where an outer join found none. */
    @Nullable
    R read(ResultSet result, int first) throws SQLException {
        @Nullable Object[] values = readColumns(result, first);
        return values[0] == null ? null : rowOf(values);
    }

    @Nullable
    Object[] readColumns(ResultSet result, int first) throws SQLException {
        @Nullable Object[] values = new Object[columns.size()];
        for (int i = 0; i < values.length; i++) {
            values[i] = columns.get(i).type().read(result, first + i);
        }
        return values;
    }

    R rowOf(@Nullable Object[] values) {
        R row = newRow();
        for (int i = 0; i < values.length; i++) {
            columns.get(i).set(row, values[i]);
        }
        return row;
    }

    RowKey keyOf(R row) {
        Object[] values = new Object[key.size()];
        Arrays.setAll(values, i -> key.get(i).get(row));
        return new RowKey(values);
    }

    Object[] valuesOf(RowKey rowKey, R row) {
        Object[] values = Arrays.copyOf(rowKey.values, columns.size());
        for (int i = key.size(); i < values.length; i++) {
            values[i] = columns.get(i).get(row);
        }
        return values;
    }

    /** All the columns, for a table with this alias. */
    String selected(String alias) {
        return join(columns, ", ", column -> alias + "." + column.name());
    }

    /** A query for whole rows. The clauses are a constant, in which the table is {@code t}. */
    String select(String clauses) {
        return statement(clauses, () -> "select " + selected("t") + " from " + table + " t " + clauses);
    }

    String selectByKey() {
        return statement("by key", () -> "select " + selected("t") + " from " + table + " t where " + keyMatches());
    }

    String keyMatches() {
        return join(key, " and ", column -> column.name() + " = ?");
    }

    /** Builds each of the table's statements once. */
    String statement(String purpose, Supplier<String> text) {
        return statements.computeIfAbsent(purpose, _ -> text.get());
    }

    static String join(List<MappedColumn> some, String separator, Function<MappedColumn, String> text) {
        return some.stream().map(text).collect(Collectors.joining(separator));
    }
}
