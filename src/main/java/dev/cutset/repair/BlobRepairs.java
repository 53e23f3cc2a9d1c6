package dev.cutset.repair;

import dev.cutset.blob.DamageReports;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.blob.gc.ReadPins.Pin;
import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.chore.Pace;
import dev.cutset.chore.RequestActivity;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RandomIds;
import dev.cutset.coding.RepairPlan;
import dev.cutset.object.CopyFooters;
import dev.cutset.repair.RepairPlanner.PlannedRepair;
import dev.cutset.repair.execute.RepairFault;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.execute.StripeSalvage;
import dev.cutset.repair.ledger.LedgerRowBuilder;
import dev.cutset.shard.Footer;
import java.io.IOException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Takes a batch of claimed blobs through plan and execute, each again after a fault. One catalog write records all their
 * intents, and {@link RepairCommits} ends them together.
 */
@Component
record BlobRepairs(
        Catalog catalog,
        Cluster cluster,
        RepairQueue queue,
        RepairsUnderWay underWay,
        BackendProber prober,
        RepairPlanner planner,
        StripeSalvage salvage,
        RepairCommits commits,
        ShardIntents intents,
        CopyFooters footers,
        DamageReports damage,
        ReadPins pins,
        RequestActivity requests,
        RandomIds ids,
        Clock clock) {
    private static final Logger log = LoggerFactory.getLogger(BlobRepairs.class);
    private static final int MAX_ATTEMPTS = 8;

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
            EndedRepairs ended = new EndedRepairs(claimed, commits, clock);
            for (BlobRepair repair : batch) {
                if (!halted.getAsBoolean()) {
                    run(repair, ended.committingAlong(pace));
                }
                ended.add(repair);
            }
            ended.commitTheRest();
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
        List<Blob> blobs =
                claimed.stream().map(found::get).filter(Objects::nonNull).toList();
        Iterator<Footer> inOrder = footers.ofAll(blobs).iterator();
        for (Blob blob : blobs) {
            Footer footer = inOrder.next();
            BlobHealth health = new BlobHealth(blob, view);
            if (!health.lost().isEmpty()) {
                Bucket bucket = buckets.computeIfAbsent(blob.label().bucket(), catalog.buckets()::find)
                        .orElse(null);
                BlobRepair repair = new BlobRepair(
                        health,
                        footer,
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
            repair.fail(e instanceof IOException ? String.valueOf(e.getMessage()) : e.toString());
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
                repair.intent = intents.writeUnder(intent, _ -> attempt(repair, helpers, metered));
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
            repair.footer = footers.of(health.blob());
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
        if (helpers.size() < k && (row.wasSalvaged() || !health.isSalvageable())) {
            throw new IOException(
                    "it needs " + k + " good shards, and " + helpers.size() + " can be read" + row.lastFault());
        }
    }

    private void attempt(BlobRepair repair, Map<Integer, PlacedShard> helpers, Pace pace) throws IOException {
        Blob blob = repair.health.blob();
        Footer footer = repair.footer;
        Map<Integer, PlacedShard> newcomers = repair.newcomers;
        LedgerRowBuilder row = repair.row;
        AttemptHistory history = row.history();
        history.traffic.beginAttempt();
        if (helpers.size() < blob.code().k()) {
            row.noteAttempt(null, newcomers);
            salvage.run(footer, repair.health.remains(), newcomers, history.traffic, pace);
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
}
