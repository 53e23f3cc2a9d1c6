package dev.cutset.maintenance.scrub;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.object.FoundShards;
import dev.cutset.object.Namespace;
import dev.cutset.repair.BlobHealth;
import dev.cutset.shard.BlobLabel;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;

/** Takes unclaimed shards of one blob into the catalog, by their footers. Repair then makes up for those that lack. */
record UnclaimedImport(Catalog catalog, Namespace namespace, Transaction transaction, ClusterView view) {
    private static final String LOST_AND_FOUND = "lost+found/";

    /** Returns a sentence for the administrator. The owner is for a new object. */
    String run(FoundShards found, UUID owner) {
        Blob blob = found.blob(catalog)
                .orElseThrow(() -> refused("None of its unclaimed shards has a footer that can be read."));
        return catalog.blobs()
                .find(blob.id())
                .map(known -> complete(known, found))
                .orElseGet(() -> restore(blob, found.footer().orElseThrow().label(), owner));
    }

    private String complete(Blob blob, FoundShards found) {
        List<Slot> slots = found.choose(
                blob.checksums(),
                new BlobHealth(blob, view).lost()::contains,
                blob.slots().stream().map(Slot::disk).toList());
        if (slots.isEmpty()) {
            throw refused("The catalog has this blob, and these shards replace none that it lacks. Delete them.");
        }
        transaction.replaceShards(blob, slots);
        return "Gave " + blob.label().bucket() + "/" + blob.label().key() + " back " + slots.size() + " of its shards.";
    }

    private String restore(Blob blob, BlobLabel was, UUID owner) {
        if (blob.slots().size() < blob.code().k()) {
            throw refused("The blob needs " + blob.code().k() + " shards, and "
                    + blob.slots().size() + " can be read.");
        }
        if (catalog.buckets().find(was.bucket()).isEmpty()) {
            throw refused("Create the bucket " + was.bucket() + " first.");
        }
        String key = Stream.of(was.key(), LOST_AND_FOUND + was.owner() + "/" + was.part())
                .skip(was.part() == 0 ? 0 : 1)
                .filter(candidate ->
                        catalog.objects().find(was.bucket(), candidate).isEmpty())
                .findFirst()
                .orElseThrow(() -> refused("It has been imported before, under " + LOST_AND_FOUND + was.owner() + "."));
        BlobLabel label = new BlobLabel(owner, 0, was.bucket(), key, was.written(), was.etag(), was.metadata());
        namespace.restore(transaction, StoredObject.of(label, blob.size()), List.of(blob.withLabel(label)));
        return "Imported as " + was.bucket() + "/" + key + ".";
    }

    private static RefusedOrderException refused(String message) {
        return new RefusedOrderException(OrderProblem.REFUSED, message);
    }
}
