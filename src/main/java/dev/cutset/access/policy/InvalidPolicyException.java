package dev.cutset.access.policy;

/** A policy that cannot be enforced as it is written. The message says which part, for whoever wrote it. */
public final class InvalidPolicyException extends RuntimeException {
    public InvalidPolicyException(String message) {
        super(message);
    }
}
