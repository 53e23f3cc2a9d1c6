package dev.cutset.repair;

import dev.cutset.blob.DamageReports;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.blob.gc.ReadPins.Pin;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.blob.gc.ShardIntents.IntendedShards;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.chore.Pace;
import dev.cutset.chore.RequestActivity;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.ZoneLinks;
import dev.cutset.coding.RepairPlan;
import dev.cutset.object.Namespace;
import dev.cutset.repair.RepairPlanner.PlannedRepair;
import dev.cutset.repair.execute.RepairFault;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.execute.StripeSalvage;
import dev.cutset.repair.ledger.LedgerRowBuilder;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.shard.Footer;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Takes a batch of claimed blobs through plan and execute, each again after a fault. One catalog write records all their
 * intents, and one commits all their outcomes with their rows of the ledger.
 */
@Component
record BlobRepairs(
        Catalog catalog,
        Cluster cluster,
        ZoneLinks links,
        RepairQueue queue,
        RepairsUnderWay underWay,
        BackendProber prober,
        RepairPlanner planner,
        StripeSalvage salvage,
        RepairLedger ledger,
        ShardIntents intents,
        Namespace namespace,
        DamageReports damage,
        ReadPins pins,
        RequestActivity requests,
        RandomIds ids,
        Clock clock) {
    private static final Logger log = LoggerFactory.getLogger(BlobRepairs.class);
    private static final int MAX_ATTEMPTS = 8;
    /** A rebuilt shard protects nothing until it is committed, so a batch that drags on is committed as it goes. */
    private static final Duration COMMIT_EVERY = Duration.ofSeconds(1);

    /** One blob's way through a batch. */
    private static final class BlobRepair {
        final LedgerRowBuilder row;
        BlobHealth health;
        Map<Integer, PlacedShard> newcomers = Map.of();
        /** Recorded for the newcomers' shards, and not yet ended. */
        @Nullable
        Garbage intent;

        boolean rebuilt;

        @Nullable
        String problem;

        BlobRepair(BlobHealth health, LedgerRowBuilder row) {
            this.health = health;
            this.row = row;
        }

        IntendedShards intended() {
            return new IntendedShards(
                    health.blob().id(),
                    health.blob().owner(),
                    newcomers.values().stream().map(PlacedShard::slot).toList());
        }
    }

    /**
     * Gives up the claims, whatever happens to the blobs.
     *
     * @param halted is asked before each blob; those that are left then go back to the queue
     */
    void repair(List<UUID> claimed, Pace pace, BooleanSupplier halted) {
        try (Pin pin = pins.pin()) {
            List<BlobRepair> batch = halted.getAsBoolean() ? List.of() : begin(claimed);
            pin.narrowTo(
                    batch.stream().map(repair -> repair.health.blob().owner()).toList());
            List<UUID> uncommitted = new ArrayList<>(claimed);
            List<BlobRepair> ended = new ArrayList<>();
            Instant commitAt = clock.instant().plus(COMMIT_EVERY);
            for (BlobRepair repair : batch) {
                if (!ended.isEmpty() && clock.instant().isAfter(commitAt)) {
                    List<UUID> done =
                            ended.stream().map(each -> each.health.blob().id()).toList();
                    commit(done, ended);
                    uncommitted.removeAll(done);
                    ended.clear();
                    commitAt = clock.instant().plus(COMMIT_EVERY);
                }
                if (!halted.getAsBoolean()) {
                    run(repair, pace);
                }
                ended.add(repair);
            }
            commit(uncommitted, ended);
        }
    }

    /** Chooses the newcomers of those blobs that still lack shards, and records the intents. */
    private List<BlobRepair> begin(List<UUID> claimed) {
        ClusterView view = cluster.view();
        Map<String, Optional<Bucket>> buckets = new HashMap<>();
        Map<List<Disk>, String> incidents = new HashMap<>();
        List<BlobRepair> batch = new ArrayList<>();
        Map<UUID, Blob> found = new HashMap<>();
        catalog.blobs().findAll(claimed).forEach(blob -> found.put(blob.id(), blob));
        // In the order of the claim, which has the most endangered first.
        for (Blob blob :
                claimed.stream().map(found::get).filter(Objects::nonNull).toList()) {
            BlobHealth health = new BlobHealth(blob, view);
            if (!health.lost().isEmpty()) {
                Bucket bucket = buckets.computeIfAbsent(blob.label().bucket(), catalog.buckets()::find)
                        .orElse(null);
                BlobRepair repair = new BlobRepair(
                        health,
                        new LedgerRowBuilder(
                                blob,
                                bucket,
                                health.incident(clock.instant(), incidents),
                                health.lackingSince(prober.grace()),
                                new AttemptHistory(damage)));
                repair.newcomers = health.newcomers(Set.of(), ids);
                batch.add(repair);
            }
        }
        List<BlobRepair> placed =
                batch.stream().filter(repair -> !repair.newcomers.isEmpty()).toList();
        Iterator<Garbage> recorded = intents.record(
                        placed.stream().map(BlobRepair::intended).toList())
                .iterator();
        placed.forEach(repair -> repair.intent = recorded.next());
        return batch;
    }

    private void run(BlobRepair repair, Pace pace) {
        repair.row.noteStart(clock.instant());
        try {
            // With no shard to spare, the data matters more than the requests.
            rebuild(repair, repair.health.redundancy() > 0 ? requests.yielding(pace) : pace);
        } catch (RepairsUnderWay.BlobDeletedException e) {
            log.debug(
                    "Blob {} was deleted during its repair",
                    repair.health.blob().id());
        } catch (IOException | RuntimeException e) {
            repair.problem = e instanceof IOException ? String.valueOf(e.getMessage()) : e.toString();
            log.warn(
                    "Blob {} could not be repaired, and will be tried again: {}",
                    repair.health.blob().id(),
                    repair.problem);
        }
    }

    /** Returns without a rebuilt shard if the blob stops needing repair. */
    private void rebuild(BlobRepair repair, Pace pace) throws IOException {
        AttemptHistory history = repair.row.history();
        // The blobs before it in the batch may have found a backend at fault.
        repair.health = new BlobHealth(repair.health.blob(), cluster.view());
        if (!repair.health.isServedBy(repair.newcomers) && !planAgain(repair)) {
            return;
        }
        do {
            Map<Integer, PlacedShard> helpers = repair.health.helpers(history.avoidedHelpers);
            requireMeans(repair.health, helpers, repair.newcomers, repair.row);
            Garbage intent = repair.intent != null
                    ? repair.intent
                    : intents.record(List.of(repair.intended())).getFirst();
            repair.intent = null;
            try (var metered = underWay.meter(repair.health.blob(), repair.newcomers.size(), pace)) {
                repair.intent = intents.writeUnder(
                        intent, _ -> attempt(repair.health, helpers, repair.newcomers, repair.row, metered));
                repair.rebuilt = true;
            } catch (RepairFault fault) {
                if (history.traffic.attempts() == MAX_ATTEMPTS) {
                    throw fault;
                }
                history.learn(fault, helpers, repair.newcomers);
                repair.row.noteFault(fault);
            }
        } while (!repair.rebuilt && planAgain(repair));
    }

    /** Looks at the blob anew, and says whether it still lacks shards. */
    private boolean planAgain(BlobRepair repair) {
        if (repair.intent != null) {
            intents.abandon(repair.intent);
            repair.intent = null;
        }
        Optional<BlobHealth> now = catalog.blobs()
                .find(repair.health.blob().id())
                .map(blob -> new BlobHealth(blob, cluster.view()))
                .filter(health -> !health.lost().isEmpty());
        now.ifPresent(health -> {
            repair.health = health;
            repair.newcomers = health.newcomers(repair.row.history().avoidedNewcomers, ids);
        });
        return now.isPresent();
    }

    private static void requireMeans(
            BlobHealth health,
            Map<Integer, PlacedShard> helpers,
            Map<Integer, PlacedShard> newcomers,
            LedgerRowBuilder row)
            throws IOException {
        int k = health.blob().code().k();
        if (newcomers.isEmpty()) {
            throw new IOException("no backend can take its shards" + row.lastFault());
        }
        boolean salvageable = health.remains().size() >= k
                && health.blob().slots().stream().anyMatch(Slot::damaged)
                && !row.wasSalvaged();
        if (helpers.size() < k && !salvageable) {
            throw new IOException(
                    "it needs " + k + " good shards, and " + helpers.size() + " can be read" + row.lastFault());
        }
    }

    private void attempt(
            BlobHealth health,
            Map<Integer, PlacedShard> helpers,
            Map<Integer, PlacedShard> newcomers,
            LedgerRowBuilder row,
            Pace pace)
            throws IOException {
        Blob blob = health.blob();
        Footer footer = namespace.footerOf(blob);
        AttemptHistory history = row.history();
        history.traffic.beginAttempt();
        if (helpers.size() < blob.code().k()) {
            row.noteAttempt(null, newcomers);
            salvage.run(footer, health.remains(), newcomers, history.traffic, pace);
            return;
        }
        int liars = history.liarsToAllow();
        PlannedRepair choice = liars == 0
                ? planner.cheapest(footer, helpers, newcomers, row.model())
                : planner.checked(footer, helpers, newcomers, liars)
                        .orElseGet(() -> planner.verified(footer, helpers, newcomers));
        RepairPlan plan = choice.order().plan();
        row.noteAttempt(plan, newcomers);
        if (history.isPlanTooLarge()) {
            salvage.run(footer, List.copyOf(helpers.values()), newcomers, history.traffic, pace);
            return;
        }
        choice.executor().run(choice.order(), history.traffic, pace);
        history.unmask(blob, helpers, plan.key().helpers());
    }

    private void commit(List<UUID> claimed, List<BlobRepair> ended) {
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
