package dev.cutset.admin.http;

/** A request that cannot be understood. The message names the field, and what it must be. */
public final class BadInputException extends RuntimeException {
    public BadInputException(String message) {
        super(message);
    }
}
