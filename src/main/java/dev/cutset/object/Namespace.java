package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Ending;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.StoredObject.Extent;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.StoredFormat;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * The one way to change what a key holds. Requests, expiry, recodes, recovery, merging and imports all come through
 * here, so a rule about what may be replaced or dropped needs stating only once.
 *
 * <p>It keeps three things true. An object is in the catalog together with all its bytes: its own blobs, or the pack that
 * its extent names. No blob is left without a name: when an object or an upload ends, the same write gives its blobs
 * to the collector or, if they are many, leaves an {@link Ending} that has them released in the background. A pack goes
 * once nothing points at it. And a locked version neither ends nor has its lock weakened, except as {@link VersionLock}
 * allows.
 *
 * <p>Every method runs inside the caller's catalog write, and does not see that write's own earlier changes: one write
 * passes each key to one method, once. A method that refuses throws before it has changed anything.
 */
@Component
public record Namespace(Catalog catalog, StoredFormat format, RandomIds ids) {

    /** More blobs than this are released in the background. */
    private static final int RELEASED_AT_ONCE = 2;

    /**
     * Makes an object, whose blobs this write adds or has in place, the latest version of its key. The bucket's versioning
     * decides its version id and what it replaces, and may give it a retention.
     */
    public StoredObject put(Transaction transaction, StoredObject object, Precondition precondition) {
        BucketVersioning versioning = versioningOf(object.bucket());
        KeyHistory history = historyOf(transaction, object, versioning);
        precondition.check(history.current());
        return push(transaction, history, versioning.newVersion(object));
    }

    /**
     * Like {@link #put}, for a version or a delete marker from another store, which keeps its version id and gets no
     * default retention. Only the null version can replace one of its id. One that brings a serial number goes where that
     * puts it, and not on top.
     */
    public StoredObject putImported(Transaction transaction, StoredObject version, Precondition precondition) {
        BucketVersioning versioning = versioningOf(version.bucket());
        versioning.checkLockIn(version.metadata());
        KeyHistory history = historyOf(transaction, version, versioning);
        precondition.check(history.current());
        if (!versioning.isVersioned()
                && (version.isMarker() || !version.versionId().isNull())) {
            throw new StoreException(
                    StoreProblem.INVALID_BUCKET_STATE, "The bucket has never had versioning, so it takes no versions.");
        }
        if (!version.versionId().isNull() && history.find(version.versionId()) != null) {
            throw new StoreException(
                    StoreProblem.INVALID_BUCKET_STATE, "The key has the version " + version.versionId() + " already.");
        }
        if (!versioning.isVersioned() || version.serial() == 0) {
            return push(
                    transaction,
                    history,
                    versioning.isVersioned() ? version.asVersion(version.versionId(), 0) : version.withVersion(null));
        }
        StoredObject replaced = history.find(version.versionId());
        if (replaced != null) {
            end(transaction, replaced, false);
            history.drop(replaced);
        }
        StoredObject committed = stamped(transaction, version);
        history.insert(committed);
        history.settle();
        return committed;
    }

    private StoredObject push(Transaction transaction, KeyHistory history, StoredObject version) {
        StoredObject replaced = version.versionId().isNull() ? history.find(VersionId.NULL) : null;
        if (replaced != null) {
            end(transaction, replaced, false);
        }
        StoredObject committed = stamped(transaction, version);
        history.push(committed);
        return committed;
    }

    /**
     * With this write's sequence number; a gateway of release 1 would leave a stale one behind when it overwrote the key.
     * A version gets the next serial number, unless it has an earlier one from another history.
     */
    public StoredObject stamped(Transaction transaction, StoredObject object) {
        StoredObject committed = object.committedAt(format.isCurrent() ? transaction.sequence() : 0);
        if (object.version() == null) {
            return committed;
        }
        long next = transaction.nextSerial();
        return committed.asVersion(object.versionId(), object.serial() == 0 ? next : Math.min(next, object.serial()));
    }

    /** Changes what is known of a version, and not its bytes. Its lock can only grow by that. */
    public StoredObject relabel(Transaction transaction, StoredObject changed) {
        KeyHistory history = historyOf(transaction, changed, versioningOf(changed.bucket()));
        StoredObject before = Objects.requireNonNull(history.find(changed.versionId()));
        return relabel(history, before, keepingLock(transaction, before, changed));
    }

