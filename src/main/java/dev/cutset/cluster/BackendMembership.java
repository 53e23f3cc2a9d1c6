package dev.cutset.cluster;

import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.LedgerTally;
import dev.cutset.cluster.BackendRoster.AddedBackend;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Adds, moves and forgets backends while the cluster runs. When a method returns, the change is in force on this gateway
 * and would outlast the loss of the catalog. The other gateways follow within about a second.
 */
@Component
public final class BackendMembership {
    static final int MAX_ADDED = 2000;

    private static final Logger log = LoggerFactory.getLogger(BackendMembership.class);
    private static final Duration PATIENCE_WITH_GATEWAYS = Duration.ofSeconds(4);
    private static final Duration POLL = Duration.ofMillis(50);

    private final Catalog catalog;
    private final LoggedWrites logged;
    private final Cluster cluster;
    private final BackendProber prober;
    private final BackendOrders orders;
    private final RosterCopies copies;
    private final StoredFormat format;

    BackendMembership(
            Catalog catalog,
            LoggedWrites logged,
            Cluster cluster,
            BackendProber prober,
            BackendOrders orders,
            RosterCopies copies,
            StoredFormat format) {
        this.catalog = catalog;
        this.logged = logged;
        this.cluster = cluster;
        this.prober = prober;
        this.orders = orders;
        this.copies = copies;
        this.format = format;
    }

    /**
     * Puts an empty disk in service. It gets its marker before any gateway hears of it, so that one for which the URL
     * leads elsewhere cannot mark a second place. A disk that is left marked by a crash can be added again.
     *
     * @param zone null for a zone of its own
     */
    public synchronized Disk add(String name, String url, @Nullable String zone) {
        requireCurrentFormat();
        UUID id = cluster.id().orElseThrow();
        try (BackendCandidate candidate = BackendCandidate.open(cluster.opener(), name, url, zone)) {
            requireNew(candidate);
            candidate.requireUnused(id, cluster.refresh());
            int number = catalog.write(transaction -> {
                BackendRoster roster = BackendRoster.in(catalog);
                int next = roster.nextDisk(catalog.disks().all());
                transaction.set(BackendRoster.KEY, roster.reserving(next));
                return next;
            });
            candidate.format(new IdentityMarker(id, number, name));
            commit(transaction -> {
                requireNew(candidate);
                transaction.put(Disk.unformatted(number, name, transaction.now())
                        .inState(BackendState.UP, transaction.now(), ""));
                record(transaction, candidate, number);
            });
            log.info(
                    "The administrator added backend {} at {} in zone {}",
                    name,
                    url,
                    candidate.client().zone());
        }
        return orders.require(name);
    }

    private void requireNew(BackendCandidate candidate) {
        String name = candidate.client().name();
        if (catalog.disks().all().stream()
                .anyMatch(disk -> !disk.retired() && disk.name().equals(name))) {
            throw BackendOrders.refused("There is a backend " + name + " already. Choose another name, or replace it.");
        }
        candidate.requireApartFrom(BackendRoster.in(catalog).over(cluster.configured()));
    }

    /**
     * Like {@link BackendOrders#replace}, with the disk that is at another URL or in another zone.
     *
     * @param url null to keep it, as is the zone
     */
    public synchronized Disk replaceAt(String name, @Nullable String url, @Nullable String zone) {
        if (url == null && zone == null) {
            return orders.replace(name);
        }
        requireCurrentFormat();
        Disk known = orders.require(name);
        cluster.refresh();
        Optional<BackendClient> before = cluster.client(name);
        String newUrl = url != null ? url : before.map(BackendClient::url).orElse("");
        String newZone = zone != null ? zone : before.map(BackendClient::zone).orElse(null);
        try (BackendCandidate candidate = BackendCandidate.open(cluster.opener(), name, newUrl, newZone)) {
            candidate.requireApartFrom(BackendRoster.in(catalog).over(cluster.configured()));
            candidate.requireWritable();
            Integer held = orders.diskHeldBy(candidate.client(), known);
            commit(transaction -> {
                Disk current = orders.require(name);
                if (!Objects.equals(held, current.number())
                        && current.state().isReadable()
                        && shardsOn(List.of(current.number())) > 0) {
                    throw BackendOrders.refused(name + " is in service, and " + newUrl
                            + " does not hold its disk. Drain it or fail it first.");
                }
                record(
                        transaction,
                        candidate,
                        orders.install(transaction, name, held).number());
            });
            log.info("The administrator replaced backend {}, now at {}", name, newUrl);
        }
        return orders.require(name);
    }

