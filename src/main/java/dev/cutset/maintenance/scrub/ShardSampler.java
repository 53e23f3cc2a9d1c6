package dev.cutset.maintenance.scrub;

import dev.cutset.blob.DamageReports;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.JobLease;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.chore.Chore;
import dev.cutset.chore.Pace;
import dev.cutset.chore.RequestActivity;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Notices a disk that has lost its shards and kept its marker, long before the next scrub would. Every minute it looks
 * for a few shards on each disk. Once one is missing, it looks for all of that disk's. It opens files and reads none.
 * Nothing is saved: after a restart, the next sample finds the disk again.
 */
@Component
final class ShardSampler implements Chore {
    private static final Logger log = LoggerFactory.getLogger(ShardSampler.class);
    private static final Duration INTERVAL = Duration.ofMinutes(1);
    private static final int SAMPLES_PER_DISK = 8;
    private static final int BLOBS_PER_STEP = 100;

    private final Catalog catalog;
    private final Cluster cluster;
    private final DamageReports damage;
    private final Pace yielding;
    private final Clock clock;
    private final JobLease lease;
    private final SplittableRandom random;

    /** The disks being searched in full, and the last blob that was looked for. */
    private final Set<Integer> suspects = new TreeSet<>();

    private @Nullable UUID searchedTo;
    private Instant due;

    ShardSampler(Catalog catalog, Cluster cluster, DamageReports damage, RequestActivity requests, Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.damage = damage;
        this.yielding = requests.yielding(Pace.UNLIMITED);
        this.clock = clock;
        this.lease = new JobLease(catalog, "sampler", cluster.gateway(), clock, INTERVAL.multipliedBy(3));
        this.random = new SplittableRandom(clock.millis());
        this.due = clock.instant().plus(INTERVAL);
    }

    @Override
    public boolean step() throws IOException {
        if (!clock.instant().isBefore(due)) {
            due = clock.instant().plus(INTERVAL);
            if (lease.hold()) {
                sample();
            } else {
                suspects.clear();
            }
        } else if (!suspects.isEmpty()) {
            searchOn();
        }
        return !suspects.isEmpty();
    }

    private void sample() {
        List<Spread> spreads = catalog.spreads().all();
        for (MountedDisk mounted : cluster.view().readable()) {
            if (!suspects.contains(mounted.number()) && reportMissing(mounted, samplesOf(mounted, spreads))) {
                log.warn("Backend {} has lost shards, so all of its shards will be looked for", mounted.name());
                suspects.add(mounted.number());
                searchedTo = null;
            }
        }
    }

    /** Each of the disk's shards is about as likely as any other. */
    private Collection<Blob> samplesOf(MountedDisk mounted, List<Spread> spreads) {
        NavigableMap<Long, Spread> byFirstBlob = new TreeMap<>();
        long blobs = 0;
        for (Spread spread : spreads) {
            if (spread.good().contains(mounted.number())) {
                byFirstBlob.put(blobs, spread);
                blobs += spread.blobs();
            }
        }
        Set<Blob> samples = new LinkedHashSet<>();
        for (int i = 0; i < SAMPLES_PER_DISK && blobs > 0; i++) {
            UUID spread = Objects.requireNonNull(byFirstBlob.floorEntry(random.nextLong(blobs)))
                    .getValue()
                    .id();
            List<Blob> next = catalog.blobs().inSpread(spread, new UUID(random.nextLong(), 0), 1);
            samples.addAll(next.isEmpty() ? catalog.blobs().inSpread(spread, null, 1) : next);
        }
        return samples;
    }

    private void searchOn() throws IOException {
        yielding.admit(0);
        List<Blob> page = catalog.blobs().after(searchedTo, BLOBS_PER_STEP);
        ClusterView view = cluster.view();
        suspects.removeIf(disk -> page.isEmpty() || view.readable(disk).isEmpty());
        for (int disk : suspects) {
            reportMissing(view.readable(disk).orElseThrow(), page);
        }
        searchedTo = page.isEmpty() ? null : page.getLast().id();
    }

    /** Says whether any was news. A shard that was deleted or replaced meanwhile is rightly missing. */
    private boolean reportMissing(MountedDisk mounted, Collection<Blob> blobs) {
        boolean found = false;
        for (Blob blob : blobs) {
            for (Slot slot : blob.slots()) {
                try {
                    if (slot.disk() == mounted.number() && !slot.damaged()) {
                        requirePresent(mounted, blob, slot);
                    }
                } catch (DamagedShardException e) {
                    found |= damage.report(blob.id(), slot, String.valueOf(e.getMessage()));
                } catch (IOException e) {
                    log.debug("The shards of {} cannot be looked for", mounted.name(), e);
                    return found;
                }
            }
        }
        return found;
    }

    private static void requirePresent(MountedDisk mounted, Blob blob, Slot slot) throws IOException {
        mounted.client().call(mounted.blamingFairly(backend -> {
            try (ShardSource source = backend.open(slot.shardOf(blob.id()))) {
                if (source.size() <= blob.geometry().footerOffset()) {
                    throw new DamagedShardException("the file is cut short");
                }
                return true;
            }
        }));
    }
}
