package dev.cutset.recovery.merge;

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
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.recovery.merge.OtherHistory.Slice;
import dev.cutset.recovery.restore.ShardRelinking;
import dev.cutset.recovery.restore.ShardSurvey;
import dev.cutset.recovery.restore.ShardSurvey.Sighting;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Gatherers;

/**
 * Brings another history's objects into the running catalog. Where both wrote a key the later write wins. Each claim is
 * checked against the shards, since the other history may be long out of date.
 *
 * <p>The hard part is an object that one side has and the other lacks: it was either written here or deleted there. It
 * counts as deleted only on evidence that the side which lacks it once had it. Without that it is kept, since bringing
 * back a deleted object is the lesser harm.
 */
final class HistoryMerge {
    private static final int PAGE_OBJECTS = 500;
    /** The packs that an unfinished merge has brought in, of whose members the catalog may have only some as yet. */
    private static final SettingKey<Boolean> BROUGHT_IN = SettingKey.of("merge.pack.", Boolean.class);

    private final OtherHistory other;
    private final Catalog catalog;
    private final Namespace namespace;
    private final ShardIntents intents;
    private final ShardSurvey survey;
    private final ClusterView view;
    private final Runnable heartbeat;
    private final LogLineage lineage;
    private long installed;
    private long deleted;

    HistoryMerge(
            OtherHistory other,
            Catalog catalog,
            Namespace namespace,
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
        this.lineage = LogLineage.of(catalog);
    }

    /** In words, for the operator. */
    String outcome() {
        return "Objects added: " + installed + ". Objects deleted: " + deleted + ".";
    }

    /** Merges one slice of the keys. */
    void apply(Slice theirs) throws IOException {
        catalog.update(transaction -> theirs.buckets.values().stream()
                .filter(bucket -> catalog.buckets().find(bucket.name()).isEmpty())
                .forEach(transaction::put));
        Map<UUID, List<Blob>> blobs = theirs.blobs.values().stream().collect(Collectors.groupingBy(Blob::owner));
        for (Blob blob : theirs.blobs.values()) {
            heartbeat.run();
            takeRewritten(blob);
        }
        for (StoredObject object : theirs.objects.values()) {
            heartbeat.run();
            takeObject(object, blobs.getOrDefault(object.contentOwner(), List.of()), theirs);
        }
        for (Bucket bucket : catalog.buckets().all()) {
            for (List<StoredObject> page = catalog.objects().after(bucket.name(), "", PAGE_OBJECTS);
                    !page.isEmpty();
                    page = catalog.objects().after(bucket.name(), page.getLast().key(), PAGE_OBJECTS)) {
                heartbeat.run();
                for (StoredObject ours : page) {
                    // A recode drops a blob too, but leaves its object another. So does packing, and leaves an extent.
                    StoredObject same = theirs.objects.get(ours.entryId());
                    boolean livesOn = blobs.containsKey(ours.id())
                            || (same != null && same.id().equals(ours.id()));
                    if (theirs.covers(ours.bucket(), ours.key()) && !livesOn && theyEnded(ours, theirs)) {
                        ifStill(Optional.of(ours), ours, transaction -> namespace.remove(transaction, ours));
                        deleted++;
                    }
                }
            }
        }
    }

