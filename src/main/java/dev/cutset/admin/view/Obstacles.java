package dev.cutset.admin.view;

import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.StandInCodes;
import dev.cutset.maintenance.recode.StandInRewrites;
import dev.cutset.maintenance.recode.StandInStatus;
import dev.cutset.object.WriteAvailability;
import dev.cutset.object.WriteAvailability.StandingRefusal;
import dev.cutset.recovery.log.CatalogLog;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairQueue;
import dev.cutset.repair.StoreHealth;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Says what keeps the data from being fully protected or writes from being taken, and what the operator can do about it. */
@Component
public final class Obstacles {
    private static final int MAX_COUNTED = 100;
    private static final int MAX_BUCKETS_NAMED = 5;

    /** The gravest first. */
    public enum ObstacleKind {
        TOO_FEW_SHARDS,
        CATALOG_UNWRITABLE,
        WRITES_REFUSED,
        NO_SPARE_BACKEND,
        PAUSED,
        REPAIRS_FAILING,
        GRACE_PERIOD,
        STAND_IN_CODE,
        CATALOG_LOG
    }

    /**
     * What is in the way, and what to do.
     *
     * @param refusal null unless writes are being refused because of it
     */
    public record Obstacle(
            ObstacleKind kind,
            String cause,
            String remedy,
            @Nullable RefusalCause refusal) {
        Obstacle(ObstacleKind kind, String cause, String remedy) {
            this(kind, cause, remedy, null);
        }
    }

    private final WriteAvailability writes;
    private final Cluster cluster;
    private final HealthAssessor assessor;
    private final RepairControl control;
    private final RepairQueue queue;
    private final StandInRewrites standIns;
    private final CatalogLog log;
    private final Duration grace;
    private final Clock clock;

    Obstacles(
            WriteAvailability writes,
            Cluster cluster,
            HealthAssessor assessor,
            RepairControl control,
            RepairQueue queue,
            StandInRewrites standIns,
            CatalogLog log,
            BackendProber prober,
            Clock clock) {
        this.writes = writes;
        this.cluster = cluster;
        this.assessor = assessor;
        this.control = control;
        this.queue = queue;
        this.standIns = standIns;
        this.log = log;
        this.grace = prober.grace();
        this.clock = clock;
    }

    public List<Obstacle> to(StoreHealth health) {
        List<Obstacle> obstacles = new ArrayList<>();
        if (health.unreadableObjects() > 0 || health.blobsWithTooFewShards() > 0) {
            obstacles.add(tooFewShards());
        }
        writes.refusals().stream().map(Obstacles::refusing).forEach(obstacles::add);
        if (health.blobsWithoutSpare() > 0) {
            obstacles.add(noSpare(health.blobsWithoutSpare()));
        }
        if (control.isPaused()) {
            obstacles.add(
                    new Obstacle(ObstacleKind.PAUSED, "Repair is paused.", "No shard is rebuilt until you resume it."));
        }
        List<Lease> failing = health.queuedBlobs() == 0 ? List.of() : queue.backingOff(MAX_COUNTED);
        if (!failing.isEmpty()) {
            obstacles.add(failing(failing));
        }
        List<Disk> down = disks(disk -> disk.state() == BackendState.DOWN);
        if (!down.isEmpty() && health.degradedObjects() > 0) {
            obstacles.add(inGrace(down));
        }
        standingIn(standIns.status()).ifPresent(obstacles::add);
        String logProblem = log.status().problem();
        if (!logProblem.isEmpty()) {
            obstacles.add(new Obstacle(
                    ObstacleKind.CATALOG_LOG, "The catalog’s copy on the backends is held up.", logProblem));
        }
        return obstacles;
    }

    private Obstacle tooFewShards() {
        ClusterView view = cluster.view();
        List<String> out = assessor.spreads(view).stream()
                .filter(health -> health.redundancy() < 0)
                .flatMap(health -> health.spread().good().stream())
                .distinct()
                .sorted()
                .flatMap(number -> view.disk(number).stream())
                .filter(disk -> !disk.state().isReadable())
                .map(disk -> disk.retired() ? disk.name() + " (the old disk, which was replaced)" : disk.name())
                .toList();
        return new Obstacle(
                ObstacleKind.TOO_FEW_SHARDS,
                "Some objects have too few good shards within reach to be read or rebuilt.",
                (out.isEmpty()
                                ? "Write them again from another copy."
                                : "Bring back the disks of " + DisplayFormat.list(out)
                                        + " as they were, then replace each backend that is not up, or has its old disk again.")
                        + " Nothing of these objects is deleted, and they heal when their shards return.");
    }

