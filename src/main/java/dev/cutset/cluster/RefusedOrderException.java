package dev.cutset.cluster;

/** An order about a backend that cannot be carried out. Nothing has changed. */
public final class RefusedOrderException extends RuntimeException {
    public enum OrderProblem {
        NO_SUCH_BACKEND,
        /** It could not be carried out in any state. */
        MALFORMED,
        REFUSED
    }

    private final OrderProblem kind;

    public RefusedOrderException(OrderProblem kind, String message) {
        super(message);
        this.kind = kind;
    }

    public OrderProblem kind() {
        return kind;
    }
}