    /** Sets the lock of a version, if the one that it has allows that. */
    public StoredObject relock(
            Transaction transaction, StoredObject version, VersionLock lock, boolean bypassGovernance) {
        BucketVersioning versioning = versioningOf(version.bucket());
        versioning.requireLock();
        KeyHistory history = historyOf(transaction, version, versioning);
        StoredObject before = Objects.requireNonNull(history.find(version.versionId()));
        VersionLock.of(before).checkChange(lock, transaction.now(), bypassGovernance);
        return relabel(history, before, lock.storedIn(before));
    }

    /** It is logged as it was too, so that a merge can tell who changed it. */
    private static StoredObject relabel(KeyHistory history, StoredObject before, StoredObject after) {
        history.replace(before);
        history.replace(after);
        return after;
    }

    private static StoredObject keepingLock(Transaction transaction, StoredObject before, StoredObject after) {
        return VersionLock.of(before)
                .strongerOf(VersionLock.of(after), transaction.now())
                .storedIn(after);
    }

    /**
     * Carries out deletes as S3 has them, in their order, and each by itself. They may name a key many times, but only
     * the first plain delete of a key that succeeds has an effect.
     */
    public List<DeletionOutcome> delete(Transaction transaction, String bucket, List<KeyDeletion> deletions) {
        BucketVersioning versioning = versioningOf(bucket);
        Map<String, KeyHistory> histories = new LinkedHashMap<>();
        Map<String, DeletionOutcome> plainlyDeleted = new HashMap<>();
        List<DeletionOutcome> outcomes = new ArrayList<>();
        for (KeyDeletion deletion : deletions) {
            try {
                NamingRules.checkKey(deletion.key());
                KeyHistory history = histories.computeIfAbsent(
                        deletion.key(),
                        key -> new KeyHistory(catalog, transaction, bucket, key, versioning.isVersioned()));
                outcomes.add(
                        deletion.version() != null
                                ? deleteVersion(transaction, history, deletion.version(), deletion)
                                : plainlyDeleted.computeIfAbsent(
                                        deletion.key(),
                                        _ -> deleteKey(transaction, history, bucket, versioning, deletion)));
            } catch (RuntimeException refusal) {
                outcomes.add(new DeletionOutcome(null, null, refusal));
            }
        }
        histories.values().forEach(KeyHistory::settle);
        return outcomes;
    }

    private DeletionOutcome deleteKey(
            Transaction transaction,
            KeyHistory history,
            String bucket,
            BucketVersioning versioning,
            KeyDeletion deletion) {
        if (!versioning.isVersioned()) {
            return deleteVersion(transaction, history, VersionId.NULL, deletion);
        }
        if (!deletion.precondition().equals(Precondition.NONE)) {
            StoredObject latest = history.latest();
            deletion.precondition().check(latest);
            if (latest == null) {
                return new DeletionOutcome(null, null, null);
            }
        }
        UUID id = ids.next();
        StoredObject marker = StoredObject.marker(bucket, deletion.key(), id, versioning.idFor(id), transaction.now())
                .withMetadata(deletion.markerMetadata(), transaction.now());
        StoredObject replaced = marker.versionId().isNull() ? history.find(VersionId.NULL) : null;
        return new DeletionOutcome(replaced, push(transaction, history, marker), null);
    }

    private DeletionOutcome deleteVersion(
            Transaction transaction, KeyHistory history, VersionId id, KeyDeletion deletion) {
        StoredObject version = history.find(id);
        deletion.precondition().check(version);
        if (version != null) {
            end(transaction, version, deletion.bypassGovernance());
            history.drop(version);
        }
        return new DeletionOutcome(version, null, null);
    }

    /** Removes for good a version that the catalog has, unless it is locked. Says whether it did. */
    public boolean remove(Transaction transaction, StoredObject version) {
        KeyDeletion deletion = new KeyDeletion(version.key(), version.versionId(), Precondition.NONE, false);
        return delete(transaction, version.bucket(), List.of(deletion))
                        .getFirst()
                        .removed()
                != null;
    }

    private BucketVersioning versioningOf(String bucket) {
        return catalog.buckets().find(bucket).map(BucketVersioning::of).orElse(BucketVersioning.NONE);
    }

    private KeyHistory historyOf(Transaction transaction, StoredObject object, BucketVersioning versioning) {
        return new KeyHistory(
                catalog,
                transaction,
                object.bucket(),
                object.key(),
                versioning.isVersioned() || object.version() != null);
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
        close(transaction, upload, parts);
        return committed;
    }

