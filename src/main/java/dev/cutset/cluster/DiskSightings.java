package dev.cutset.cluster;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.TextForm;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Keeps gateways that disagree about a backend from making it flap. Each holds a lease that lists the disks it reaches,
 * and a disk is down only when no lease lists it.
 */
final class DiskSightings {
    private static final Duration LEASE = Duration.ofSeconds(20);
    private static final Duration RENEWAL = LEASE.dividedBy(4);
    private static final int MAX_GATEWAYS = 10_000;

    private static final TextForm<List<Integer>> DISK_NUMBERS = new TextForm<>(
            numbers -> numbers.stream().map(String::valueOf).collect(Collectors.joining(" ")),
            note -> note.isEmpty()
                    ? List.of()
                    : Arrays.stream(note.split(" ", -1)).map(Integer::valueOf).toList());

    private final Catalog catalog;
    private final Cluster cluster;
    private final Clock clock;
    private final Map<Integer, String> lastProblems = new HashMap<>();
    private List<Integer> published = List.of();
    private Instant renewAt = Instant.MIN;

    DiskSightings(Catalog catalog, Cluster cluster, Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.clock = clock;
    }

    /** Tells the other gateways what this one reaches, and returns those of its findings that hold for them all. */
    Map<Integer, ProbeOutcome> reconcile(ClusterView view, Map<Integer, ProbeOutcome> findings) {
        if (!catalog.isShared()) {
            return findings;
        }
        publish(view);
        Set<Integer> reachedElsewhere = reachedElsewhere();
        Map<Integer, ProbeOutcome> agreed = new HashMap<>();
        findings.forEach((disk, found) -> {
            if (found.probe() != null || reachedElsewhere.contains(disk)) {
                lastProblems.remove(disk);
            }
            if (found.probe() != null) {
                agreed.put(disk, found);
            } else if (!reachedElsewhere.contains(disk)) {
                agreed.put(disk, inSettledWords(view, found));
            }
        });
        return agreed;
    }

    /** Gateways can fail to reach a disk for different reasons. Each gives its own once, not in every round. */
    private ProbeOutcome inSettledWords(ClusterView view, ProbeOutcome found) {
        boolean repeated = found.problem().equals(lastProblems.put(found.disk(), found.problem()));
        return view.disk(found.disk())
                .filter(disk -> repeated && !disk.state().isReadable())
                .map(disk -> ProbeOutcome.failed(disk.number(), disk.problem()))
                .orElse(found);
    }

    private void publish(ClusterView view) {
        List<Integer> reached = view.current().stream()
                .filter(disk -> cluster.client(disk.name())
                        .flatMap(BackendClient::lastProbe)
                        .isPresent())
                .map(Disk::number)
                .toList();
        Instant now = clock.instant();
        if (reached.equals(published) && now.isBefore(renewAt)) {
            return;
        }
        UUID self = cluster.gateway();
        UUID id = UUID.nameUUIDFromBytes(("sightings of " + self).getBytes(StandardCharsets.UTF_8));
        catalog.update(transaction -> transaction.put(new Lease(
                id,
                Lease.LeasePurpose.SIGHTINGS,
                self,
                transaction.now().plus(LEASE),
                0,
                DISK_NUMBERS.write(reached))));
        published = reached;
        renewAt = now.plus(RENEWAL);
    }

    private Set<Integer> reachedElsewhere() {
        return ofOtherGateways().flatMap(List::stream).collect(Collectors.toSet());
    }

    /** The disks that each of the other live gateways says it reaches. */
    Stream<List<Integer>> ofOtherGateways() {
        return catalog.leases().held(Lease.LeasePurpose.SIGHTINGS, clock.instant(), MAX_GATEWAYS).stream()
                .filter(lease -> !lease.holder().equals(cluster.gateway()))
                .map(lease -> DISK_NUMBERS.read(lease.note()));
    }
}
