package dev.cutset.maintenance.scrub;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.FoundShards;
import dev.cutset.object.Namespace;
import dev.cutset.repair.BlobHealth;
import dev.cutset.shard.BlobLabel;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;

/** Takes unclaimed shards of one blob into the catalog, by their footers. Repair then makes up for those that lack. */
record UnclaimedImport(Catalog catalog, Namespace namespace, Transaction transaction, ClusterView view) {
    private static final String LOST_AND_FOUND = "lost+found/";

    /**
     * Returns a sentence for the administrator.
     *
     * @param owner for a new object
     * @param members of the blob, if it is a pack whose index could be read
     */
    String run(FoundShards found, UUID owner, List<StoredObject> members) {
        Blob blob = found.blob(catalog)
                .orElseThrow(() -> refused("None of its unclaimed shards has a footer that can be read."));
        return catalog.blobs()
                .find(blob.id())
                .map(known -> complete(known, found))
                .orElseGet(() -> restore(blob, found.footer().orElseThrow().label(), owner, members));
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
        return "Gave " + BlobLabel.describe(blob.label().bucket(), blob.label().key()) + " back " + slots.size()
                + " of its shards.";
    }

    private String restore(Blob blob, BlobLabel was, UUID owner, List<StoredObject> members) {
        if (blob.slots().size() < blob.code().k()) {
            throw refused("The blob needs " + blob.code().k() + " shards, and "
                    + blob.slots().size() + " can be read.");
        }
        if (catalog.buckets().find(was.bucket()).isEmpty()) {
            throw refused("Create the bucket " + was.bucket() + " first.");
        }
        if (was.namesAPack()) {
            return restorePack(blob, members);
        }
        String key = freeKey(was.bucket(), was.key(), was.owner(), was.part())
                .orElseThrow(() -> refused("It has been imported before, under " + LOST_AND_FOUND + was.owner() + "."));
        BlobLabel label = new BlobLabel(owner, 0, was.bucket(), key, was.written(), was.etag(), was.metadata());
        namespace.restore(transaction, asImported(StoredObject.of(label, blob.size())), List.of(blob.withLabel(label)));
        return "Imported as " + was.bucket() + "/" + key + ".";
    }

    private String restorePack(Blob pack, List<StoredObject> members) {
        if (members.isEmpty()) {
            throw refused("It is a pack of small objects, and its index cannot be read.");
        }
        if (catalog.packs().find(pack.owner()).isPresent()) {
            throw refused("The catalog has this pack in another code. Delete these shards.");
        }
        List<StoredObject> wanted = new ArrayList<>();
        Set<String> keys = new HashSet<>();
        for (StoredObject member : members) {
            StoredObject held = catalog.versions()
                    .withOwner(member.bucket(), member.key(), member.id())
                    .orElse(null);

            if (held != null) {
                // This may be the only copy left of an object that the catalog has.
                if (catalog.blobs()
                        .part(held.contentOwner(), 0)
                        .filter(blob -> isBeyondRepair(blob, view))
                        .isPresent()) {
                    wanted.add(member);
                }
            } else {
                // Under an id of its own, like any import, since a merge may yet bring the original.
                UUID id = UUID.nameUUIDFromBytes((pack.id() + " " + member.id()).getBytes(StandardCharsets.UTF_8));
                // Of several versions of a key only one gets it, and the others go to lost+found.
                int part = keys.add(member.key()) ? 0 : 1;
                freeKey(member.bucket(), member.key(), member.id(), part)
                        .ifPresent(key -> wanted.add(asImported(new StoredObject(
                                        member.bucket(),
                                        key,
                                        id,
                                        member.size(),
                                        member.etag(),
                                        member.modified(),
                                        0,
                                        member.metadata())
                                .at(member.extent()))));
            }
        }
        if (wanted.isEmpty()) {
            throw refused("The catalog has every object of this pack. Delete these shards.");
        }
        namespace.restorePacked(transaction, pack, wanted);
        return "Imported " + wanted.size() + " of the pack's " + members.size() + " objects into "
                + pack.label().bucket() + ".";
    }

    /** A new version of its key, whichever it once was. */
    private StoredObject asImported(StoredObject found) {
        Bucket bucket = BucketVersioning.fitting(
                catalog.buckets().find(found.bucket()).orElseThrow(), List.of(found.withVersion(null)));
        return namespace.stamped(transaction, BucketVersioning.of(bucket).newVersion(found.withVersion(null)));
    }

    static boolean isBeyondRepair(Blob blob, ClusterView view) {
        return new BlobHealth(blob, view).lost().size()
                > blob.code().n() - blob.code().k();
    }

    /** A whole object's own key if that is free, or else one that says where it came from. */
    private Optional<String> freeKey(String bucket, String key, UUID owner, int part) {
        return Stream.of(key, LOST_AND_FOUND + owner + "/" + part)
                .skip(part == 0 ? 0 : 1)
                .filter(candidate ->
                        catalog.versions().latest(bucket, candidate).isEmpty())
                .findFirst();
    }

    private static RefusedOrderException refused(String message) {
        return new RefusedOrderException(OrderProblem.REFUSED, message);
    }
}