    /** The second half of {@link #complete}, for an upload whose object this write has put. */
    void close(Transaction transaction, Upload upload, List<Blob> parts) {
        transaction.remove(upload);
        parts.forEach(transaction::put);
        release(transaction, upload.id(), parts);
    }

    public void abort(Transaction transaction, Upload open) {
        transaction.remove(open);
        int parts =
                catalog.blobs().partsFrom(open.id(), 0, RELEASED_AT_ONCE + 1).size();
        end(transaction, new Ending(open.id(), open.bucket(), open.key()), parts);
    }

    /** Every version that loses its bytes comes through here, so this is where locks bind. */
    private void end(Transaction transaction, StoredObject object, boolean bypassGovernance) {
        VersionLock.of(object).checkDelete(transaction.now(), bypassGovernance);
        Ending ending = new Ending(object.id(), object.bucket(), object.key());
        if (object.extent() != null || object.isMarker()) {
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

    /**
     * Points a version at a copy of its bytes in a pack, if it is still where it was seen. That moves it to no other
     * table, so one write may do it for several versions of a key.
     */
    public boolean repoint(Transaction transaction, StoredObject seen, Extent copy) {
        return repoint(transaction, historyOf(transaction, seen, versioningOf(seen.bucket())), seen, copy);
    }

    private boolean repoint(Transaction transaction, KeyHistory history, StoredObject seen, Extent copy) {
        StoredObject held = history.find(seen.versionId());
        if (held == null || !held.id().equals(seen.id()) || !Objects.equals(held.extent(), seen.extent())) {
            return false;
        }
        if (held.extent() == null) {
            release(transaction, held.id(), List.of());
        }
        history.replace(held.at(copy));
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
     * Puts back a version that was found in footers or in another history of the catalog, at the place that its serial
     * number gives it. It replaces any that has its version id, unless that is locked. Its bucket is made if there is none.
     *
     * @return the blobs as they now stand, since the catalog may know better where their shards lie
     */
    public List<Blob> restore(Transaction transaction, StoredObject found, List<Blob> blobs) {
        BucketVersioning versioning = restoreBucket(transaction, blobs.getFirst(), List.of(found));
        KeyHistory history = historyOf(transaction, found, versioning);
        StoredObject object = asKnown(found, versioning);
        StoredObject holder = holderOf(blobs, object);
        if (holder != null) {
            release(transaction, holder.id(), blobs);
            history.drop(holder);
        }
        displace(transaction, history, withLocksOfHolders(transaction, object, blobs));
        history.settle();

        catalog.uploads().find(object.id()).ifPresent(transaction::remove);
        catalog.endings().find(object.id()).ifPresent(transaction::remove);
        release(transaction, object.id(), blobs);
        List<Blob> placed =
                blobs.stream().map(blob -> takeBack(transaction, blob, object)).toList();
        placed.forEach(transaction::put);
        return placed;
    }

    /** Like {@link #restore}, for a delete marker. Its bucket must be there. */
    public void restoreMarker(Transaction transaction, StoredObject marker) {
        catalog.buckets()
                .find(marker.bucket())
                .ifPresent(bucket -> fitBucket(transaction, bucket, false, List.of(marker)));
        KeyHistory history = historyOf(transaction, marker, versioningOf(marker.bucket()));
        displace(transaction, history, marker);
        history.settle();
    }

    /** A footer gives the version id that a write expected. The catalog may have the same object under the one it got. */
    private StoredObject asKnown(StoredObject found, BucketVersioning versioning) {
        return versioning.isVersioned()
                ? catalog.versions()
                        .withOwner(found.bucket(), found.key(), found.id())
                        .map(known -> found.withVersion(known.version()))
                        .orElse(found)
                : found;
    }

    /** If two versions claim one id and either is locked, both are kept, and the newcomer goes by its object's id. */
    private void displace(Transaction transaction, KeyHistory history, StoredObject newcomer) {
        StoredObject old = history.find(newcomer.versionId());
        if (old != null && old.id().equals(newcomer.id())) {
            history.drop(old);
            history.insert(keepingLock(transaction, old, newcomer));
        } else if (old != null
                && Stream.of(old, newcomer)
                        .anyMatch(either -> VersionLock.of(either).isInForceAt(transaction.now()))) {
            // Two from before versioning have no serial numbers, so the clock must order them.
            boolean oldIsLater = old.serial() == 0 && old.modified().isAfter(newcomer.modified());
            if (oldIsLater) {
                history.replace(old.asVersion(old.versionId(), 1));
            }
            history.insert(
                    newcomer.asVersion(new VersionId(newcomer.id()), Math.max(newcomer.serial(), oldIsLater ? 0 : 1)));

        } else {
            if (old != null) {
                end(transaction, old, false);
                history.drop(old);
            }
            history.insert(newcomer);
        }
    }

    /** Whatever has these blobs now gives way to the object, which therefore takes its lock over. */
    private StoredObject withLocksOfHolders(Transaction transaction, StoredObject object, List<Blob> blobs) {
        return blobs.stream()
                .flatMap(blob -> catalog.blobs().find(blob.id()).flatMap(catalog.versions()::ownerOf).stream())
                .reduce(object, (locked, holder) -> keepingLock(transaction, holder, locked));
    }

    /** The version of the object's key that has these very blobs, such as an administrator's import of them. */
    private @Nullable StoredObject holderOf(List<Blob> blobs, StoredObject object) {
        return blobs.stream()
                .flatMap(blob -> catalog.blobs().find(blob.id()).stream())
                .map(Blob::owner)
                .distinct()
                .flatMap(owner -> catalog.versions().withOwner(object.bucket(), object.key(), owner).stream())
                .findFirst()
                .orElse(null);
    }

    /**
     * Like {@link #restore}, for some members of one pack. A key that holds its member already is only pointed here.
     *
     * @return whether the pack was new to the catalog
     */
    public boolean restorePacked(Transaction transaction, Blob pack, List<StoredObject> members) {
        BucketVersioning versioning = restoreBucket(transaction, pack, members);
        boolean isNew = catalog.packs().find(pack.owner()).isEmpty();
        if (isNew) {
            transaction.put(pack);
            transaction.put(Pack.of(pack.label()));
        }
        Map<String, KeyHistory> histories = new LinkedHashMap<>();
        for (StoredObject found : members) {
            KeyHistory history = histories.computeIfAbsent(found.key(), _ -> historyOf(transaction, found, versioning));
            StoredObject member = asKnown(found, versioning);
            StoredObject old = history.find(member.versionId());
            if (old != null && old.id().equals(member.id())) {
                repoint(transaction, history, old, Objects.requireNonNull(member.extent()));
            } else {
                displace(transaction, history, member);
            }
        }
        histories.values().forEach(KeyHistory::settle);
        return isNew;
    }

    private BucketVersioning restoreBucket(Transaction transaction, Blob blob, List<StoredObject> objects) {
        Optional<Bucket> known = catalog.buckets().find(blob.label().bucket());
        Bucket bucket = known.orElseGet(
                () -> new Bucket(blob.label().bucket(), blob.label().written(), blob.code(), null));
        return fitBucket(transaction, bucket, known.isEmpty(), objects);
    }

    /** Without the log, only its versions tell that a bucket had versioning or object lock. */
    private static BucketVersioning fitBucket(
            Transaction transaction, Bucket bucket, boolean isNew, List<StoredObject> objects) {
        Bucket fitting = BucketVersioning.fitting(bucket, objects);
        if (isNew || !fitting.equals(bucket)) {
            transaction.put(fitting);
        }
        return BucketVersioning.of(fitting);
    }

    /** The catalog may have the blob as a part of the same upload, or as an object that the administrator imported. */
    private Blob takeBack(Transaction transaction, Blob blob, StoredObject object) {
        Blob known = catalog.blobs().find(blob.id()).orElse(null);
        if (known == null) {
            return blob;
        }
        if (known.owner().equals(blob.owner())) {
            return known.atOffset(blob.offset());
        }
        catalog.versions()
                .ownerOf(known)
                .filter(imported -> !imported.key().equals(object.key()))
                .ifPresent(imported -> {
                    KeyHistory history = historyOf(transaction, imported, versioningOf(imported.bucket()));
                    history.drop(imported);
                    history.settle();
                });
        return blob.withSlotsFirst(known.slots());
    }

    private void release(Transaction transaction, UUID owner, List<Blob> kept) {
        Set<UUID> keptIds = kept.stream().map(Blob::id).collect(Collectors.toSet());
        catalog.blobs().ownedBy(owner).stream()
                .filter(blob -> !keptIds.contains(blob.id()))
                .forEach(transaction::discard);
    }
}
