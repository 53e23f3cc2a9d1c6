package dev.cutset.recovery.merge;

import dev.cutset.access.AccessRecords;
import dev.cutset.blob.BlobStore;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.ClusterView;
import dev.cutset.object.Namespace;
import dev.cutset.object.VersionLock;
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.recovery.log.LogPosition;
import dev.cutset.recovery.merge.OtherHistory.KeySlice;
import dev.cutset.recovery.restore.ShardRelinking;
import dev.cutset.recovery.restore.ShardSurvey;
import dev.cutset.recovery.restore.ShardSurvey.ListedBlob;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiPredicate;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;
import org.jspecify.annotations.Nullable;

/**
 * Brings another history's objects into the running catalog. A key gets the versions of both; where both wrote its
 * null version, the later write wins. Each claim is checked against the shards, since the other history may be long out
 * of date.
 *
 * <p>The hard part is an object that one side has and the other lacks: it was either written here or deleted there. It
 * counts as deleted only on evidence that the side which lacks it once had it. Without that it is kept, since bringing
 * back a deleted object is the lesser harm.
 *
 * <p>Keeping a lock is the lesser harm too. A version gets the stronger of its two locks, and one that is locked here
 * stays whatever they did.
 */
final class HistoryMerge {
    private static final int PAGE_OBJECTS = 500;
    private static final int PAGE_ACCESS_RECORDS = 50;

    private final OtherHistory other;
    private final Catalog catalog;
    private final Namespace namespace;
    private final ShardIntents intents;
    private final ShardSurvey survey;
    private final ClusterView view;
    private final Runnable heartbeat;
    private final Instant now;
    private final LogLineage lineage;
    private final PackEvidence packs;
    private final ReleasedBlobs released;
    private final VersionPlacement placement;
    private final BucketMerge buckets;
    private final UploadMerge uploads;
    private long installed;
    private long deleted;

    HistoryMerge(
            OtherHistory other,
            Catalog catalog,
            Namespace namespace,
            BlobStore blobs,
            ShardIntents intents,
            ShardSurvey survey,
            ClusterView view,
            Runnable heartbeat) {
        this.other = other;
        this.catalog = catalog;
        this.namespace = namespace;
        this.intents = intents;
        this.survey = survey;
        this.view = view;
        this.heartbeat = heartbeat;
        this.now = catalog.write(Transaction::now);
        this.lineage = LogLineage.of(catalog);
        this.packs = new PackEvidence(catalog, blobs, survey, heartbeat);
        this.released = new ReleasedBlobs(catalog, survey, heartbeat);
        this.placement = new VersionPlacement(other, catalog, lineage);
        this.buckets = new BucketMerge(other, catalog, lineage);
        this.uploads = new UploadMerge(other, catalog, namespace, intents, survey, buckets, lineage, heartbeat);
    }

    /** In words, for the operator. */
    String outcome() {
        return "Objects added: " + installed + ". Objects deleted: " + deleted + ".";
    }

    /** Merges one slice of the keys. */
    void apply(KeySlice theirs) throws IOException {
        if (theirs.number == 0) {
            takeAccessRecords(theirs);
            buckets.takeTheirs(theirs);
        }
        Map<UUID, List<Blob>> blobs = theirs.blobs.values().stream().collect(Collectors.groupingBy(Blob::owner));
        for (Blob blob : theirs.blobs.values()) {
            heartbeat.run();
            takeRewritten(blob);
        }
        for (StoredObject object : theirs.versions()) {
            heartbeat.run();
            takeObject(object, blobs, theirs);
        }
        for (Bucket bucket : catalog.buckets().all()) {
            for (List<StoredObject> page = catalog.versions().after(bucket.name(), "", 0, PAGE_OBJECTS);
                    !page.isEmpty();
                    page = catalog.versions().after(page.getLast(), PAGE_OBJECTS)) {
                heartbeat.run();
                for (StoredObject ours : page) {
                    if (theirs.covers(ours.bucket(), ours.key())
                            && theyEnded(ours, blobs, theirs)
                            && !outlastsItsSuccessor(ours, theirs)) {
                        deleted += ifStill(ours, namespace::remove) ? 1 : 0;
                    }
                }
            }
        }
        mergeUploads(theirs);
        if (theirs.number == theirs.count - 1) {
            buckets.applyTheirDeletes(theirs);
        }
    }

