package dev.cutset.catalog;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Entry;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Garbage.GarbageCause;
import dev.cutset.catalog.entry.NamedEntry;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.Slot;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.LongSupplier;
import java.util.function.Predicate;

/**
 * The changes of one write. While it runs, nothing else changes the catalog, on any gateway. Its changes take effect
 * together when it returns, so its own reads do not see them, and not at all if it throws.
 */
public final class Transaction {
    private final List<EntryChange> changes = new ArrayList<>();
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

    public List<EntryChange> changes() {
        return changes;
    }

    public void put(Entry entry) {
        changes.add(EntryChange.put(entry));
    }

    public void remove(Entry entry) {
        changes.add(EntryChange.remove(entry));
    }

    /** Apart from {@link #put(Entry)} so that a test can hold that only the namespace calls it. */
    public void put(NamedEntry entry) {
        put((Entry) entry);
    }

    public void remove(NamedEntry entry) {
        remove((Entry) entry);
    }

    public <T> void set(SettingKey<T> key, T value) {
        put(key.holding(value));
    }

    public void unset(SettingKey<?> key) {
        remove(new Setting(key.name(), ""));
    }

    /** Removes a blob and leaves its shards to the collector. */
    public void discard(Blob blob) {
        remove(blob);
        supersede(blob.id(), blob.owner(), blob.slots());
    }

    /** Gives a blob these shards, and leaves those that had their indexes to the collector. */
    public void replaceShards(Blob blob, List<Slot> fresh) {
        replaceShards(blob, fresh, _ -> false);
    }

    /** The same, except for old shards that are gone for good, which leave nothing to collect. */
    public void replaceShards(Blob blob, List<Slot> fresh, Predicate<Slot> gone) {
        put(blob.withSlots(fresh));
        supersede(
                blob.id(),
                blob.owner(),
                fresh.stream()
                        .flatMap(slot -> blob.slot(slot.index()).stream())
                        .filter(gone.negate())
                        .toList());
    }

    /** Leaves to the collector shards that no blob has, or will have once this write is done. */
    public void supersede(UUID blob, UUID owner, List<Slot> slots) {
        condemn(blob, owner, GarbageCause.SUPERSEDED, slots);
    }

    public void condemn(UUID blob, UUID owner, GarbageCause cause, List<Slot> slots) {
        if (!slots.isEmpty()) {
            UUID id = UUID.nameUUIDFromBytes(
                    (blob + " " + sequence + " " + Slot.join(slots)).getBytes(StandardCharsets.UTF_8));
            put(new Garbage(id, blob, owner, cause, sequence, now, Garbage.NO_DISK, slots));
        }
    }
}
