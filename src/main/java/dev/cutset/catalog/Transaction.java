package dev.cutset.catalog;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.table.EntryTable;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.LongSupplier;

/**
 * The changes of one write. While it runs, nothing else changes the catalog, on any gateway. Its changes take effect
 * together when it returns, so its own reads do not see them, and not at all if it throws.
 */
public final class Transaction {
    public final List<EntryChange> changes = new ArrayList<>();
    private final long sequence;
    private final Instant now;
    private final LongSupplier serials;

    public Transaction(long sequence, Instant now, LongSupplier serials) {
        this.sequence = sequence;
        this.now = now;
        this.serials = serials;
    }

    /** The number under which these changes will be logged. */
    public long sequence() {
        return sequence;
    }

    public Instant now() {
        return now;
    }

    /** A number greater than any that an earlier transaction drew. */
    public long nextSerial() {
        return serials.getAsLong();
    }

    public void put(Entry entry) {
        changes.add(EntryChange.put(entry));
    }

    public void remove(Entry entry) {
        changes.add(EntryChange.remove(entry));
    }

    /** Records that shards are about to be given their names, so that they are collected if the write dies. */
    public Garbage intend(UUID id, UUID blob, UUID owner, List<Slot> slots) {
        Garbage intent =
                new Garbage(id, blob, owner, Garbage.GarbageCause.INTENT, sequence, now, Garbage.NO_DISK, slots);
        put(intent);
        return intent;
    }

    /** Ends an intent. Those of its shards that are not kept go to the collector. */
    public void fulfil(Garbage intent, List<Slot> kept) {
        List<Slot> unwanted =
                intent.slots().stream().filter(slot -> !kept.contains(slot)).toList();
        if (unwanted.isEmpty()) {
            remove(intent);
        } else {
            put(intent.abandoned(sequence, unwanted));
        }
    }

    /**
     * Leaves shards to the collector although their intent has been abandoned: a writer that stalled may have named
     * them after they were collected.
     */
    public void disown(Garbage intent, List<Slot> slots) {
        if (!slots.isEmpty()) {
            UUID id = UUID.nameUUIDFromBytes(EntryTable.utf8(intent.id() + " " + sequence));
            put(new Garbage(
                    id,
                    intent.blob(),
                    intent.owner(),
                    Garbage.GarbageCause.SUPERSEDED,
                    sequence,
                    now,
                    Garbage.NO_DISK,
                    slots));
        }
    }

    /** Removes a blob and leaves its shards to the collector. */
    public void discard(Blob blob) {
        remove(blob);
        discard(blob, blob.slots());
    }

    /** Leaves some shards of a blob to the collector. The caller takes them out of the blob's slots. */
    public void discard(Blob blob, List<Slot> slots) {
        if (!slots.isEmpty()) {
            UUID id = UUID.nameUUIDFromBytes(EntryTable.utf8(blob.id() + " " + sequence + " " + Slot.join(slots)));
            put(new Garbage(
                    id,
                    blob.id(),
                    blob.owner(),
                    Garbage.GarbageCause.SUPERSEDED,
                    sequence,
                    now,
                    Garbage.NO_DISK,
                    slots));
        }
    }
}