    private void takeAccessRecords(KeySlice theirs) {
        theirs.access.values().stream()
                .gather(Gatherers.windowFixed(PAGE_ACCESS_RECORDS))
                .forEach(page -> {
                    heartbeat.run();
                    catalog.update(
                            transaction -> page.forEach(setting -> AccessRecords.merge(catalog, transaction, setting)));
                });
    }

    /** They overwrote it, and their object could not be brought in. The key is to hold one of the two. */
    private boolean outlastsItsSuccessor(StoredObject ours, KeySlice theirs) throws IOException {
        StoredObject successor = theirs.namesakeOf(ours).orElse(null);
        return successor != null
                && !other.gave(successor.sequence(), lineage, catalog.outbox().sequence())
                && !isAnyGone(catalog.blobs().ownedBy(ours.contentOwner()));
    }

    private void mergeUploads(KeySlice theirs) throws IOException {
        uploads.applyTheirEnds(theirs);
        theirs.uploads.values().forEach(upload -> uploads.open(upload, theirs));
        for (Blob part : theirs.blobs.values()) {
            heartbeat.run();
            if (part.part() > 0 && uploads.wants(part, theirs) && !isAnyGone(List.of(part))) {
                uploads.take(part, theirs);
            }
        }
    }

    /** Once every slice has been applied, and the lineage says so. */
    void finish() {
        for (List<Setting> page : catalog.settings().startingWith(BroughtInPack.KEY.name()).stream()
                .gather(Gatherers.windowFixed(PAGE_OBJECTS))
                .toList()) {
            catalog.update(transaction -> page.forEach(transaction::remove));
        }
    }

    /** Follows the shards of one of our blobs that were rebuilt, moved or recoded over there. */
    private void takeRewritten(Blob theirs) throws IOException {
        Optional<Blob> twin = catalog.blobs()
                .part(theirs.owner(), theirs.part())
                .filter(blob -> blob.label().etag().equals(theirs.label().etag()));
        if (twin.isEmpty() || twin.get().equals(theirs)) {
            return;
        }
        Blob ours = twin.get();
        if (ours.id().equals(theirs.id())) {
            new ShardRelinking(catalog, intents, survey, view)
                    .consider(ours, new ListedBlob(ours.id(), theirs.slots()), recordsOf(ours));
        } else if (!isSuperseded(theirs) && isSafer(theirs, ours)) {
            catalog.update(transaction -> {
                if (catalog.blobs().find(ours.id()).equals(twin)) {
                    namespace.swap(transaction, ours, theirs);
                    intents.reprieve(transaction, theirs.id(), theirs.slots());
                }
            });
        }
    }

    private boolean isSafer(Blob one, Blob another) throws IOException {
        return !isAnyGone(List.of(one))
                && (isAnyGone(List.of(another)) || survey.spareShards(one) > survey.spareShards(another));
    }

    private void takeObject(StoredObject theirs, Map<UUID, List<Blob>> theirBlobs, KeySlice slice) throws IOException {
        StoredObject ours = counterpartOf(theirs);
        boolean later = ours == null || ours.modified().isBefore(theirs.modified());
        List<Blob> listed = theirBlobs.getOrDefault(theirs.contentOwner(), List.of());
        // A history that tells only what changed lacks the packs that both had.
        List<Blob> holding = theirs.extent() == null
                ? listed
                : catalog.blobs().part(theirs.contentOwner(), 0).map(List::of).orElse(listed);
        if (ours != null && ours.id().equals(theirs.id())) {
            takeLabel(ours, theirs, slice);
            followIntoPack(ours, theirs, holding, slice);
            return;
        }
        boolean replacedOurs = ours != null && theyEnded(ours, theirBlobs, slice);
        boolean locked = isLockedBeyondOurDelete(theirs, slice);
        // That history lacks the blobs of a version that was only locked there.
        List<Blob> content = locked && holding.isEmpty() ? released.holding(theirs) : holding;
        boolean wanted = locked || ((later || replacedOurs) && !weEnded(theirs, holding, replacedOurs));
        if (wanted && content.size() == (theirs.isMarker() ? 0 : Math.max(1, theirs.parts())) && !isAnyGone(content)) {
            StoredObject placed = placement.placed(theirs, slice);
            catalog.update(transaction -> {
                if (isUnchanged(ours, counterpartOf(theirs))) {
                    install(transaction, theirs, namespace.stamped(transaction, placed), content, slice);
                }
            });
            installed++;
        }
    }

