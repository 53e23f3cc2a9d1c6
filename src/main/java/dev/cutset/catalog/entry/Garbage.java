package dev.cutset.catalog.entry;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;

/**
 * Shards of one blob that may be deleted. Nothing is ever deleted without such a record: not being in the catalog is
 * never enough.
 *
 * @param owner readers of this object hold the deletion off
 * @param sequence of the change that gave it its cause
 * @param waitingFor the disk that could not be reached at the last try, or {@link #NO_DISK}
 */
public record Garbage(
        UUID id,
        UUID blob,
        UUID owner,
        GarbageCause cause,
        long sequence,
        Instant recorded,
        int waitingFor,
        List<Slot> slots)
        implements Entry {
    public static final int NO_DISK = 0;

    public enum GarbageCause {
        /** A write is about to name these shards. They are not garbage unless it is abandoned. */
        INTENT,
        /** The write was refused or died, and can no longer commit. No reader ever knew of these shards. */
        ABANDONED,
        /** Deleted, overwritten, rebuilt elsewhere or moved. */
        SUPERSEDED
    }

    public Garbage {
        slots = List.copyOf(slots);
    }

    public Garbage abandoned(long atSequence, List<Slot> unwanted) {
        return new Garbage(id, blob, owner, GarbageCause.ABANDONED, atSequence, recorded, waitingFor, unwanted);
    }

    public List<Slot> slotsBesides(List<Slot> others) {
        return slots.stream().filter(slot -> !slot.isAmong(others)).toList();
    }

    /** A record for each disk, the first in this one's place, so that a disk that stays away holds up no other. */
    public List<Garbage> waitingWith(List<Slot> remaining) {
        List<Garbage> records = new ArrayList<>();
        remaining.stream()
                .collect(Collectors.groupingBy(Slot::disk, TreeMap::new, Collectors.toList()))
                .forEach((disk, onDisk) -> records.add(new Garbage(
                        records.isEmpty()
                                ? id
                                : UUID.nameUUIDFromBytes((id + " " + disk).getBytes(StandardCharsets.UTF_8)),
                        blob,
                        owner,
                        cause,
                        sequence,
                        recorded,
                        disk,
                        onDisk)));
        return records;
    }

    @Override
    public String entryId() {
        return id.toString();
    }
}
