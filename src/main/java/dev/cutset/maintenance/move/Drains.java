package dev.cutset.maintenance.move;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.chore.Chore;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.HealthAssessor.DiskUsage;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.SpreadHealth;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Follows the backends that the {@link ShardMover} is emptying, and declares each drained once nothing needs it. */
@Component
public final class Drains implements Chore {
    private static final Logger log = LoggerFactory.getLogger(Drains.class);
    private static final SettingKey<DrainStart> STARTS = SettingKey.of("drain.", DrainStart.class);

    private record DrainStart(long bytes) {}

    private final Catalog catalog;
    private final Cluster cluster;
    private final HealthAssessor assessor;
    private final RepairControl control;
    private final ShardMover mover;

    Drains(Catalog catalog, Cluster cluster, HealthAssessor assessor, RepairControl control, ShardMover mover) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.assessor = assessor;
        this.control = control;
        this.mover = mover;
    }

    /** Empty unless the backend is draining or drained. */
    public Optional<DrainProgress> progress(String backend) {
        return all().stream().filter(drain -> drain.backend().equals(backend)).findFirst();
    }

    public List<DrainProgress> all() {
        ClusterView view = cluster.view();
        List<Disk> draining = draining(view);
        Map<Integer, DiskUsage> usage = draining.isEmpty() ? Map.of() : assessor.usage();
        return draining.stream()
                .map(disk -> describe(view, disk, usage.getOrDefault(disk.number(), DiskUsage.NONE)))
                .toList();
    }

    private DrainProgress describe(ClusterView view, Disk disk, DiskUsage left) {
        long atStart = catalog.settings()
                .get(STARTS.member(disk.number()))
                .map(DrainStart::bytes)
                .orElse(0L);
        boolean safe = disk.state() == BackendState.DRAINED && left.shards() == 0;
        return new DrainProgress(
                disk.name(),
                safe,
                left.shards(),
                left.bytes(),
                Math.max(atStart, left.bytes()),
                safe ? "" : obstacle(view, disk, left));
    }

    private String obstacle(ClusterView view, Disk disk, DiskUsage left) {
        MountedDisk source = view.readable(disk.number()).orElse(null);
        if (source == null) {
            return disk.name() + " cannot be read. The drain goes on when it is back.";
        }
        if (left.shards() == 0) {
            return "Its shards have moved. Reads and writes that began earlier may still use it.";
        }
        if (control.isPaused()) {
            return "Repair is paused, and the drain with it.";
        }
        List<Spread> held = catalog.spreads().all().stream()
                .filter(spread -> holds(spread, disk))
                .toList();
        for (Spread spread : held) {
            MoveOptions moves = MoveOptions.of(view, spread);
            if (moves.spares().isEmpty()) {
                return "There is nowhere to move some shards: their blobs need " + spread.n() + " backends, and every"
                        + " other one that takes writes has a shard of them. Add a backend, or recode their bucket to"
                        + " a smaller n.";
            }
            if (moves.targets(source).isEmpty()) {
                return "Moving some shards would put more than n − k = " + (spread.n() - spread.k()) + " of a blob in"
                        + " one zone. Add a backend in zone " + source.zone() + ", or in a new zone.";
            }
        }
        if (held.stream().allMatch(spread -> SpreadHealth.of(spread, view).lost() > 0)) {
            return "The blobs that are left lack shards, and wait for repair.";
        }
        String failure = mover.lastFailure();
        return failure.isEmpty() ? "" : "A copy failed, and will be tried again: " + failure;
    }

    @Override
    public boolean step() {
        List<Disk> draining = draining(cluster.view());
        noteStarts(draining);
        for (Disk disk : draining) {
            if (stateFor(disk) != disk.state()) {
                settle(disk.number());
            }
        }
        return false;
    }

    private void noteStarts(List<Disk> draining) {
        Set<String> wanted = draining.stream().map(Disk::entryId).collect(Collectors.toSet());
        if (wanted.equals(catalog.settings().members(STARTS).keySet())) {
            return;
        }
        Map<Integer, DiskUsage> usage = assessor.usage();
        catalog.update(transaction -> {
            Set<String> noted = catalog.settings().members(STARTS).keySet();
            for (Disk disk : catalog.disks().all()) {
                if (disk.draining() && !disk.retired() && !noted.remove(disk.entryId())) {
                    long bytes =
                            usage.getOrDefault(disk.number(), DiskUsage.NONE).bytes();
                    transaction.set(STARTS.member(disk.number()), new DrainStart(bytes));
                }
            }
            noted.forEach(ended -> transaction.unset(STARTS.member(ended)));
        });
    }

    /** Decides again within a write, where no claim can pass unseen from an intent to a blob. */
    private void settle(int number) {
        Optional<Disk> changed = catalog.write(transaction -> {
            Optional<Disk> next = catalog.disks()
                    .find(number)
                    .filter(disk -> disk.draining() && stateFor(disk) != disk.state())
                    .map(disk -> disk.inState(stateFor(disk), transaction.now(), ""));
            next.ifPresent(transaction::put);
            return next;
        });
        cluster.refresh();
        changed.filter(disk -> disk.state() == BackendState.DRAINED)
                .ifPresent(disk -> log.info("Backend {} is drained, and safe to unplug", disk.name()));
    }

    private BackendState stateFor(Disk disk) {
        if (!disk.state().isReadable()) {
            return disk.state();
        }
        if (catalog.spreads().all().stream().anyMatch(spread -> holds(spread, disk))) {
            return BackendState.DRAINING;
        }
        boolean inUse = disk.state() == BackendState.DRAINING
                && (cluster.client(disk.name())
                                .filter(BackendClient::hasOpenUploads)
                                .isPresent()
                        || catalog.garbage().isAnyUntriedOn(disk.number()));
        return inUse ? BackendState.DRAINING : BackendState.DRAINED;
    }

    private static boolean holds(Spread spread, Disk disk) {
        return spread.good().contains(disk.number()) || spread.damaged().contains(disk.number());
    }

    private static List<Disk> draining(ClusterView view) {
        return view.current().stream().filter(Disk::draining).toList();
    }
}
