package dev.cutset.repair;

import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.ZoneLinks;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.shard.UnsyncedName;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.springframework.stereotype.Component;

/**
 * Ends a batch of repairs. A directory syncs each folder once for all its shards there, and then one catalog write commits
 * all the outcomes with their rows of the ledger.
 */
@Component
record RepairCommits(Catalog catalog, RepairQueue queue, RepairLedger ledger, ShardIntents intents, ZoneLinks links) {
    /** Gives up the claims too. */
    void commit(List<UUID> claimed, List<BlobRepair> ended) {
        syncNames(ended);
        write(claimed, ended);
    }

    private void syncNames(List<BlobRepair> ended) {
        Map<MountedDisk, List<UnsyncedName>> named = new LinkedHashMap<>();
        ended.forEach(repair -> repair.unsynced()
                .forEach((disk, name) ->
                        named.computeIfAbsent(disk, _ -> new ArrayList<>()).add(name)));
        Map<MountedDisk, CompletableFuture<?>> syncs = new LinkedHashMap<>();
        named.forEach((disk, names) -> syncs.put(disk, disk.sync(names)));
        syncs.forEach((disk, sync) -> {
            try {
                BackendClient.await(sync);
            } catch (IOException e) {
                disk.noteFailedWrite(e);
                ended.forEach(repair -> failIfOn(disk, repair, e));
            }
        });
    }

    private void failIfOn(MountedDisk disk, BlobRepair repair, IOException failure) {
        if (repair.unsynced().containsKey(disk)) {
            intents.abandon(Objects.requireNonNull(repair.intent));
            repair.intent = null;
            repair.fail(disk.name() + " could not make its shard durable: " + failure.getMessage());
        }
    }

    private void write(List<UUID> claimed, List<BlobRepair> ended) {
        Prefetch rows = new Prefetch();
        claimed.forEach(blob -> rows.lease(blob).blob(blob));
        ended.stream()
                .map(repair -> repair.intent)
                .filter(Objects::nonNull)
                .forEach(intent -> rows.garbage(intent.id()));
        AtomicReference<List<LedgerRow>> decided = new AtomicReference<>(List.of());
        Function<Transaction, List<LedgerRow>> work = transaction -> {
            if (!isInLedger(decided.get())) {
                decided.set(endAll(transaction, claimed, ended));
            }
            return decided.get();
        };
        List<LedgerRow> written;
        try {
            written = catalog.write(rows, work);
        } catch (CatalogException e) {
            // It may have been committed all the same, which the ledger shows.
            written = catalog.write(rows, work);
        }
        written.forEach(ledger::count);
    }

    private boolean isInLedger(List<LedgerRow> rows) {
        return !rows.isEmpty()
                && catalog.repairs()
                        .find(rows.getFirst().id())
                        .filter(found -> found.blob().equals(rows.getFirst().blob()))
                        .isPresent();
    }

    private List<LedgerRow> endAll(Transaction transaction, List<UUID> claimed, List<BlobRepair> ended) {
        Set<UUID> released = new LinkedHashSet<>(claimed);
        List<LedgerRow> written = new ArrayList<>();
        for (BlobRepair repair : ended) {
            boolean done = endIntent(transaction, repair);
            if (repair.problem != null) {
                released.remove(repair.health.blob().id());
                queue.backOff(transaction, repair.health.blob().id(), repair.problem);
            }
            if (repair.row.history().traffic.attempts() > 0) {
                String outcome = done ? null : Objects.requireNonNullElse(repair.problem, LedgerRow.OVERTAKEN);
                written.add(repair.row.close(transaction.nextSerial(), transaction.now(), outcome, links));
            }
        }
        released.forEach(blob -> queue.release(transaction, blob));
        ledger.record(transaction, written);
        return written;
    }

    /** Says whether rebuilt shards took their places. */
    private boolean endIntent(Transaction transaction, BlobRepair repair) {
        Garbage intent = repair.intent;
        if (intent != null && repair.rebuilt) {
            return intents.handOver(transaction, repair.health.blob(), intent);
        }
        if (intent != null) {
            transaction.remove(intent); // no shard was written under it
        }
        return false;
    }
}
