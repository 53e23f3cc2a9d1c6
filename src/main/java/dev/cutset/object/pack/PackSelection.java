package dev.cutset.object.pack;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.table.PackTable.LivePack;
import dev.cutset.object.pack.PackSealer.PackSource;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.IntFunction;

/** Chooses what goes into one sealed pack of a bucket, up to a full pack's worth. */
final class PackSelection {
    private static final int PAGE = 2048;
    private static final int MAX_MERGED = 32;

    private final Catalog catalog;
    private final Bucket bucket;
    private final Set<UUID> passedOver;
    private final long targetBytes;
    private final List<PackSource> sources = new ArrayList<>();
    private final List<UUID> emptyPacks = new ArrayList<>();
    private final Set<UUID> taken = new HashSet<>();
    private long bytes;
    private int members;
    private boolean full;

    /** The owners passed over are those that could not be read a short while ago. */
    PackSelection(Catalog catalog, Bucket bucket, Set<UUID> passedOver) {
        this.catalog = catalog;
        this.bucket = bucket;
        this.passedOver = passedOver;
        this.targetBytes = PackSizes.target(bucket.code());
    }

    List<PackSource> sources() {
        return sources;
    }

    /** Those that it met and that nothing points at. */
    List<UUID> emptyPacks() {
        return emptyPacks;
    }

    /** The bucket's group packs, and its small objects that are blobs of their own. */
    void addWaiting() {
        addUpTo(
                limit -> catalog.packs().smallest(bucket.name(), false, Long.MAX_VALUE, limit),
                group -> add(group.pack()));
        addUpTo(
                limit -> catalog.blobs().smallObjects(bucket.name(), PackSizes.memberLimit(bucket.code()), limit),
                blob -> {
                    if (!passedOver.contains(blob.owner())) {
                        catalog.versions()
                                .withOwner(bucket.name(), blob.label().key(), blob.owner())
                                .filter(object -> object.contentOwner().equals(blob.owner()))
                                .ifPresent(object -> add(blob, List.of(object)));
                    }
                });
    }

    /** Asks for ever more of a list until the pack is full, so that a pack of large members reads few rows. */
    private <T> void addUpTo(IntFunction<List<T>> first, Consumer<T> add) {
        Set<T> seen = new HashSet<>();
        int most = PackContent.MAX_MEMBERS + passedOver.size();
        for (int limit = PAGE; !full; limit = Math.min(most, 4 * limit)) {
            List<T> found = first.apply(limit);
            found.stream().filter(seen::add).takeWhile(_ -> !full).forEach(add);
            if (found.size() < limit || limit == most) {
                return;
            }
        }
    }

    /** A sealed pack is merged only into one of twice its size, so a byte is rewritten a few times at most. */
    void addUndersized() {
        for (LivePack small : catalog.packs().smallest(bucket.name(), true, targetBytes / 2, MAX_MERGED)) {
            long weight = small.bytes() + small.members() * PackContent.weightOf("", Map.of(), 0);
            if (weight <= bytes
                    && bytes + weight <= targetBytes
                    && members + small.members() <= PackContent.MAX_MEMBERS) {
                add(small.pack());
            }
        }
    }

    void add(Pack pack) {
        if (full || passedOver.contains(pack.id())) {
            return;
        }
        List<StoredObject> live = catalog.versions().inPack(pack.id(), PackContent.MAX_MEMBERS);
        if (live.isEmpty()) {
            emptyPacks.add(pack.id());
        } else {
            catalog.blobs().part(pack.id(), 0).ifPresent(blob -> add(blob, live));
        }
    }

    private void add(Blob blob, List<StoredObject> live) {
        if (!taken.add(blob.owner())) {
            return;
        }
        List<StoredObject> fitting = new ArrayList<>();
        for (StoredObject object : live) {
            long weight = PackContent.weightOf(object.key(), object.metadata(), object.storedBytes());
            full |= members == PackContent.MAX_MEMBERS || (members > 0 && bytes + weight > targetBytes);
            if (!full) {
                fitting.add(object);
                members++;
                bytes += weight;
            }
        }
        if (!fitting.isEmpty()) {
            sources.add(new PackSource(blob, fitting));
        }
    }
}
