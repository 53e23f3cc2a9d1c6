package dev.cutset.catalog.entry;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonUnwrapped;
import dev.cutset.coding.CodeSpec;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * An immutable run of coded bytes: a whole object, one part, or a pack.
 *
 * @param label what it belongs to
 * @param offset where it starts in its object; 0 until an upload is completed
 * @param width the sub-chunk width of its full stripes
 * @param small stored as Reed-Solomon because it was too small for its bucket's code
 * @param standIn stored in a wider code than its bucket's because a zone was away, and to be rewritten
 * @param checksums of each of the n shards, from write time
 * @param slots by index; a shard that was never stored has none
 */
public record Blob(
        UUID id,
        @JsonUnwrapped BlobLabel label,
        long offset,
        CodeSpec code,
        long size,
        int width,
        boolean small,
        @JsonInclude(JsonInclude.Include.NON_DEFAULT) boolean standIn,

        List<Integer> checksums,
        List<Slot> slots)
        implements Entry {

    public Blob {
        label = label.inEntry();
        checksums = List.copyOf(checksums);
        slots = slots.stream().sorted(Comparator.comparingInt(Slot::index)).toList();
    }

    /** The blob that these shards, with this footer, make. */
    public static Blob of(Footer footer, boolean small, List<Slot> slots) {
        Geometry geometry = footer.geometry();
        return new Blob(
                footer.blob(),
                footer.label(),
                0,
                geometry.code().spec(),
                geometry.size(),
                geometry.fullWidth(),
                small,
                false,
                footer.checksums(),
                slots);
    }

    public UUID owner() {
        return label.owner();
    }

    public int part() {
        return label.part();
    }

    /** Of a part: its size as clients know it, which is less than {@link #size} if it is encrypted. */
    public long contentBytes() {
        return CipherSegments.contentBytes(label.metadata(), size);
    }

    public Geometry geometry() {
        return new Geometry(code, size, width);
    }

    public Optional<Slot> slot(int index) {
        for (Slot slot : slots) {
            if (slot.index() == index) {
                return Optional.of(slot);
            }
        }
        return Optional.empty();
    }

    /** With these slots in place of any that have their indexes. */
    public Blob withSlots(Collection<Slot> replacements) {
        Stream<Slot> kept =
                slots.stream().filter(slot -> replacements.stream().noneMatch(other -> other.index() == slot.index()));
        return with(offset, Stream.concat(kept, replacements.stream()).toList());
    }

    /** With these slots, and those of its own that share neither an index nor a disk with them. */
    public Blob withSlotsFirst(Collection<Slot> preferred) {
        List<Slot> apart = slots.stream()
                .filter(slot -> preferred.stream().noneMatch(other -> other.disk() == slot.disk()))
                .toList();
        return with(offset, apart).withSlots(preferred);
    }

    public Blob atOffset(long newOffset) {
        return with(newOffset, slots);
    }

    public Blob withStandIn(boolean isStandIn) {
        return new Blob(id, label, offset, code, size, width, small, isStandIn, checksums, slots);
    }

    public Blob withLabel(BlobLabel other) {
        return new Blob(id, other, offset, code, size, width, small, standIn, checksums, slots);
    }

    private Blob with(long newOffset, List<Slot> newSlots) {
        return new Blob(id, label, newOffset, code, size, width, small, standIn, checksums, newSlots);
    }

    @Override
    public String entryId() {
        return id.toString();
    }
}
