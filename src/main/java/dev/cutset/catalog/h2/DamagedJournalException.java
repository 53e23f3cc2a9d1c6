package dev.cutset.catalog.h2;

import java.io.IOException;

/** Something other than the last record is unreadable or missing, so acknowledged changes would be lost. */
public final class DamagedJournalException extends IOException {
    DamagedJournalException(String message) {
        super(message);
    }
}
