package dev.cutset.recovery.restore;

import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.IoSettings;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.JobLease;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.chore.StartupStep;
import dev.cutset.cluster.BackendRoster;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterEnrolment;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.RosterCopies;
import dev.cutset.recovery.log.CatalogLog;
import dev.cutset.recovery.log.FoundLog;
import dev.cutset.recovery.log.FoundLog.VerifiedLogChain;
import dev.cutset.recovery.log.LogFile;
import dev.cutset.recovery.log.LogLineage;
import dev.cutset.recovery.log.LogShelves;
import dev.cutset.recovery.log.UncheckedLogDisks;
import dev.cutset.shard.NewerFormatException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Clock;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Compares the catalog with the backends' log at every start, and rebuilds a catalog that is lost or behind. */
@Component
@Order(ClusterEnrolment.ORDER - 10)
final class StartupRecovery implements StartupStep {
    private static final Logger log = LoggerFactory.getLogger(StartupRecovery.class);
    private static final Duration TERM = Duration.ofSeconds(40);
    private static final Duration POLL = Duration.ofMillis(500);

    private final Catalog catalog;
    private final Cluster cluster;
    private final ClusterEnrolment enrolment;
    private final RosterCopies rosters;
    private final CatalogRebuild rebuild;
    private final CatalogLog catalogLog;
    private final boolean ordered;
    private final Duration patience;

    /** On PostgreSQL it is there from the start of a rebuild to its end, and so marks one that died. */
    private final JobLease lease;

