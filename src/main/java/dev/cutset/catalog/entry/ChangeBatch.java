package dev.cutset.catalog.entry;

/** The changes that were committed together under one sequence number, encoded. */
@SuppressWarnings("ArrayRecordComponent") // only passed along, never compared
public record ChangeBatch(long sequence, byte[] changes) {}