    /** Once every slice has been applied, and the lineage says so. */
    void finish() {
        for (List<Setting> page : catalog.settings().startingWith(BROUGHT_IN.name()).stream()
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
                    .consider(ours, new Sighting(ours.id(), theirs.slots()), recordsOf(ours));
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
        return !isAnyGone(List.of(one)) && (isAnyGone(List.of(another)) || spareShards(one) > spareShards(another));
    }

    private int spareShards(Blob blob) throws IOException {
        return survey.countShards(blob) - blob.code().k();
    }

    private void takeObject(StoredObject theirs, List<Blob> blobs, Slice slice) throws IOException {
        Optional<StoredObject> ours = catalog.objects().find(theirs.bucket(), theirs.key());
        boolean later = ours.map(object -> object.modified().isBefore(theirs.modified()))
                .orElse(true);
        // A history that tells only what changed lacks the packs that both had.
        List<Blob> holding = theirs.extent() == null
                ? blobs
                : catalog.blobs().part(theirs.contentOwner(), 0).map(List::of).orElse(blobs);
        if (ours.filter(object -> object.id().equals(theirs.id())).isPresent()) {
            if (later) {
                ifStill(
                        ours,
                        theirs,
                        transaction -> namespace.relabel(
                                transaction, ours.get().withMetadata(theirs.metadata(), theirs.modified())));
            }
            followIntoPack(ours.get(), theirs, holding);
            return;
        }
        boolean replacedOurs =
                ours.filter(object -> slice.dropped.contains(object.id())).isPresent();
        if ((later || replacedOurs)
                && holding.size() == Math.max(1, theirs.parts())
                && !weEnded(theirs, holding)
                && !isAnyGone(holding)) {
            ifStill(ours, theirs, transaction -> install(transaction, namespace.stamped(transaction, theirs), holding));
            installed++;
        }
    }

    /** They may have collected the place that we still point at. */
    private void followIntoPack(StoredObject ours, StoredObject theirs, List<Blob> pack) throws IOException {
        Blob source = catalog.blobs().part(ours.contentOwner(), 0).orElse(null);
        if (theirs.extent() != null
                && !theirs.extent().equals(ours.extent())
                && source != null
                && pack.size() == 1
                && isSafer(pack.getFirst(), source)) {
            catalog.update(transaction -> {
                if (catalog.objects()
                        .find(ours.bucket(), ours.key())
                        .filter(still -> still.id().equals(ours.id()))
                        .isPresent()) {
                    install(transaction, theirs, pack);
                }
            });
        }
    }

    private void install(Transaction transaction, StoredObject object, List<Blob> blobs) {
        if (object.extent() == null) {
            namespace
                    .restore(transaction, object, blobs)
                    .forEach(blob -> intents.reprieve(transaction, blob.id(), blob.slots()));
            return;
        }
        Blob pack = blobs.getFirst();
        if (namespace.restorePacked(transaction, pack, List.of(object))) {
            intents.reprieve(transaction, pack.id(), pack.slots());
            transaction.set(BROUGHT_IN.member(pack.owner()), true);
        }
    }

    /** For an object that they have and we lack. */
    private boolean weEnded(StoredObject theirs, List<Blob> blobs) {
        // We may have aborted as unfinished the upload that they completed, which is no reason to lose it.
        if (theirs.parts() > 0) {
            return false;
        }
        if (theirs.extent() == null) {
            return blobs.stream().anyMatch(this::isSuperseded);
        }
        UUID pack = theirs.contentOwner();
        boolean weHadItsWrite = other.batch(theirs.sequence())
                .filter(batch -> lineage.accountsFor(batch, catalog.outbox().sequence()))
                .isPresent();
        return weHadItsWrite
                || (catalog.settings().get(BROUGHT_IN.member(pack)).isEmpty()
                        && (catalog.packs().find(pack).isPresent() || isSuperseded(blobs.getFirst())));
    }

    /** For an object that we have and they lack. */
    private boolean theyEnded(StoredObject ours, Slice theirs) throws IOException {
        if (theirs.dropped.contains(ours.id())) {
            return true;
        }
        if (!other.isWhole()) {
            return false;
        }
        if (other.batch(ours.sequence())
                .filter(batch -> lineage.remembered(ours.sequence()).equals(Optional.of(batch)))
                .isPresent()) {
            return true; // it was committed before the histories parted
        }
        // Otherwise a snapshot does not tell what it lacks because it was deleted from what it never had. The shards
        // do.
        for (Blob blob : catalog.blobs().partsFrom(ours.contentOwner(), 0, 1)) {
            if (survey.countShards(blob) == 0 && isAnyGone(List.of(blob))) {
                return true;
            }
        }
        return false;
    }

    /** A client may have written the key since it was looked at, and then has the last word. */
    private void ifStill(Optional<StoredObject> seen, StoredObject at, Consumer<Transaction> change) {
        catalog.update(transaction -> {
            if (catalog.objects().find(at.bucket(), at.key()).equals(seen)) {
                change.accept(transaction);
            }
        });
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

    private boolean isSuperseded(Blob blob) {
        return recordsOf(blob).stream().anyMatch(garbage -> garbage.cause() == Garbage.GarbageCause.SUPERSEDED);
    }

    private List<Garbage> recordsOf(Blob blob) {
        return catalog.garbage().ofBlobs(List.of(blob.id()));
    }
}
