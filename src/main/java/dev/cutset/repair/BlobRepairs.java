package dev.cutset.repair;

import dev.cutset.blob.DamageReports;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.chore.Pace;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.RandomIds;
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
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Takes a claimed blob through plan and execute, again after each fault, and commits the outcome with its ledger row. */
@Component
record BlobRepairs(
        Catalog catalog,
        Cluster cluster,
        RepairQueue queue,
        RepairPlanner planner,
        StripeSalvage salvage,
        RepairLedger ledger,
        ShardIntents intents,
        Namespace namespace,
        DamageReports damage,
        ReadPins pins,
        RandomIds ids,
        Clock clock) {
    private static final Logger log = LoggerFactory.getLogger(BlobRepairs.class);
    private static final int MAX_ATTEMPTS = 8;

    /** Shards that are durable on their newcomers and wait for the commit. */
    private record Rebuilt(Blob planned, Garbage intent) {}

    void repair(UUID id, Pace pace) {
        try (ReadPins.Pin pin = pins.pin()) {
            Optional<BlobHealth> found =
                    healthOf(id).filter(health -> !health.lost().isEmpty());
            if (found.isEmpty()) {
                catalog.update(transaction -> queue.release(transaction, id));
                return;
            }
            Blob blob = found.get().blob();
            pin.narrowTo(blob.owner());
            Bucket bucket = catalog.buckets().find(blob.label().bucket()).orElse(null);
            LedgerRowBuilder row = new LedgerRowBuilder(
                    blob, bucket, found.get().incident(clock.instant()), clock.instant(), new AttemptHistory(damage));
            try {
                commit(row, rebuild(found.get(), row, pace), null);
            } catch (IOException | RuntimeException e) {
                String problem = e instanceof IOException ? String.valueOf(e.getMessage()) : e.toString();
                log.warn("Blob {} could not be repaired, and will be tried again: {}", id, problem);
                commit(row, null, problem);
            }
        }
    }

    private Optional<BlobHealth> healthOf(UUID id) {
        return catalog.blobs().find(id).map(blob -> new BlobHealth(blob, cluster.view()));
    }

    /** Returns null if the blob stops needing repair. */
    private @Nullable Rebuilt rebuild(BlobHealth first, LedgerRowBuilder row, Pace pace) throws IOException {
        AttemptHistory history = row.history();
        BlobHealth health = first;
        while (true) {
            Blob blob = health.blob();
            Map<Integer, PlacedShard> helpers = health.helpers(history.avoidedHelpers);
            Map<Integer, PlacedShard> newcomers = health.newcomers(history.avoidedNewcomers, ids);
            requireMeans(health, helpers, newcomers, row);
            List<Slot> slots =
                    newcomers.values().stream().map(PlacedShard::slot).toList();
            BlobHealth attempted = health;
            try {
                return new Rebuilt(
                        blob,
                        intents.write(
                                blob.id(),
                                blob.owner(),
                                slots,
                                _ -> attempt(attempted, helpers, newcomers, row, pace)));
            } catch (RepairFault fault) {
                if (history.traffic.attempts() == MAX_ATTEMPTS) {
                    throw fault;
                }
                history.learn(fault, helpers, newcomers);
                row.noteFault(fault);
            }
            Optional<BlobHealth> next =
                    healthOf(blob.id()).filter(again -> !again.lost().isEmpty());
            if (next.isEmpty()) {
                return null;
            }
            health = next.get();
        }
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

    private void commit(LedgerRowBuilder row, @Nullable Rebuilt rebuilt, @Nullable String problem) {
        UUID id = row.blob().id();
        Optional<LedgerRow> written = catalog.write(transaction -> {
            boolean done = rebuilt != null && intents.handOver(transaction, rebuilt.planned(), rebuilt.intent());
            if (problem == null) {
                queue.release(transaction, id);
            } else {
                queue.backOff(transaction, id, problem);
            }
            if (row.history().traffic.attempts() == 0) {
                return Optional.empty();
            }
            String outcome = done ? null : problem != null ? problem : "the blob was deleted or changed meanwhile";
            LedgerRow repair = row.close(transaction.nextSerial(), transaction.now(), outcome);
            ledger.record(transaction, repair);
            return Optional.of(repair);
        });
        written.ifPresent(ledger::count);
    }
}
