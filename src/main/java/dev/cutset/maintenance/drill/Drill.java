package dev.cutset.maintenance.drill;

import dev.cutset.blob.DamageReports;
import dev.cutset.blob.gc.ReadPins;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.cluster.ZoneLinks;
import dev.cutset.coding.RepairModel;
import dev.cutset.coding.RepairPlan;
import dev.cutset.object.CopyFooters;
import dev.cutset.repair.BlobHealth;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.SpreadHealth;
import dev.cutset.repair.SpreadHealth.RepairProspect;
import dev.cutset.repair.execute.GatewayExecutor;
import dev.cutset.repair.execute.RepairFault;
import dev.cutset.repair.execute.RepairOrder;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.execute.RepairTraffic;
import dev.cutset.repair.ledger.LedgerRowBuilder;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Rehearses the loss of some backends on a sample: real plans, reads and verification, and the result thrown away. It
 * writes no shard and stays out of the ledger. Damage that it meets is queued for repair, as by any read.
 */
@Component
public final class Drill {
    private static final int MAX_BLOBS = 64;
    private static final long MAX_REBUILT_BYTES = 256 << 20;
    private static final Duration MAX_TIME = Duration.ofSeconds(20);

    /**
     * What a drill found.
     *
     * @param figures of the blobs that were rebuilt and verified
     * @param bytesToRebuild all the shards that the loss would leave to rebuild
     * @param projectedTime for all of those at the sample's pace, one blob at a time and without writing them, or at
     *     the rate limit if that is slower; null if the sample rebuilt nothing
     * @param problems why blobs of the sample could not be rebuilt
     * @param damagedShards those that it found damaged; {@code unreadableObjects} takes them into account
     * @param objectsWithoutMargin those that would be left with exactly k shards
     */
    public record DrillReport(
            List<String> backends,
            int verifiedBlobs,
            LedgerFigures figures,
            Duration elapsed,
            long affectedBlobs,
            long bytesToRebuild,
            long unreadableObjects,
            long blobsWithoutSpare,
            @Nullable Duration projectedTime,
            List<String> problems,
            int damagedShards,
            long objectsWithoutMargin) {}

    private final Catalog catalog;
    private final CopyFooters footers;
    private final Cluster cluster;
    private final ZoneLinks links;
    private final HealthAssessor assessor;
    private final GatewayExecutor executor;
    private final RepairControl control;
    private final DamageReports damage;
    private final ReadPins pins;
    private final Semaphore turn = new Semaphore(1);

    Drill(
            Catalog catalog,
            CopyFooters footers,
            Cluster cluster,
            ZoneLinks links,
            HealthAssessor assessor,
            GatewayExecutor executor,
            RepairControl control,
            DamageReports damage,
            ReadPins pins) {
        this.catalog = catalog;
        this.footers = footers;
        this.cluster = cluster;
        this.links = links;
        this.assessor = assessor;
        this.executor = executor;
        this.control = control;
        this.damage = damage;
        this.pins = pins;
    }

    public DrillReport run(Collection<String> backends) {
        ClusterView real = cluster.refresh();
        List<Integer> disks = backends.stream()
                .map(name -> real.disk(name)
                        .orElseThrow(() -> new RefusedOrderException(
                                OrderProblem.NO_SUCH_BACKEND, "A drill names a backend that does not exist."))
                        .number())
                .toList();
        if (disks.isEmpty()) {
            throw new RefusedOrderException(OrderProblem.REFUSED, "Choose at least one backend to lose.");
        }
        if (!turn.tryAcquire()) {
            throw new RefusedOrderException(
                    OrderProblem.REFUSED, "Another drill is running. Try again when it has ended.");
        }
        try (ReadPins.Pin _ = pins.pin()) {
            return rehearse(List.copyOf(backends), disks, real.withFailed(disks));
        } finally {
            turn.release();
        }
    }

