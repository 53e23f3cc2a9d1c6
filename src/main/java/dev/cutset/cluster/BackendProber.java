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
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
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
    private final Map<String, RunningProbe> running = new HashMap<>();

    private final ExecutorService threads;

    BackendProber(
            Catalog catalog,
            Cluster cluster,
            ClusterSettings settings,
            IoSettings io,
            BackendThreads source,
            Clock clock) {
        this.threads = source.create(
                "probe", cluster.clients().size(), cluster.clients().size());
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
        for (Disk disk : view.current()) {
            cluster.client(disk.name())
                    .ifPresent(client -> running.computeIfAbsent(
                            client.name(),
                            _ -> new RunningProbe(
                                    CompletableFuture.supplyAsync(
                                            () -> ProbeOutcome.of(client, disk, id, view), threads),
                                    System.nanoTime())));
        }
        long deadline = System.nanoTime() + patience.toNanos();
        Map<Integer, ProbeOutcome> own = new HashMap<>();
        for (Disk disk : view.current()) {
            collect(disk, deadline).ifPresent(found -> own.put(disk.number(), found));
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
            int number = disks.isEmpty() ? 0 : disks.getLast().number();
            for (BackendClient client : cluster.clients()) {
                if (disks.stream()
                        .noneMatch(disk -> !disk.retired() && disk.name().equals(client.name()))) {
                    transaction.put(Disk.unformatted(++number, client.name(), transaction.now()));
                }
            }
        });
        return cluster.refresh();
    }

    private Optional<ProbeOutcome> collect(Disk disk, long deadlineNanos) {
        RunningProbe probe = running.get(disk.name());
        if (probe == null) {
            return Optional.of(ProbeOutcome.failed(disk.number(), "It is no longer in the configuration."));
        }
        Optional<ProbeOutcome> found = await(disk, probe, deadlineNanos);
        BackendClient client = cluster.client(disk.name()).orElseThrow();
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

    private Optional<ProbeOutcome> await(Disk disk, RunningProbe probe, long deadlineNanos) {
        try {
            ProbeOutcome found = probe.result().get(deadlineNanos - System.nanoTime(), TimeUnit.NANOSECONDS);
            running.remove(disk.name());
            return Optional.of(found).filter(examination -> examination.disk() == disk.number());
        } catch (TimeoutException e) {
            return System.nanoTime() - probe.startedNanos() < timeout.toNanos()
                    ? Optional.empty()
                    : Optional.of(ProbeOutcome.failed(
                            disk.number(), "It is hanging: no answer to a probe in " + timeout.toMillis() + " ms."));
        } catch (ExecutionException e) {
            running.remove(disk.name());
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
