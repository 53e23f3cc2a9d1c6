package dev.cutset.object;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;

/**
 * The one way to change what a key holds. Requests, expiry, recodes, recovery, merging and imports all come through
 * here, so a rule about what may be replaced or dropped needs stating only once.
 *
 * <p>It keeps two things true. An object is in the catalog together with all its blobs. And when an object or an upload
 * ends, its blobs go to the collector in the same write, so that no shard is left without a name or a garbage record.
 *
 * <p>Every method runs inside the caller's catalog write, and does not see that write's own earlier changes: one write
 * changes each key at most once. A method that refuses throws before it has changed anything.
 */
@Component
public record Namespace(Catalog catalog) {
    /** Puts an object, whose blobs this write adds or has in place, at its key. */
    public StoredObject put(Transaction transaction, StoredObject object, Precondition precondition) {
        Optional<StoredObject> current = catalog.objects().find(object.bucket(), object.key());
        precondition.check(current.orElse(null));
        current.ifPresent(old -> release(transaction, old.id(), List.of()));
        transaction.put(object);
        return object;
    }

    /** Changes what is known of the object at a key, and not its bytes. */
    public StoredObject relabel(Transaction transaction, StoredObject changed) {
        transaction.put(changed);
        return changed;
    }

    /** Removes the object that a key holds now. */
    public void remove(Transaction transaction, StoredObject current) {
        transaction.remove(current);
        release(transaction, current.id(), List.of());
    }

    public void open(Transaction transaction, Upload upload) {
        transaction.put(upload);
    }

    /** Drops the earlier part, if any, that has the number of one that this write adds. */
    public void putPart(Transaction transaction, Blob part) {
        catalog.blobs().part(part.owner(), part.part()).ifPresent(transaction::discard);
    }

    /** Turns an open upload into its object. The parts have their offsets, and any others are dropped. */
    public StoredObject complete(
            Transaction transaction, Upload upload, StoredObject object, List<Blob> parts, Precondition precondition) {
        put(transaction, object, precondition);
        transaction.remove(upload);
        parts.forEach(transaction::put);
        release(transaction, upload.id(), parts);
        return object;
    }

    public void abort(Transaction transaction, Upload open) {
        transaction.remove(open);
        release(transaction, open.id(), List.of());
    }

    /** Puts another coding of the same bytes in a blob's place. */
    public void swap(Transaction transaction, Blob current, Blob same) {
        transaction.discard(current);
        transaction.put(same.atOffset(current.offset()));
    }

    /**
     * Puts back an object that was found in footers or in another history of the catalog, whatever its key holds. Its
     * bucket is made if there is none.
     *
     * @return the blobs as they now stand, since the catalog may know better where their shards lie
     */
    public List<Blob> restore(Transaction transaction, StoredObject object, List<Blob> blobs) {
        if (catalog.buckets().find(object.bucket()).isEmpty()) {
            transaction.put(new Bucket(
                    object.bucket(), object.modified(), blobs.getFirst().code(), null));
        }
        catalog.objects().find(object.bucket(), object.key()).ifPresent(old -> release(transaction, old.id(), blobs));
        catalog.uploads().find(object.id()).ifPresent(transaction::remove);
        release(transaction, object.id(), blobs);
        List<Blob> placed =
                blobs.stream().map(blob -> takeBack(transaction, blob)).toList();
        placed.forEach(transaction::put);
        transaction.put(object);
        return placed;
    }

    /** The catalog may have the blob as a part of the same upload, or as an object that the administrator imported. */
    private Blob takeBack(Transaction transaction, Blob blob) {
        Blob known = catalog.blobs().find(blob.id()).orElse(null);
        if (known == null) {
            return blob;
        }
        if (known.owner().equals(blob.owner())) {
            return known.atOffset(blob.offset());
        }
        objectOf(known).ifPresent(transaction::remove);
        return blob.withSlotsFirst(known.slots());
    }

    private void release(Transaction transaction, UUID owner, List<Blob> kept) {
        Set<UUID> keptIds = kept.stream().map(Blob::id).collect(Collectors.toSet());
        catalog.blobs().ownedBy(owner).stream()
                .filter(blob -> !keptIds.contains(blob.id()))
                .forEach(transaction::discard);
    }

    /** The footer for a further copy of one of a blob's shards. Recovery never takes it for a write that the log missed. */
    public Footer footerOf(Blob blob) {
        BlobLabel label = blob.part() > 0
                ? blob.label()
                : blob.label()
                        .withMetadata(objectOf(blob).map(StoredObject::metadata).orElse(Map.of()));
        return new Footer(blob.id(), 0, blob.geometry(), blob.checksums(), 0, label);
    }

    private Optional<StoredObject> objectOf(Blob blob) {
        return catalog.objects()
                .find(blob.label().bucket(), blob.label().key())
                .filter(object -> object.id().equals(blob.owner()));
    }
}