    private static Obstacle refusing(StandingRefusal standing) {
        RefusalCause cause = standing.refusal().cause();
        List<String> buckets = standing.buckets();
        return new Obstacle(
                cause.liesInCatalog() ? ObstacleKind.CATALOG_UNWRITABLE : ObstacleKind.WRITES_REFUSED,
                (buckets.isEmpty() ? "Writes are refused. " : "Writes to " + named(buckets) + " are refused. ")
                        + cause.summary(),
                standing.refusal().detail() + " " + cause.remedy(),
                cause);
    }

    private static String named(List<String> buckets) {
        return buckets.size() > MAX_BUCKETS_NAMED
                ? DisplayFormat.count(buckets.size(), "bucket")
                : DisplayFormat.list(buckets);
    }

    private Optional<Obstacle> standingIn(StandInStatus status) {
        String stored = DisplayFormat.bytes(status.bytes()) + " in " + DisplayFormat.count(status.blobs(), "blob")
                + ", stored as " + DisplayFormat.bytes(status.storedBytes());
        if (!status.writes().isEmpty()) {
            StandInStatus.StandInWrites first = status.writes().getFirst();
            List<String> buckets = status.writes().stream()
                    .flatMap(writes -> writes.buckets().stream())
                    .toList();
            List<String> away = List.copyOf(new StandInCodes(cluster.view()).zonesAway());
            return Optional.of(new Obstacle(
                    ObstacleKind.STAND_IN_CODE,
                    "Writes to " + named(buckets) + " use a stand-in code while "
                            + (away.isEmpty()
                                    ? "backends are"
                                    : away.size() == 1
                                            ? "zone " + away.getFirst() + " is"
                                            : "zones " + DisplayFormat.list(away) + " are")
                            + " away, so as to outlast a further zone.",
                    String.format(
                                    Locale.ROOT,
                                    "%s stores %.2f bytes for each byte, where %s stores %.2f. ",
                                    first.standInCode(),
                                    first.standInOverhead(),
                                    first.code(),
                                    first.overhead())
                            + "So far: " + stored
                            + ". They are rewritten when the backends are back, replaced or forgotten."));
        }
        String failure = standIns.lastFailure();
        return status.blobs() == 0
                ? Optional.empty()
                : Optional.of(new Obstacle(
                        ObstacleKind.STAND_IN_CODE,
                        "Still in a stand-in code: " + stored + ".",
                        failure.isEmpty()
                                ? "They are safe, and are rewritten after any repairs, while all n backends of their bucket’s code take writes. Parts wait until their upload is completed."
                                : "A rewrite failed, and will be tried again: " + failure));
    }

    private Obstacle noSpare(long blobs) {
        List<Disk> failed = disks(disk -> disk.state() == BackendState.FAILED);
        return new Obstacle(
                ObstacleKind.NO_SPARE_BACKEND,
                "No backend is left to rebuild onto, for " + DisplayFormat.count(blobs, "blob") + ".",
                "Each one that takes writes holds a shard of them already. "
                        + (failed.isEmpty() ? "Free some space" : "Replace " + names(failed))
                        + ", or add a backend; repair then starts by itself.");
    }

    private Obstacle failing(List<Lease> blobs) {
        return new Obstacle(
                ObstacleKind.REPAIRS_FAILING,
                "The repair of " + (blobs.size() == MAX_COUNTED ? "at least " : "")
                        + DisplayFormat.count(blobs.size(), "blob") + " failed: "
                        + blobs.getFirst().note() + ".",
                "It is tried again "
                        + in(Duration.between(clock.instant(), blobs.getFirst().expires()))
                        + ". Check the backends' errors, and fail one that keeps misbehaving.");
    }

    private Obstacle inGrace(List<Disk> down) {
        Disk first = down.stream().min(Comparator.comparing(Disk::since)).orElseThrow();
        return new Obstacle(
                ObstacleKind.GRACE_PERIOD,
                names(down) + (down.size() == 1 ? " is" : " are") + " down, and may yet return.",
                first.name() + " is given up "
                        + in(Duration.between(clock.instant(), first.since().plus(grace)))
                        + ", and its shards are then rebuilt. Fail it to start now.");
    }

    private List<Disk> disks(Predicate<Disk> test) {
        return cluster.view().current().stream().filter(test).toList();
    }

    private static String names(List<Disk> disks) {
        return DisplayFormat.list(disks.stream().map(Disk::name).toList());
    }

    private static String in(Duration wait) {
        return wait.toSeconds() < 1 ? "in a moment" : "in " + DisplayFormat.duration(wait);
    }
}
