package dev.cutset.maintenance.transfer;

/** What the administrator gave for an import cannot be used. Nothing has changed. */
public final class ImportRefusedException extends RuntimeException {
    ImportRefusedException(String message) {
        super(message);
    }
}
