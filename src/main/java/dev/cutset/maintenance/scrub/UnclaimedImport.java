package dev.cutset.maintenance.scrub;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.coding.CodeSpec;
import dev.cutset.repair.BlobHealth;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Takes unclaimed shards of one blob into the catalog, by their footers. Repair then makes up for those that lack. */
record UnclaimedImport(Catalog catalog, Transaction transaction, ClusterView view, Map<PlacedShard, Footer> footers) {
    private static final String LOST_AND_FOUND = "lost+found/";

    /** Returns a sentence for the administrator. The owner is for a new object. */
    String run(UUID blob, UUID owner) {
        if (footers.isEmpty()) {
            throw refused("None of its unclaimed shards has a footer that can be read.");
        }
        return catalog.blobs().find(blob).map(this::complete).orElseGet(() -> restore(blob, owner));
    }

    private String complete(Blob blob) {
        List<Integer> lost = new BlobHealth(blob, view).lost();
        List<Slot> slots = choose(
                blob.checksums(), lost, blob.slots().stream().map(Slot::disk).toList());
        if (slots.isEmpty()) {
            throw refused("The catalog has this blob, and these shards replace none that it lacks. Delete them.");
        }
        transaction.put(blob.withSlots(slots));
        transaction.discard(
                blob,
                slots.stream().flatMap(slot -> blob.slot(slot.index()).stream()).toList());
        return "Gave " + blob.bucket() + "/" + blob.key() + " back " + slots.size() + " of its shards.";
    }

    private String restore(UUID id, UUID owner) {
        Footer footer = footers.values().iterator().next();
        Geometry geometry = footer.geometry();
        BlobLabel label = footer.label();
        List<Slot> slots = choose(
                footer.checksums(), IntStream.range(0, geometry.n()).boxed().toList(), List.of());
        if (slots.size() < geometry.k()) {
            throw refused("The blob needs " + geometry.k() + " shards, and " + slots.size() + " can be read.");
        }
        Bucket bucket = catalog.buckets()
                .find(label.bucket())
                .orElseThrow(() -> refused("Create the bucket " + label.bucket() + " first."));
        String key = Stream.of(label.key(), LOST_AND_FOUND + label.owner() + "/" + label.part())
                .skip(label.part() == 0 ? 0 : 1)
                .filter(candidate ->
                        catalog.objects().find(bucket.name(), candidate).isEmpty())
                .findFirst()
                .orElseThrow(
                        () -> refused("It has been imported before, under " + LOST_AND_FOUND + label.owner() + "."));
        CodeSpec code = geometry.code().spec();
        boolean small = !code.equals(bucket.code())
                && code.equals(
                        Geometry.of(bucket.code(), geometry.size()).code().spec());
        transaction.put(new Blob(
                id,
                owner,
                0,
                0,
                bucket.name(),
                key,
                code,
                geometry.size(),
                geometry.fullWidth(),
                small,
                label.etag(),
                label.written(),
                Map.of(),
                footer.checksums(),
                slots));
        transaction.put(new StoredObject(
                bucket.name(), key, owner, geometry.size(), label.etag(), label.written(), 0, label.metadata()));
        return "Imported as " + bucket.name() + "/" + key + ".";
    }

    /** At most one shard for each wanted index, and one on each disk. */
    private List<Slot> choose(List<Integer> checksums, List<Integer> wantedIndexes, List<Integer> usedDisks) {
        Set<Integer> wanted = new HashSet<>(wantedIndexes);
        Set<Integer> used = new HashSet<>(usedDisks);
        List<Slot> slots = new ArrayList<>();
        footers.forEach((shard, footer) -> {
            Slot slot = shard.slot();
            if (footer.checksums().equals(checksums) && wanted.contains(slot.index()) && used.add(slot.disk())) {
                wanted.remove(slot.index());
                slots.add(slot);
            }
        });
        return slots;
    }

    private static RefusedOrderException refused(String message) {
        return new RefusedOrderException(RefusedOrderException.OrderProblem.REFUSED, message);
    }
}
