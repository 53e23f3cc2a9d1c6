package dev.cutset.catalog.entry;

import org.jspecify.annotations.Nullable;

/**
 * Sets an entry, or removes it where {@code entry} is null. Neither depends on what was there before, so replaying
 * changes over a snapshot that already holds some of them gives the same catalog.
 */
public record EntryChange(
        EntryKind kind, String id, @Nullable Entry entry) {
    public static EntryChange put(Entry entry) {
        return new EntryChange(EntryKind.of(entry), entry.entryId(), entry);
    }

    public static EntryChange remove(Entry entry) {
        return new EntryChange(EntryKind.of(entry), entry.entryId(), null);
    }
}
