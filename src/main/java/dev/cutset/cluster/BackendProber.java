package dev.cutset.cluster;

import dev.cutset.backend.IoSettings;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.chore.Chore;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Probes every backend on a thread of its own, and moves the disks between their states. */
@Component
public final class BackendProber implements Chore, AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(BackendProber.class);

    /** A slower answer is picked up by a later round, so that one stalled backend holds up no other. */
    private static final Duration ROUND = Duration.ofMillis(250);

    private record RunningProbe(CompletableFuture<ProbeOutcome> result, long startedNanos) {}

    private final Catalog catalog;
    private final Cluster cluster;
    private final Duration grace;
    private final Duration timeout;
    private final Clock clock;
    private final DiskSightings sightings;

    /** At most one probe runs for each backend, which bounds the threads. */
    private final Map<BackendClient, RunningProbe> running = new HashMap<>();

    private final ThreadPoolExecutor threads;

    BackendProber(
            Catalog catalog,
            Cluster cluster,
            ClusterSettings settings,
            IoSettings io,
            BackendThreads source,
            Clock clock) {
        this.threads = source.create(
                "probe", cluster.clients().size(), cluster.clients().size() + BackendMembership.MAX_ADDED);
        this.catalog = catalog;
        this.cluster = cluster;
        this.grace = settings.grace();
        this.timeout = io.probeTimeout();
        this.clock = clock;
        this.sightings = new DiskSightings(catalog, cluster, clock);
    }

    /** How long a backend may be down before it counts as failed. */
    public Duration grace() {
        return grace;
    }

    boolean isReachedByOtherGateways(int disk) {
        return !catalog.isShared() || sightings.ofOtherGateways().allMatch(reached -> reached.contains(disk));
    }

    @Override
    public boolean isUrgent() {
        return true;
    }

    @Override
    public boolean step() {
        probe(ROUND);
        return false;
    }

    /** A round that takes no earlier answer, and waits for every backend up to the time limit. */
    public synchronized void probeAll() {
        running.values().removeIf(probe -> probe.result().isDone());
        probe(timeout);
    }

    private synchronized void probe(Duration patience) {
        ClusterView view = enrolNewNames(cluster.refresh());
        UUID id = cluster.id().orElseThrow();
        running.keySet().retainAll(new HashSet<>(cluster.clients()));
        Map<Integer, BackendClient> clients = new TreeMap<>();
        view.current()
                .forEach(disk ->
                        view.mounted(disk.number()).ifPresent(mounted -> clients.put(disk.number(), mounted.client())));
        if (threads.getMaximumPoolSize() < clients.size()) {
            threads.setMaximumPoolSize(clients.size());
            threads.setCorePoolSize(clients.size());
        }
        clients.forEach((number, client) -> running.computeIfAbsent(
                client,
                _ -> new RunningProbe(
                        CompletableFuture.supplyAsync(
                                () -> ProbeOutcome.of(client, view.disk(number).orElseThrow(), id, view), threads),
                        System.nanoTime())));
        long deadline = System.nanoTime() + patience.toNanos();
        Map<Integer, ProbeOutcome> own = new HashMap<>();
        for (Disk disk : view.current()) {
            collect(disk, clients.get(disk.number()), deadline).ifPresent(found -> own.put(disk.number(), found));
        }
        Map<Integer, ProbeOutcome> findings = sightings.reconcile(view, own);
        if (!transitions(view.current(), findings, clock.instant()).isEmpty()) {
            List<Disk> changed = catalog.write(transaction -> {
                List<Disk> next = transitions(catalog.disks().all(), findings, transaction.now());
                next.forEach(transaction::put);
                return next;
            });
            cluster.refresh();
            changed.forEach(disk -> announce(view.disk(disk.number()).orElse(disk), disk));
        }
    }

    private ClusterView enrolNewNames(ClusterView view) {
        if (cluster.clients().stream()
                .allMatch(client -> view.disk(client.name()).isPresent())) {
            return view;
        }
        catalog.update(transaction -> {
            List<Disk> disks = catalog.disks().all();
            BackendRoster roster = BackendRoster.in(catalog);
            int number = roster.nextDisk(disks);
            for (String name : roster.over(cluster.configured()).keySet()) {
                if (disks.stream()
                        .noneMatch(disk -> !disk.retired() && disk.name().equals(name))) {
                    // One that a copy of the roster has brought in has its marker already.
                    int marked = roster.unusedDiskOf(name, disks);
                    transaction.put(Disk.unformatted(marked > 0 ? marked : number++, name, transaction.now()));
                }
            }
        });
        return cluster.refresh();
    }

    private Optional<ProbeOutcome> collect(Disk disk, @Nullable BackendClient client, long deadlineNanos) {
        if (client == null) {
            return Optional.of(ProbeOutcome.failed(disk.number(), cluster.whyNoClient(disk.name())));
        }
        Optional<ProbeOutcome> found = await(disk, client, deadlineNanos);
        found.ifPresent(examination -> {
            ProbeAnswer answer = examination.probe();
            if (answer != null) {
                client.reached(answer);
            } else {
                client.lost(examination.problem());
            }
        });
        return found;
    }

    private Optional<ProbeOutcome> await(Disk disk, BackendClient client, long deadlineNanos) {
        RunningProbe probe = Objects.requireNonNull(running.get(client));
        try {
            ProbeOutcome found = probe.result().get(deadlineNanos - System.nanoTime(), TimeUnit.NANOSECONDS);
            running.remove(client);
            return Optional.of(found).filter(examination -> examination.disk() == disk.number());
        } catch (TimeoutException e) {
            return System.nanoTime() - probe.startedNanos() < timeout.toNanos()
                    ? Optional.empty()
                    : Optional.of(ProbeOutcome.failed(
                            disk.number(), "It is hanging: no answer to a probe in " + timeout.toMillis() + " ms."));
        } catch (ExecutionException e) {
            running.remove(client);
            return Optional.empty();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Optional.empty();
        }
    }

    private List<Disk> transitions(List<Disk> disks, Map<Integer, ProbeOutcome> findings, Instant now) {
        List<Disk> changed = new ArrayList<>();
        for (Disk disk : disks) {
            ProbeOutcome found = findings.get(disk.number());
            Disk next = found == null ? disk : next(disk, found, now);
            if (!next.equals(disk)) {
                changed.add(next);
            }
        }
        return changed;
    }

    private Disk next(Disk disk, ProbeOutcome found, Instant now) {
        if (disk.heldOut() || disk.retired() || disk.state() == BackendState.DRAINED) {
            return disk;
        }
        if (found.probe() != null) {
            return disk.inState(disk.draining() ? BackendState.DRAINING : BackendState.UP, now, "");
        }
        Instant downSince = disk.state().isReadable() ? now : disk.since();
        boolean failed = disk.state() == BackendState.FAILED || !now.isBefore(downSince.plus(grace));
        return disk.inState(failed ? BackendState.FAILED : BackendState.DOWN, now, found.problem());
    }

    private static void announce(Disk before, Disk after) {
        if (!after.state().isReadable() && (before.state() != after.state() || !before.formatted())) {
            log.warn("Backend {} is {}. {}", after.name(), after.state(), after.problem());
        } else if (before.state() != after.state() && before.formatted()) {
            log.info("Backend {} is {}", after.name(), after.state());
        }
    }

    @Override
    public void close() {
        threads.shutdown();
    }
}
