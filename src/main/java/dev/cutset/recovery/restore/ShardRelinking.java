package dev.cutset.recovery.restore;

import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.ClusterView;
import dev.cutset.recovery.restore.ShardSurvey.ListedBlob;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Points a rebuilt catalog at the shards that were rebuilt or moved after its log's end. */
public record ShardRelinking(Catalog catalog, ShardIntents intents, ShardSurvey survey, ClusterView view) {
    /**
     * A shard gets its name only once it is whole, and one that the log has not heard the end of is the newer.
     * Returns how many shards it relinked.
     *
     * @param records all that the garbage table has on the blob
     */
    public int consider(Blob listed, ListedBlob sighting, List<Garbage> records) throws IOException {
        List<Slot> newer = new ArrayList<>();
        for (Slot slot : sighting.slots()) {
            if (!slot.isAmong(listed.slots())
                    && records.stream().noneMatch(garbage -> condemns(garbage, slot))
                    && newer.stream().noneMatch(slot::clashesWith)
                    && isInService(slot.disk())
                    && (isThere(listed, slot) || isOnlyHope(listed, slot))) {
                newer.add(slot);
            }
        }
        // A disk must not come to hold two of a blob's shards.
        List<Slot> after = listed.withSlots(newer).slots();
        newer.removeIf(slot -> after.stream().anyMatch(other -> other.disk() == slot.disk() && !other.equals(slot)));
        if (!newer.isEmpty()) {
            catalog.update(transaction -> catalog.blobs()
                    .find(listed.id())
                    .filter(listed::equals)
                    .ifPresent(blob -> {
                        transaction.replaceShards(blob, newer);
                        intents.reprieve(transaction, blob.id(), newer);
                    }));
        }
        return newer.size();
    }

    private boolean isThere(Blob blob, Slot slot) throws IOException {
        return survey.footer(blob.id(), slot)
                .filter(footer -> footer.checksums().equals(blob.checksums()))
                .isPresent();
    }

    /** A shard on a disk that is away cannot be checked, and is taken on trust where the listed one is surely gone. */
    private boolean isOnlyHope(Blob listed, Slot slot) throws IOException {
        if (survey.covers(slot.disk())) {
            return false;
        }
        Slot old = listed.slot(slot.index()).orElse(null);
        return old == null
                || view.disk(old.disk()).filter(Disk::retired).isPresent()
                || (!isThere(listed, old) && survey.covers(old.disk()));
    }

    private boolean isInService(int number) {
        return view.disk(number)
                .filter(disk -> !disk.heldOut() && !disk.retired())
                .isPresent();
    }

    private static boolean condemns(Garbage garbage, Slot slot) {
        return garbage.cause() == Garbage.GarbageCause.SUPERSEDED && slot.isAmong(garbage.slots());
    }
}