    private DrillReport rehearse(List<String> names, List<Integer> disks, ClusterView view) {
        List<SpreadHealth> affected = assessor.spreads(view).stream()
                .filter(health -> health.spread().good().stream().anyMatch(disks::contains))
                .toList();
        List<SpreadHealth> readable =
                affected.stream().filter(health -> health.redundancy() >= 0).toList();
        List<String> problems = new ArrayList<>();
        Set<ShardId> damaged = new HashSet<>();
        LedgerFigures figures = LedgerFigures.NONE;
        int verified = 0;
        long began = System.nanoTime();
        for (Blob blob : sample(readable)) {
            if (figures.rebuilt() >= MAX_REBUILT_BYTES || System.nanoTime() - began > MAX_TIME.toNanos()) {
                break;
            }
            try {
                figures = figures.plus(rebuildAroundDamage(new BlobHealth(blob, view), began, damaged));
                verified++;
            } catch (IOException e) {
                problems.add(
                        BlobLabel.describe(blob.label().bucket(), blob.label().key()) + ": " + e.getMessage());
            }
        }
        Duration elapsed = Duration.ofNanos(System.nanoTime() - began);
        long toRebuild = readable.stream()
                .mapToLong(health -> health.lost() * health.spread().shardBytes())
                .sum();
        return new DrillReport(
                names,
                verified,
                figures,
                elapsed,
                blobs(affected),
                toRebuild,
                assessor.impactOfLosing(disks).unreadableObjects(),
                blobs(affected.stream()
                        .filter(health -> health.outlook() == RepairProspect.NO_SPARE_BACKEND)
                        .toList()),
                project(figures, elapsed, toRebuild),
                problems,
                damaged.size(),
                assessor.leftWithoutMargin(disks));
    }

    /** Ids are random, so the lowest of them are a fair sample. */
    private List<Blob> sample(List<SpreadHealth> spreads) {
        long total = Math.max(1, blobs(spreads));
        return spreads.stream()
                .map(SpreadHealth::spread)
                .sorted(Comparator.comparingLong(Spread::blobs).reversed())
                .limit(MAX_BLOBS)
                .flatMap(spread ->
                        catalog
                                .blobs()
                                .inSpread(spread.id(), null, (int) Math.ceilDiv(MAX_BLOBS * spread.blobs(), total))
                                .stream())
                .sorted(Comparator.comparingLong(blob -> blob.id().getLeastSignificantBits()))
                .limit(MAX_BLOBS)
                .toList();
    }

    /** Tries again without each helper that proves damaged, until too few are left. */
    private LedgerFigures rebuildAroundDamage(BlobHealth health, long beganNanos, Set<ShardId> damaged)
            throws IOException {
        Map<Integer, PlacedShard> helpers = health.helpers(Set.of());
        while (true) {
            try {
                return rebuild(health, helpers, beganNanos);
            } catch (RepairFault fault) {
                PlacedShard helper = helpers.remove(fault.shard());
                if (fault.kind() != RepairFault.FaultKind.HELPER_DAMAGED || helper == null) {
                    throw fault;
                }
                damaged.add(helper.shard());
                damage.report(helper.shard().blob(), helper.slot(), String.valueOf(fault.getMessage()));
            }
        }
    }

    private LedgerFigures rebuild(BlobHealth health, Map<Integer, PlacedShard> helpers, long beganNanos)
            throws IOException {
        Blob blob = health.blob();
        if (helpers.size() < blob.code().k()) {
            throw new IOException(
                    "it needs " + blob.code().k() + " good shards, and " + helpers.size() + " would be left");
        }
        if (health.lost().isEmpty()) {
            throw new IOException("its shards moved during the drill");
        }
        Optional<Bucket> bucket = catalog.buckets().find(blob.label().bucket());
        RepairModel model = bucket.map(Bucket::model).orElse(RepairModel.CENTRALIZED);
        RepairPlan plan = blob.geometry().code().cheapest(health.lost(), List.copyOf(helpers.keySet()), model);
        RepairTraffic traffic = new RepairTraffic();
        executor.run(new RepairOrder(footers.of(blob), plan, helpers, Map.of()), traffic, _ -> {
            if (System.nanoTime() - beganNanos > 2 * MAX_TIME.toNanos()) {
                throw new IOException("the drill ran out of time");
            }
        });
        return LedgerRowBuilder.figures(
                traffic,
                LedgerRowBuilder.boundOf(
                        blob, bucket.orElse(null), plan, plan.lost().size()),
                blob,
                links);
    }

    private @Nullable Duration project(LedgerFigures sample, Duration elapsed, long bytesToRebuild) {
        if (sample.rebuilt() == 0) {
            return null;
        }
        double millis = Math.max(
                (double) elapsed.toMillis(),
                1000.0 * (double) sample.moved() / (double) control.maxRate().orElse(Long.MAX_VALUE));
        return Duration.ofMillis(Math.round(millis * (double) bytesToRebuild / (double) sample.rebuilt()));
    }

    private static long blobs(List<SpreadHealth> spreads) {
        return spreads.stream().mapToLong(health -> health.spread().blobs()).sum();
    }
}
