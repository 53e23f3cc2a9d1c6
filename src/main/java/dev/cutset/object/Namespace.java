package dev.cutset.object;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Ending;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;

/**
 * The one way to change what a key holds. Requests, expiry, recodes, recovery, merging and imports all come through
 * here, so a rule about what may be replaced or dropped needs stating only once.
 *
 * <p>It keeps two things true. An object is in the catalog together with all its bytes: its own blobs, or the pack that
 * its extent names. And no blob is left without a name: when an object or an upload ends, the same write gives its blobs
 * to the collector or, if they are many, leaves an {@link Ending} that has them released in the background. A pack goes
 * once nothing points at it.
 *
 * <p>Every method runs inside the caller's catalog write, and does not see that write's own earlier changes: one write
 * changes each key at most once. A method that refuses throws before it has changed anything.
 */
@Component
public record Namespace(Catalog catalog, StoredFormat format) {
    /** More blobs than this are released in the background. */
    private static final int RELEASED_AT_ONCE = 2;

    /** Puts an object, whose blobs this write adds or has in place, at its key. */
    public StoredObject put(Transaction transaction, StoredObject object, Precondition precondition) {
        Optional<StoredObject> current = catalog.objects().find(object.bucket(), object.key());
        precondition.check(current.orElse(null));
        current.ifPresent(old -> end(transaction, old));
        StoredObject committed = stamped(transaction, object);
        transaction.put(committed);
        return committed;
    }

    /** With this write's sequence number. A gateway of release 1 would leave a stale one behind when it overwrote the key. */
    public StoredObject stamped(Transaction transaction, StoredObject object) {
        return object.committedAt(format.isCurrent() ? transaction.sequence() : 0);
    }

    /** Changes what is known of the object at a key, and not its bytes. It is logged as it was too, so that a merge can tell who changed it. */
    public StoredObject relabel(Transaction transaction, StoredObject changed) {
        catalog.objects().find(changed.bucket(), changed.key()).ifPresent(transaction::put);
        transaction.put(changed);
        return changed;
    }

    /** Removes the object that a key holds now. */
    public void remove(Transaction transaction, StoredObject current) {
        transaction.remove(current);
        end(transaction, current);
    }

    public void open(Transaction transaction, Upload upload) {
        transaction.put(upload);
    }

    /** Drops the earlier part that has the number of one that this write adds, and says whether there was one. */
    public boolean putPart(Transaction transaction, Blob part) {
        Optional<Blob> earlier = catalog.blobs().part(part.owner(), part.part());
        earlier.ifPresent(transaction::discard);
        return earlier.isPresent();
    }

    /** Turns an open upload into its object. The parts have their offsets, and any others are dropped. */
    public StoredObject complete(
            Transaction transaction, Upload upload, StoredObject object, List<Blob> parts, Precondition precondition) {
        StoredObject committed = put(transaction, object, precondition);
        transaction.remove(upload);
        parts.forEach(transaction::put);
        release(transaction, upload.id(), parts);
        return committed;
    }

    public void abort(Transaction transaction, Upload open) {
        transaction.remove(open);
        int parts =
                catalog.blobs().partsFrom(open.id(), 0, RELEASED_AT_ONCE + 1).size();
        end(transaction, new Ending(open.id(), open.bucket(), open.key()), parts);
    }

    private void end(Transaction transaction, StoredObject object) {
        Ending ending = new Ending(object.id(), object.bucket(), object.key());
        if (object.extent() != null) {
            transaction.remove(ending);
        } else {
            end(transaction, ending, object.parts());
        }
    }

    private void end(Transaction transaction, Ending ending, int parts) {
        if (format.isCurrent() && parts > RELEASED_AT_ONCE) {
            transaction.put(ending);
            return;
        }
        release(transaction, ending.owner(), List.of());
        if (format.isCurrent()) {
            transaction.remove(ending);
        }
    }

    /** Gives the collector up to so many blobs of what has ended, and returns how many. */
    int releaseSome(Transaction transaction, Ending ending, int limit) {
        List<Blob> some = catalog.blobs().partsFrom(ending.owner(), 0, limit);
        some.forEach(transaction::discard);
        if (some.size() < limit) {
            transaction.remove(ending);
        }
        return some.size();
    }

    /** Points an object at a copy of its bytes in a pack, if its key still holds it where it was seen. */
    public boolean repoint(Transaction transaction, StoredObject seen, Extent copy) {
        StoredObject current = catalog.objects().find(seen.bucket(), seen.key()).orElse(null);
        if (current == null || !current.id().equals(seen.id()) || !Objects.equals(current.extent(), seen.extent())) {
            return false;
        }
        if (current.extent() == null) {
            release(transaction, current.id(), List.of());
        }
        transaction.put(current.at(copy));
        return true;
    }

    public void releaseIfEmpty(Transaction transaction, UUID pack) {
        if (catalog.packs().liveMembers(pack) == 0) {
            catalog.packs().find(pack).ifPresent(transaction::remove);
            release(transaction, pack, List.of());
        }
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
        restoreBucket(transaction, blobs.getFirst());
        StoredObject old = catalog.objects().find(object.bucket(), object.key()).orElse(null);
        if (old != null && blobs.stream().anyMatch(blob -> holds(old, blob))) {
            release(transaction, old.id(), blobs);
        } else if (old != null) {
            end(transaction, old);
        }
        catalog.uploads().find(object.id()).ifPresent(transaction::remove);
        catalog.endings().find(object.id()).ifPresent(transaction::remove);
        release(transaction, object.id(), blobs);
        List<Blob> placed =
                blobs.stream().map(blob -> takeBack(transaction, blob)).toList();
        placed.forEach(transaction::put);
        transaction.put(object);
        return placed;
    }

    private boolean holds(StoredObject object, Blob blob) {
        return catalog.blobs()
                .find(blob.id())
                .filter(known -> known.owner().equals(object.id()))
                .isPresent();
    }

    /**
     * Like {@link #restore}, for some members of one pack. A key that holds its member already is only pointed here.
     *
     * @return whether the pack was new to the catalog
     */
    public boolean restorePacked(Transaction transaction, Blob pack, List<StoredObject> members) {
        restoreBucket(transaction, pack);
        boolean isNew = catalog.packs().find(pack.owner()).isEmpty();
        if (isNew) {
            transaction.put(pack);
            transaction.put(Pack.of(pack.label()));
        }
        for (StoredObject member : members) {
            StoredObject old =
                    catalog.objects().find(member.bucket(), member.key()).orElse(null);
            if (old != null && old.id().equals(member.id())) {
                repoint(transaction, old, Objects.requireNonNull(member.extent()));
            } else {
                if (old != null) {
                    end(transaction, old);
                }
                transaction.put(member);
            }
        }
        return isNew;
    }

    private void restoreBucket(Transaction transaction, Blob blob) {
        if (catalog.buckets().find(blob.label().bucket()).isEmpty()) {
            transaction.put(new Bucket(blob.label().bucket(), blob.label().written(), blob.code(), null));
        }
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
        BlobLabel label = blob.part() > 0 || blob.label().namesAPack()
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
