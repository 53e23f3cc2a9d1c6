package dev.cutset.catalog;

import dev.cutset.catalog.entry.EntryKind;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.catalog.entry.VersionEntry;
import dev.cutset.catalog.entry.VersionId;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * The rows that a write expects to read, so that the writer can load those of a whole batch together. These are hints:
 * a wrong or missing one costs time, and changes no answer. A row that is only put or removed needs none.
 */
public final class Prefetch {
    /** An entry by its kind and its {@code entryId}. */
    public record RowHint(EntryKind kind, String id) {}

    private final List<RowHint> hints = new ArrayList<>();

    /** The object at a key, and its blob if it has exactly one of its own. */
    public Prefetch object(String bucket, String key) {
        return add(EntryKind.OBJECT, bucket + '/' + key);
    }

    /** A version that may be noncurrent or a delete marker. It needs {@link #object} too. */
    public Prefetch version(String bucket, String key, VersionId version) {
        return add(EntryKind.VERSION, VersionEntry.idOf(bucket, key, version));
    }

    public Prefetch bucket(String name) {
        return add(EntryKind.BUCKET, name);
    }

    public Prefetch blob(UUID id) {
        return add(EntryKind.BLOB, id.toString());
    }

    public Prefetch pack(UUID id) {
        return add(EntryKind.PACK, id.toString());
    }

    public Prefetch garbage(UUID id) {
        return add(EntryKind.GARBAGE, id.toString());
    }

    public Prefetch lease(UUID id) {
        return add(EntryKind.LEASE, id.toString());
    }

    public Prefetch disk(int number) {
        return add(EntryKind.DISK, Integer.toString(number));
    }

    public Prefetch tally(LedgerTally.TallyGrouping grouping, String name) {
        return add(EntryKind.TALLY, LedgerTally.idOf(grouping, name));
    }

    public List<RowHint> hints() {
        return hints;
    }

    private Prefetch add(EntryKind kind, String id) {
        hints.add(new RowHint(kind, id));
        return this;
    }
}
