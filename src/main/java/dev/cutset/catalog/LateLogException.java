package dev.cutset.catalog;

import java.io.IOException;

/** A change is in the catalog, but did not reach the log on the backends in time. */
public final class LateLogException extends IOException {
    public LateLogException(String message) {
        super(message);
    }
}