    /** The same object here, or else whatever has its version id. */
    private @Nullable StoredObject counterpartOf(StoredObject theirs) {
        return catalog.versions()
                .withOwner(theirs.bucket(), theirs.key(), theirs.id())
                .or(() -> catalog.versions().find(theirs.bucket(), theirs.key(), theirs.versionId()))
                .orElse(null);
    }

    /** For an object that both have. */
    private void takeLabel(StoredObject ours, StoredObject theirs, KeySlice slice) {
        StoredObject before = slice.objectsBefore.get(ours.id());
        boolean onlyTheyRelabelled = before != null
                && apartFromLock(before).equals(apartFromLock(ours))
                && !ours.modified().isAfter(theirs.modified());
        StoredObject label = ours.modified().isBefore(theirs.modified()) || onlyTheyRelabelled ? theirs : ours;
        Map<String, String> metadata = VersionLock.of(theirs).storedIn(label.metadata());
        if (!metadata.equals(ours.metadata()) || !label.modified().equals(ours.modified())) {
            ifStill(ours, (transaction, current) -> {
                namespace.relabel(transaction, current.withMetadata(metadata, label.modified()));
                return true;
            });
        }
    }

    private static Map<String, String> apartFromLock(StoredObject version) {
        return VersionLock.NONE.storedIn(version.metadata());
    }

    /** If we deleted this version, we cannot have known of its lock: that is newer, or gives way to nothing. */
    private boolean isLockedBeyondOurDelete(StoredObject theirs, KeySlice slice) {
        VersionLock lock = VersionLock.of(theirs);
        StoredObject before = slice.objectsBefore.get(theirs.id());
        return lock.isCompliantAt(now)
                || (lock.isInForceAt(now)
                        && before != null
                        && !VersionLock.of(before).equals(lock));
    }

    /** They may have collected the place that we still point at. */
    private void followIntoPack(StoredObject ours, StoredObject theirs, List<Blob> holding, KeySlice slice)
            throws IOException {
        if (theirs.extent() == null || theirs.extent().equals(ours.extent())) {
            return;
        }
        Blob source = catalog.blobs().part(ours.contentOwner(), 0).orElse(null);
        if (source == null) {
            return;
        }
        // If the histories parted while a pack's members were re-pointed, we have taken the rest of it for dead.
        List<Blob> pack = holding.isEmpty() && isAnyGone(List.of(source)) ? released.holding(theirs) : holding;
        if (pack.size() == 1 && isSafer(pack.getFirst(), source)) {
            catalog.update(transaction -> {
                if (catalog.versions()
                        .withOwner(ours.bucket(), ours.key(), ours.id())
                        .isPresent()) {
                    install(transaction, theirs, theirs, pack, slice);
                }
            });
        }
    }

    /** @param object is {@code theirs} as this catalog is to have it */
    private void install(
            Transaction transaction, StoredObject theirs, StoredObject object, List<Blob> blobs, KeySlice slice) {
        if (object.isMarker()) {
            if (slice.buckets.containsKey(object.bucket())
                    || catalog.buckets().find(object.bucket()).isPresent()) {
                namespace.restoreMarker(transaction, object);
            }
        } else if (object.extent() == null) {
            namespace
                    .restore(transaction, object, blobs)
                    .forEach(blob -> intents.reprieve(transaction, blob.id(), blob.slots()));
        } else {
            installPacked(
                    transaction,
                    object,
                    blobs.getFirst(),
                    new BroughtInPack(other.end(), slice.count, slice.number, theirs.key(), theirs.serial()));
        }
        buckets.restoreIfDeleted(transaction, object.bucket(), slice);
    }

    private void installPacked(Transaction transaction, StoredObject object, Blob pack, BroughtInPack reached) {
        SettingKey<BroughtInPack> progress = BroughtInPack.KEY.member(pack.owner());
        boolean isNew = namespace.restorePacked(transaction, pack, List.of(object));
        if (isNew) {
            intents.reprieve(transaction, pack.id(), pack.slots());
        }
        if (isNew || catalog.settings().get(progress).isPresent()) {
            transaction.set(progress, reached);
        }
    }

