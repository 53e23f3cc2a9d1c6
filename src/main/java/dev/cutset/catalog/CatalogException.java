package dev.cutset.catalog;

import org.jspecify.annotations.Nullable;

/** The catalog could not be read or written. A write is then wholly there or wholly absent. */
public final class CatalogException extends RuntimeException {
    public CatalogException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
