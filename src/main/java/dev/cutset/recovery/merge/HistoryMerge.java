package dev.cutset.recovery.merge;

import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.cluster.ClusterView;
import dev.cutset.object.Namespace;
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

/**
 * Brings another history's objects into the running catalog. Where both wrote a key the later write wins. Each claim is
 * checked against the shards, since the other history may be long out of date.
 */
final class HistoryMerge {
    private static final int PAGE_OBJECTS = 500;

    private final Catalog catalog;
    private final Namespace namespace;
    private final ShardIntents intents;
    private final ShardSurvey survey;
    private final ClusterView view;
    private final Runnable heartbeat;
    private long installed;
    private long deleted;

    HistoryMerge(
            Catalog catalog,
            Namespace namespace,
            ShardIntents intents,
            ShardSurvey survey,
            ClusterView view,
            Runnable heartbeat) {
        this.catalog = catalog;
        this.namespace = namespace;
        this.intents = intents;
        this.survey = survey;
        this.view = view;
        this.heartbeat = heartbeat;
    }

    /** In words, for the operator. */
    String outcome() {
        return "Objects added: " + installed + ". Objects deleted: " + deleted + ".";
    }

    /**
     * Merges one slice of the keys.
     *
     * @param whole whether the slice has every object of the other history, and not only the latest
     */
    void apply(Slice theirs, boolean whole) throws IOException {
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
            takeObject(object, blobs.getOrDefault(object.id(), List.of()), theirs);
        }
        for (Bucket bucket : catalog.buckets().all()) {
            for (List<StoredObject> page = catalog.objects().after(bucket.name(), "", PAGE_OBJECTS);
                    !page.isEmpty();
                    page = catalog.objects().after(bucket.name(), page.getLast().key(), PAGE_OBJECTS)) {
                heartbeat.run();
                for (StoredObject ours : page) {
                    // A recode drops a blob too, but leaves its object another.
                    if (theirs.covers(ours.bucket(), ours.key())
                            && !blobs.containsKey(ours.id())
                            && isEnded(ours, theirs, whole)) {
                        delete(ours);
                    }
                }
            }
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

    private boolean isSafer(Blob one, Blob other) throws IOException {
        return !isAnyGone(List.of(one)) && (isAnyGone(List.of(other)) || spareShards(one) > spareShards(other));
    }

    private int spareShards(Blob blob) throws IOException {
        return survey.footers(blob).size() - blob.code().k();
    }

    private void takeObject(StoredObject theirs, List<Blob> blobs, Slice slice) throws IOException {
        Optional<StoredObject> ours = catalog.objects().find(theirs.bucket(), theirs.key());
        boolean later = ours.map(object -> object.modified().isBefore(theirs.modified()))
                .orElse(true);
        if (ours.filter(object -> object.id().equals(theirs.id())).isPresent()) {
            if (later) {
                ifStill(ours, theirs, transaction -> namespace.relabel(transaction, theirs));
            }
            return;
        }
        boolean replacedOurs =
                ours.filter(object -> slice.dropped.contains(object.id())).isPresent();
        // We may have aborted as unfinished the upload that they completed, which is no reason to lose it.
        boolean weDeleted = theirs.parts() == 0 && blobs.stream().anyMatch(this::isSuperseded);
        if ((later || replacedOurs) && !weDeleted && blobs.size() == Math.max(1, theirs.parts()) && !isAnyGone(blobs)) {
            ifStill(
                    ours,
                    theirs,
                    transaction -> namespace
                            .restore(transaction, theirs, blobs)
                            .forEach(blob -> intents.reprieve(transaction, blob.id(), blob.slots())));
            installed++;
        }
    }

    private boolean isEnded(StoredObject ours, Slice theirs, boolean whole) throws IOException {
        if (theirs.dropped.contains(ours.id())) {
            return true;
        }
        if (!whole) {
            return false;
        }
        // A snapshot does not tell what it lacks because it was deleted from what it never had. The shards do.
        for (Blob blob : catalog.blobs().partsFrom(ours.id(), 0, 1)) {
            if (survey.footers(blob).isEmpty() && isAnyGone(List.of(blob))) {
                return true;
            }
        }
        return false;
    }

    private void delete(StoredObject ours) {
        ifStill(Optional.of(ours), ours, transaction -> namespace.remove(transaction, ours));
        deleted++;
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
            long present = survey.footers(blob).size();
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
