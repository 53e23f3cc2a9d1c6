package dev.cutset.maintenance.transfer;

/** One thing of the source cannot be imported. The message says why, for the list of problems. */
public final class NotCarriedException extends RuntimeException {
    public NotCarriedException(String reason) {
        super(reason);
    }
}
