package dev.cutset.object.lifecycle;

/** Lifecycle rules that cannot be taken. The message is for the user. */
public final class InvalidRuleException extends RuntimeException {
    /** Amazon has an error code for each of these. */
    public enum RuleFault {
        /** Something is missing, or stands where it cannot. */
        MALFORMED,
        /** A value is out of range, or is used twice. */
        BAD_VALUE,
        /** The parts are sound, but do not make a rule together. */
        BAD_COMBINATION
    }

    private final RuleFault fault;

    InvalidRuleException(RuleFault fault, String message) {
        super(message);
        this.fault = fault;
    }

    public RuleFault fault() {
        return fault;
    }
}
