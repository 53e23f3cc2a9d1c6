package dev.cutset.catalog.table;

import dev.cutset.catalog.entry.TextForm;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The values of a row's key columns, as the database holds them. */
final class RowKey {
    final Object[] values;
    private final int hash;

    RowKey(Object... columns) {
        values = new Object[columns.length];
        for (int i = 0; i < values.length; i++) {
            values[i] = columns[i] instanceof String text ? TextForm.storable(text) : columns[i];
        }
        hash = Arrays.deepHashCode(values);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof RowKey that && Arrays.deepEquals(values, that.values);
    }

    @Override
    public int hashCode() {
        return hash;
    }
}
