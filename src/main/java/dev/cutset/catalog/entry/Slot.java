package dev.cutset.catalog.entry;

import dev.cutset.shard.ShardId;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;

/**
 * Where one of a blob's shards lies.
 *
 * @param damaged known to be bad. It is kept until it is rebuilt, as most of its stripes may still be good.
 */
public record Slot(int index, int disk, int edition, boolean damaged) {
    public ShardId shardOf(UUID blob) {
        return new ShardId(blob, index, edition);
    }

    public Slot withDamage(boolean isDamaged) {
        return new Slot(index, disk, edition, isDamaged);
    }

    public boolean isSameFile(Slot other) {
        return index == other.index && disk == other.disk && edition == other.edition;
    }

    /** A blob has one shard of each index, and one on each disk. */
    public boolean clashesWith(Slot other) {
        return index == other.index || disk == other.disk;
    }

    public boolean isAmong(Collection<Slot> others) {
        return others.stream().anyMatch(this::isSameFile);
    }

    /** As stored: {@code index:disk:edition}, with a {@code !} if damaged. */
    @Override
    public String toString() {
        return index + ":" + disk + ":" + Integer.toHexString(edition) + (damaged ? "!" : "");
    }

    static Slot parse(String text) {
        boolean damaged = text.endsWith("!");
        String[] fields = text.substring(0, text.length() - (damaged ? 1 : 0)).split(":", 3);
        return new Slot(
                Integer.parseInt(fields[0]),
                Integer.parseInt(fields[1]),
                Integer.parseUnsignedInt(fields[2], 16),
                damaged);
    }

    public static String join(List<Slot> slots) {
        return slots.stream().map(Slot::toString).collect(Collectors.joining(" "));
    }

    public static List<Slot> split(String text) {
        return text.isEmpty()
                ? List.of()
                : Arrays.stream(text.split(" ", -1)).map(Slot::parse).toList();
    }
}
