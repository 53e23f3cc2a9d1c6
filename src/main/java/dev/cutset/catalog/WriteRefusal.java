package dev.cutset.catalog;

/** Why writes are refused: the cause, and the particulars in whole sentences. */
public record WriteRefusal(RefusalCause cause, String detail) {
    public String message() {
        return cause.summary() + " " + detail;
    }
}