    private void record(Transaction transaction, BackendCandidate candidate, int disk) {
        BackendRoster roster = BackendRoster.in(catalog);
        BackendClient client = candidate.client();
        if (roster.added().size() >= MAX_ADDED && !roster.added().containsKey(client.name())) {
            throw BackendOrders.refused("At most " + MAX_ADDED + " backends can be added outside the settings.");
        }
        BackendSettings configured = cluster.configured().get(client.name());
        String overrides = configured == null ? null : configured.url();
        transaction.set(
                BackendRoster.KEY,
                roster.adding(
                        client.name(),
                        new AddedBackend(client.url(), client.zone(), disk, transaction.sequence(), overrides)));
    }

    /** Removes a backend that nothing needs, with its former disks. What is on it is left as it is. */
    public synchronized void forget(String name) {
        commit(transaction -> {
            List<Disk> disks = requireForgettable(name);
            List<Integer> numbers = disks.stream().map(Disk::number).toList();
            BackendRoster roster = BackendRoster.in(catalog);
            boolean mayBeConfigured = cluster.configured().containsKey(name)
                    || (catalog.isShared() && !isOnlyAdded(roster.added().get(name)));
            disks.forEach(transaction::remove);
            catalog.tallies().find(LedgerTally.TallyGrouping.HELPER, name).ifPresent(transaction::remove);
            transaction.set(BackendRoster.KEY, roster.forgetting(name, numbers, mayBeConfigured));
        });
        log.info("The administrator forgot backend {}", name);
    }

    /** Throws what {@link #forget} would, or returns the disks that it would remove. */
    public List<Disk> requireForgettable(String name) {
        requireCurrentFormat();
        List<Disk> disks = catalog.disks().all().stream()
                .filter(disk -> disk.name().equals(name))
                .toList();
        requireNeedless(orders.require(name), disks.stream().map(Disk::number).toList());
        return disks;
    }

    private static boolean isOnlyAdded(@Nullable AddedBackend backend) {
        return backend != null && backend.overrides() == null;
    }

    private void requireNeedless(Disk disk, List<Integer> withFormerDisks) {
        String name = disk.name();
        long shards = shardsOn(withFormerDisks);
        if (shards > 0) {
            String advice = switch (disk.state()) {
                case UP -> "Drain it first.";
                case DRAINING -> "Wait until it is drained.";
                case DOWN -> "Bring it back and drain it, or fail it to have them rebuilt.";
                case FAILED, DRAINED -> "Wait until they have been rebuilt. The status says what repair waits for.";
            };
            throw BackendOrders.refused(name + " still holds shards that are needed: " + shards + ". " + advice);
        }
        if (disk.formatted() && disk.state() != BackendState.DRAINED && disk.state() != BackendState.FAILED) {
            throw BackendOrders.refused(name + " is " + disk.state() + ", so writes may still be using it. "
                    + (disk.draining() ? "Wait until it is drained." : "Drain it or fail it first."));
        }
        if (catalog.disks().all().stream().filter(other -> !other.retired()).count() <= 2) {
            throw BackendOrders.refused(
                    "A cluster needs at least 2 backends. Add another before you forget " + name + ".");
        }
    }

    private long shardsOn(List<Integer> disks) {
        return catalog.spreads().all().stream()
                .mapToLong(spread -> spread.blobs()
                        * Stream.concat(spread.good().stream(), spread.damaged().stream())
                                .filter(disks::contains)
                                .count())
                .sum();
    }

    private void commit(Consumer<Transaction> change) {
        catalog.update(change);
        prober.probeAll();
        copies.step();
        logged.awaitAll();
    }

    private void requireCurrentFormat() {
        if (!format.isCurrent()) {
            throw BackendOrders.refused(
                    "Backends cannot be added, moved or forgotten until every gateway has been upgraded.");
        }
    }

    /** Waits a few seconds at most until the other gateways use a disk too. One that is cut off from it never will. */
    public Disk awaitOtherGateways(Disk disk) {
        long deadline = System.nanoTime() + PATIENCE_WITH_GATEWAYS.toNanos();
        while (!prober.isReachedByOtherGateways(disk.number()) && deadline - System.nanoTime() > 0) {
            LockSupport.parkNanos(POLL.toNanos());
        }
        return disk;
    }
}