    StartupRecovery(
            Catalog catalog,
            Cluster cluster,
            ClusterEnrolment enrolment,
            RosterCopies rosters,
            CatalogRebuild rebuild,
            CatalogLog catalogLog,
            Clock clock,
            IoSettings io,
            @Value("${cutset.recover:false}") boolean ordered) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.enrolment = enrolment;
        this.rosters = rosters;
        this.rebuild = rebuild;
        this.catalogLog = catalogLog;
        this.ordered = ordered;
        this.patience = io.timeout();
        this.lease = new JobLease(catalog, "recovery", cluster.gateway(), clock, TERM);
    }

    @Override
    public void prepare() throws IOException {
        BackendRoster roster = rosters.discover(this::markedDisks);
        Map<MountedDisk, Set<LogFile>> listings = listLogs(roster);
        if (isUnfinished() || isLost(listings) || isOutrun(listings)) {
            awaitLease();
            try {
                // Another gateway may have done the work meanwhile.
                listings = listLogs(roster);
                rebuildIfNeeded(listings);
            } catch (NewerFormatException e) {
                throw new StartRefusedException(String.valueOf(e.getMessage()), e);
            }
            lease.end();
        }
        rosters.adopt(roster);
        if (cluster.id().isPresent()) {
            Set<Integer> listed =
                    listings.keySet().stream().map(MountedDisk::number).collect(Collectors.toSet());
            LogLineage.branch(catalog, Long.MAX_VALUE);
            UncheckedLogDisks.note(catalog, cluster.refresh(), listed::contains);
            if (UncheckedLogDisks.in(catalog).isPresent() || isOutrun(listings)) {
                catalogLog.leap();
            }
        } else if (ordered) {
            log.info("cutset.recover is set, but no backend that answers belongs to a cluster");
        }
    }

    private void rebuildIfNeeded(Map<MountedDisk, Set<LogFile>> listings) throws IOException {
        boolean lost = isUnfinished() || isLost(listings);
        if (!lost && !isOutrun(listings)) {
            return;
        }
        if (listings.isEmpty()) {
            throw new StartRefusedException(
                    "The rebuilding of the catalog was interrupted, and no backend answers. Bring them back and start again.");
        }
        FoundLog found = new FoundLog(listings, this::keepLease);
        Optional<VerifiedLogChain> history = found.latest();
        long head = catalog.outbox().sequence();
        if (lost) {
            announce(found, history);
        } else if (history.filter(later -> descendsFromCatalog(later, head)).isPresent()) {
            log.warn(
                    "The catalog ends at change {} but the backends' log at {}, so it was restored from a backup. Catching up.",
                    head,
                    history.get().chain().end());
        } else {
            return; // it has changes of its own, so the two are merged once it is running
        }
        lease.take(_ -> "rebuilding");
        rebuild.run(listings.keySet(), found, history, this::keepLease);
    }

    private boolean descendsFromCatalog(VerifiedLogChain later, long head) {
        long end = later.chain().end();
        return end > head && later.lineage().includes(LogLineage.of(catalog).at(head), end);
    }

    private static void announce(FoundLog found, Optional<VerifiedLogChain> history) {
        if (history.isEmpty()) {
            log.warn("No backend that answers has a complete copy of the catalog's log. Rebuilding from the shards'"
                    + " footers, which know nothing of multipart objects, empty buckets or recent deletes.");
            return;
        }
        long end = history.get().chain().end();
        log.info("Rebuilding the catalog from the backends' log, which ends at change {}", end);
        found.furthest()
                .filter(furthest -> furthest.sequence() > end)
                .ifPresent(furthest -> log.warn(
                        "The log goes on to change {}, but with a gap. What follows it is merged after the start.",
                        furthest.sequence()));
    }

    private boolean isUnfinished() {
        return catalog.isShared()
                && lease.find().filter(found -> !found.note().isEmpty()).isPresent();
    }

    private boolean isLost(Map<MountedDisk, Set<LogFile>> listings) {
        return ordered && cluster.id().isEmpty() && !listings.isEmpty();
    }

    private boolean isOutrun(Map<MountedDisk, Set<LogFile>> listings) {
        long head = catalog.outbox().sequence();
        LogLineage lineage = LogLineage.of(catalog);
        return cluster.id().isPresent()
                && listings.values().stream()
                        .flatMap(Set::stream)
                        .flatMap(file -> file.reaches().stream())
                        .anyMatch(last -> !lineage.accountsFor(last, head));
    }

    /** A forgotten disk may still be in the settings. Nothing on it has been kept up to date. */
    private Map<MountedDisk, Set<LogFile>> listLogs(BackendRoster roster) {
        return MountedDisk.onEach(
                markedDisks().stream()
                        .filter(disk -> !roster.forgottenDisks().contains(disk.number()))
                        .toList(),
                LogShelves::list,
                patience,
                (mounted, problem) ->
                        log.warn("The catalog's log on {} cannot be listed: {}", mounted.name(), problem));
    }

    /** Goes by the markers alone, since what the catalog says of the disks may be out of date. */
    private Collection<MountedDisk> markedDisks() {
        if (cluster.id().isEmpty() && !ordered && !isUnfinished()) {
            return List.of();
        }
        Map<String, IdentityMarker> markers = enrolment.readMarkers();
        Optional<UUID> id = cluster.id().or(() -> prevailingCluster(markers));
        Map<Integer, MountedDisk> disks = new TreeMap<>();
        markers.forEach((name, marker) -> {
            if (id.equals(Optional.of(marker.cluster()))) {
                disks.putIfAbsent(
                        marker.disk(),
                        new MountedDisk(cluster.client(name).orElseThrow(), marker.cluster(), marker.disk()));
            }
        });
        return disks.values();
    }

    private static Optional<UUID> prevailingCluster(Map<String, IdentityMarker> markers) {
        Map<UUID, List<String>> names = markers.keySet().stream()
                .collect(Collectors.groupingBy(
                        name -> Objects.requireNonNull(markers.get(name)).cluster()));
        Optional<UUID> most = names.entrySet().stream()
                .filter(cluster -> 2 * cluster.getValue().size() > markers.size())
                .map(Map.Entry::getKey)
                .findFirst();
        if (most.isEmpty() && !markers.isEmpty()) {
            throw new StartRefusedException("The backends belong to different clusters: " + names
                    + ". Configure only those of the cluster to recover.");
        }
        return most;
    }

    private void awaitLease() throws InterruptedIOException {
        for (long polls = TERM.dividedBy(POLL) * 3 / 2; !lease.hold(); polls--) {
            if (polls == 0) {
                throw new StartRefusedException(
                        "Another gateway is rebuilding the catalog. Start this one when it has finished.");
            }
            try {
                Thread.sleep(POLL);
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException("Interrupted while another gateway rebuilds the catalog");
            }
        }
    }

    private void keepLease() {
        if (!lease.hold()) {
            throw new StartRefusedException("Another gateway has taken over the rebuilding of the catalog.");
        }
    }
}
