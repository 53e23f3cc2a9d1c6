package dev.cutset.repair;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Slot;
import java.util.List;
import java.util.Optional;

/** Puts new copies of a blob's shards in the places of the old ones, unless things have changed meanwhile. */
public final class Handover {
    private Handover() {}

    /**
     * Ends the intent either way.
     *
     * @param planned the blob as it was when the copies were begun
     * @return whether the copies took their places
     */
    public static boolean commit(Transaction transaction, Catalog catalog, Blob planned, Garbage intent) {
        if (!catalog.garbage().stands(intent)) {
            transaction.disown(intent, intent.slots());
            return false;
        }
        List<Slot> fresh = intent.slots();
        Optional<Blob> current = catalog.blobs()
                .find(planned.id())
                .filter(blob -> hasSameFiles(blob, planned) && areInService(catalog, fresh));
        transaction.fulfil(intent, current.isPresent() ? fresh : List.of());
        current.ifPresent(blob -> {
            transaction.put(blob.withSlots(fresh));
            transaction.discard(
                    blob,
                    fresh.stream()
                            .flatMap(slot -> blob.slot(slot.index()).stream())
                            .toList());
        });
        return current.isPresent();
    }

    private static boolean hasSameFiles(Blob blob, Blob planned) {
        return blob.slots().size() == planned.slots().size()
                && blob.slots().stream()
                        .allMatch(slot -> planned.slots().stream().anyMatch(slot::isSameFile));
    }

    private static boolean areInService(Catalog catalog, List<Slot> slots) {
        return slots.stream()
                .allMatch(slot -> catalog.disks()
                        .find(slot.disk())
                        .filter(disk -> disk.state().isReadable() && disk.state() != BackendState.DRAINED)
                        .isPresent());
    }
}