    /**
     * For an object that they have and we lack.
     *
     * @param replacedOurs its key still holds here what they have ended
     */
    private boolean weEnded(StoredObject theirs, List<Blob> blobs, boolean replacedOurs) {
        if (other.batch(theirs.sequence())
                .filter(batch -> lineage.accountsFor(batch, catalog.outbox().sequence()))
                .isPresent()) {
            return true; // we had the write that committed it
        }
        // We may have aborted as unfinished the upload that they completed, which is no reason to lose it.
        if (theirs.parts() > 0) {
            return false;
        }
        if (replacedOurs) {
            return false; // if we gave its shards up, that was for a write whose commit seemed to fail
        }
        if (catalog.garbage().hasSuperseded(theirs.id())) {
            return true; // we had it as a blob of its own, whatever they have made of that
        }
        if (theirs.extent() == null) {
            return blobs.stream().anyMatch(this::hasEndedHere);
        }
        UUID pack = theirs.contentOwner();
        return catalog.settings()
                .get(BroughtInPack.KEY.member(pack))
                .map(progress -> progress.hasPassed(theirs, other))
                .orElseGet(() -> catalog.packs().find(pack).isPresent() || isSuperseded(blobs.getFirst()));
    }

    /** For an object that we have. */
    private boolean theyEnded(StoredObject ours, Map<UUID, List<Blob>> theirBlobs, KeySlice theirs) throws IOException {
        boolean ended = theirs.ended.contains(ours.id());
        // A recode drops a blob too, but leaves its object another. So does packing, and leaves an extent.
        if (theirs.sameAs(ours).isPresent() || (!ended && theirBlobs.containsKey(ours.id()))) {
            return false;
        }
        if (ended || theirs.dropped.contains(ours.id())) {
            // They may have aborted as unfinished the upload that we completed.
            return ours.parts() == 0
                    || lineage.remembered(ours.sequence())
                            .map(other::accountsFor)
                            .orElse(true)
                    || isAnyGone(catalog.blobs().ownedBy(ours.id()));
        }
        if (!other.isWhole()) {
            return false;
        }
        Optional<LogPosition> theirBatch = other.batch(ours.sequence());
        if (theirBatch.isPresent() && theirBatch.equals(lineage.remembered(ours.sequence()))) {
            return true; // it was committed before the histories parted
        }
        // Otherwise a snapshot does not tell what it lacks because it was deleted from what it never had. The shards
        // do. An object that recovery adopted from a pack has kept its number from their history.
        if (ours.parts() == 0 && ours.sequence() <= other.end() && packs.isInTheirPacks(ours, theirs)) {
            return true;
        }
        for (Blob blob : catalog.blobs().partsFrom(ours.contentOwner(), 0, 1)) {
            if (survey.countShards(blob) == 0 && isAnyGone(List.of(blob))) {
                return true;
            }
        }
        return false;
    }

    /** The change is given the object as it is by then. Says whether it was made. */
    private boolean ifStill(StoredObject seen, BiPredicate<Transaction, StoredObject> change) {
        return catalog.write(transaction -> catalog.versions()
                .find(seen.bucket(), seen.key(), seen.versionId())
                .filter(current -> isUnchanged(seen, current) && change.test(transaction, current))
                .isPresent());
    }

    /** A client may have written the key since it was looked at, and then has the last word. The repacker has not. */
    private static boolean isUnchanged(@Nullable StoredObject seen, @Nullable StoredObject current) {
        return seen == null
                ? current == null
                : current != null && current.at(null).equals(seen.at(null));
    }

    /** Whether a blob has fewer than k shards even if all those on the disks that are away are there. */
    private boolean isAnyGone(List<Blob> blobs) throws IOException {
        for (Blob blob : blobs) {
            long present = survey.countShards(blob);
            long away = blob.slots().stream()
                    .filter(slot -> !survey.covers(slot.disk())
                            && view.disk(slot.disk()).filter(Disk::retired).isEmpty())
                    .count();
            if (present + away < blob.code().k()) {
                return true;
            }
        }
        return false;
    }

    /** If the administrator imported it and it was then moved or rewritten, it lives on under the import's owner. */
    private boolean hasEndedHere(Blob blob) {
        return recordsOf(blob).stream()
                .anyMatch(garbage -> garbage.cause() == Garbage.GarbageCause.SUPERSEDED
                        && catalog.blobs().part(garbage.owner(), 0).isEmpty());
    }

    private boolean isSuperseded(Blob blob) {
        return recordsOf(blob).stream().anyMatch(garbage -> garbage.cause() == Garbage.GarbageCause.SUPERSEDED);
    }

    private List<Garbage> recordsOf(Blob blob) {
        return catalog.garbage().ofBlobs(List.of(blob.id()));
    }
}
