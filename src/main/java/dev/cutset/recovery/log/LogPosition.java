package dev.cutset.recovery.log;

/** A batch in one history of the catalog. A sequence number alone does not say which history. */
public record LogPosition(long timeline, long sequence) {}
