package dev.cutset.catalog.entry;

/**
 * One fact in the catalog, always replaced whole. But for leases, the components of these records are the stored format of the journal
 * and of the log on the backends: add to them with care, and never rename one.
 */
public sealed interface Entry
        permits AccessKey, Blob, Bucket, Disk, Garbage, Lease, LedgerRow, Setting, LedgerTally, NamedEntry, Pack {
    /** What tells this entry from the others of its kind. */
    String entryId();
}
