package dev.cutset.catalog.table;

import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** The types that an entity's fields may have. */
enum ColumnType {
    TEXT(String.class, "varchar"),
    BYTES(byte[].class, "bytea"),
    ID(UUID.class, "uuid"),
    INT(Integer.class, "int4"),
    LONG(Long.class, "int8"),
    FLAG(Boolean.class, "bool"),
    TIME(Instant.class, "timestamptz");

    private final Class<?> javaType;
    final String sqlName;

    ColumnType(Class<?> javaType, String sqlName) {
        this.javaType = javaType;
        this.sqlName = sqlName;
    }

    static ColumnType of(Class<?> type) {
        Class<?> boxed = type.isPrimitive() ? MethodType.methodType(type).wrap().returnType() : type;
        for (ColumnType candidate : values()) {
            if (candidate.javaType == boxed) {
                return candidate;
            }
        }
        throw new IllegalArgumentException("No column holds a " + type);
    }

    @Nullable
    Object read(ResultSet result, int column) throws SQLException {
        return switch (this) {
            case TEXT -> result.getString(column);
            case BYTES -> result.getBytes(column);
            case ID, INT, LONG, FLAG -> result.getObject(column);
            case TIME -> {
                OffsetDateTime time = result.getObject(column, OffsetDateTime.class);
                yield time == null ? null : time.toInstant();
            }
        };
    }

    Object[] newArray(int length) {
        return (Object[]) Array.newInstance(javaType, length);
    }
}
