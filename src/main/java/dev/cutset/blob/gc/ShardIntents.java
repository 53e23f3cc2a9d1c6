package dev.cutset.blob.gc;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Garbage.GarbageCause;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.RandomIds;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Every shard is announced before it gets its name on a backend, whether a PUT, a repair or a move writes it. The
 * announcement is an <em>intent</em>: a garbage record that is not garbage yet. It ends in one of two ways.
 *
 * <ul>
 *   <li>The catalog write that gives a blob the shards <em>fulfils</em> it, if it still stands.
 *   <li>The writer fails, or dies and the collector notices. It is <em>abandoned</em>, and its shards are deleted.
 * </ul>
 *
 * <p>Catalog writes run one after another, so only one of the two can happen: no blob gets a shard that may have been deleted, and no shard is
 * left behind that nothing knows of.
 */
@Component
public record ShardIntents(Catalog catalog, ShardCollector collector, RandomIds ids) {
    private static final Logger log = LoggerFactory.getLogger(ShardIntents.class);

    public interface ShardWriting {
        void run(Garbage intent) throws IOException;
    }

    /** Shards of one blob that are about to be written. */
    public record IntendedShards(UUID blob, UUID owner, List<Slot> slots) {}

    /** Records an intent and writes the shards. If that fails they are deleted; if not, the caller ends the intent. */
    public Garbage write(UUID blob, UUID owner, List<Slot> slots, ShardWriting writing) throws IOException {
        return writeUnder(
                record(List.of(new IntendedShards(blob, owner, slots))).getFirst(), writing);
    }

    /** Records several intents in one catalog write. */
    public List<Garbage> record(List<IntendedShards> all) {
        List<UUID> intentIds = all.stream().map(_ -> ids.next()).toList();
        return all.isEmpty()
                ? List.of()
                : catalog.write(transaction -> {
                    List<Garbage> intents = new ArrayList<>();
                    for (IntendedShards shards : all) {
                        intents.add(new Garbage(
                                intentIds.get(intents.size()),
                                shards.blob,
                                shards.owner,
                                GarbageCause.INTENT,
                                transaction.sequence(),
                                transaction.now(),
                                Garbage.NO_DISK,
                                shards.slots));
                    }
                    intents.forEach(transaction::put);
                    return intents;
                });
    }

    public Garbage writeUnder(Garbage intent, ShardWriting writing) throws IOException {
        try {
            writing.run(intent);
            return intent;
        } catch (IOException | RuntimeException e) {
            abandon(intent);
            throw e;
        }
    }

    /** Ends an intent that stands. Those of its shards that are not kept go to the collector. */
    public static void fulfil(Transaction transaction, Garbage intent, List<Slot> kept) {
        List<Slot> unwanted = intent.slotsBesides(kept);
        if (unwanted.isEmpty()) {
            transaction.remove(intent);
        } else {
            transaction.put(intent.abandoned(transaction.sequence(), unwanted));
        }
    }

    /**
     * Puts new copies of a blob's shards in the places of the old ones, unless things have changed meanwhile. It ends
     * the intent either way, and says whether the copies took their places.
     *
     * @param planned the blob as it was when the copies were begun
     */
    public boolean handOver(Transaction transaction, Blob planned, Garbage intent) {
        List<Slot> fresh = intent.slots();
        if (!catalog.garbage().stands(intent)) {
            // A writer that stalled may have named them after they were collected.
            transaction.supersede(intent.blob(), intent.owner(), fresh);
            return false;
        }
        Optional<Blob> current = catalog.blobs()
                .find(planned.id())
                .filter(blob -> hasSameFiles(blob, planned) && fresh.stream().allMatch(this::isInService));
        fulfil(transaction, intent, current.isPresent() ? fresh : List.of());
        current.ifPresent(blob -> transaction.replaceShards(blob, fresh, this::isRetired));
        return current.isPresent();
    }

    private static boolean hasSameFiles(Blob blob, Blob planned) {
        return blob.slots().size() == planned.slots().size()
                && blob.slots().stream().allMatch(slot -> slot.isAmong(planned.slots()));
    }

    private boolean isRetired(Slot slot) {
        return catalog.disks().find(slot.disk()).filter(Disk::retired).isPresent();
    }

    private boolean isInService(Slot slot) {
        return catalog.disks()
                .find(slot.disk())
                .filter(disk -> disk.state().isReadable() && disk.state() != BackendState.DRAINED)
                .isPresent();
    }

    /** Ends an intent under which no shard has got its name. If this fails, the collector gets to it later. */
    public void withdraw(Garbage intent) {
        try {
            catalog.update(transaction -> transaction.remove(intent));
        } catch (CatalogException e) {
            log.debug("An intent stays until it runs out", e);
        }
    }

    /** Ends a write that will not commit, and deletes its shards now. What this misses is collected later. */
    public void abandon(Garbage intent) {
        try {
            collector.collect(catalog.write(transaction -> {
                if (!catalog.garbage().stands(intent)) {
                    // A commit that was reported as failed may have happened all the same.
                    List<Slot> placed =
                            catalog.blobs().find(intent.blob()).map(Blob::slots).orElse(List.of());
                    transaction.supersede(intent.blob(), intent.owner(), intent.slotsBesides(placed));
                    return List.<Garbage>of();
                }
                Garbage abandoned = intent.abandoned(transaction.sequence(), intent.slots());
                transaction.put(abandoned);
                return List.of(abandoned);
            }));
        } catch (CatalogException e) {
            log.warn("The shards of a refused write stay until the catalog is back: {}", e.getMessage());
        }
    }

    /** Takes shards that are wanted after all out of intents and garbage. No collector may be running. */
    public void reprieve(Transaction transaction, UUID blob, List<Slot> wanted) {
        for (Garbage garbage : catalog.garbage().ofBlobs(List.of(blob))) {
            List<Slot> rest = garbage.slotsBesides(wanted);
            if (rest.isEmpty()) {
                transaction.remove(garbage);
            } else if (rest.size() < garbage.slots().size()) {
                garbage.waitingWith(rest).forEach(transaction::put);
            }
        }
    }
}
