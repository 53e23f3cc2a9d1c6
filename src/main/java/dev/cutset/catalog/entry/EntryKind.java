package dev.cutset.catalog.entry;

/** The kinds of entry, and how far each one's changes travel. */
public enum EntryKind {
    SETTING(Setting.class, ChangeReach.BACKENDS),
    DISK(Disk.class, ChangeReach.BACKENDS),
    BUCKET(Bucket.class, ChangeReach.BACKENDS),
    OBJECT(StoredObject.class, ChangeReach.BACKENDS),
    VERSION(VersionEntry.class, ChangeReach.BACKENDS),
    UPLOAD(Upload.class, ChangeReach.BACKENDS),
    BLOB(Blob.class, ChangeReach.BACKENDS),
    PACK(Pack.class, ChangeReach.BACKENDS),
    ENDING(Ending.class, ChangeReach.BACKENDS),
    GARBAGE(Garbage.class, ChangeReach.BACKENDS),
    ACCESS_KEY(AccessKey.class, ChangeReach.JOURNAL),
    REPAIR(LedgerRow.class, ChangeReach.JOURNAL),
    TALLY(LedgerTally.class, ChangeReach.JOURNAL),
    LEASE(Lease.class, ChangeReach.DATABASE);

    private static final EntryKind[] ALL = values();

    public final Class<? extends Entry> type;
    public final ChangeReach reach;

    EntryKind(Class<? extends Entry> type, ChangeReach reach) {
        this.type = type;
        this.reach = reach;
    }

    public static EntryKind of(Entry entry) {
        for (EntryKind kind : ALL) {
            if (kind.type.isInstance(entry)) {
                return kind;
            }
        }
        throw new IllegalArgumentException("No kind for " + entry.getClass());
    }
}
