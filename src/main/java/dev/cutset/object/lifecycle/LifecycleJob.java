package dev.cutset.object.lifecycle;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.SavedJob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.chore.Chore;
import dev.cutset.chore.Pace;
import dev.cutset.chore.RequestActivity;
import dev.cutset.cluster.Cluster;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.stereotype.Component;

/**
 * Applies the lifecycle rules, on one gateway at a time and a page at a step. A pass over all buckets begins in each quarter
 * of a day, so one follows every midnight, when most things fall due. A bucket whose rules have changed gets a pass of its
 * own soon after. A store without rules writes nothing here.
 */
@Component
@EnableConfigurationProperties(LifecycleSettings.class)
public final class LifecycleJob implements Chore {
    private static final Logger log = LoggerFactory.getLogger(LifecycleJob.class);
    private static final SettingKey<LifecyclePass> PASS = SettingKey.of("lifecycle", LifecyclePass.class);
    private static final int PASSES_A_DAY = 4;
    private static final Duration LONGEST_REST = Duration.ofMinutes(1);

    private final Catalog catalog;
    private final BucketSweep sweep;
    private final Clock clock;
    private final Pace yielding;
    private final SavedJob<LifecyclePass> job;
    private final Duration period;

    /** The buckets of the pass that began at {@link #listedFor}, so that 10,000 of them are not listed once for each. */
    private NavigableSet<String> buckets = new TreeSet<>();

    private Instant listedFor = Instant.MIN;

    LifecycleJob(
            Catalog catalog,
            Cluster cluster,
            BucketSweep sweep,
            LifecycleSettings settings,
            RequestActivity requests,
            Clock clock) {
        this.catalog = catalog;
        this.sweep = sweep;
        this.clock = clock;
        this.yielding = requests.yielding(Pace.UNLIMITED);
        this.job = new SavedJob<>(catalog, cluster.gateway(), clock, PASS);
        this.period = settings.day().dividedBy(PASSES_A_DAY);
        if (settings.isTrial()) {
            log.warn(
                    "cutset.lifecycle.day is {} s, so lifecycle rules delete objects long before their dates. This is for trials only.",
                    settings.day().toSeconds());
        }
    }

    /** For how long the pass under way has been running, on whichever gateway; zero if there is none. */
    public Duration runningFor() {
        return catalog.settings()
                .get(PASS)
                .filter(pass -> pass.place() != null && pass.begun().isBefore(clock.instant()))
                .map(pass -> Duration.between(pass.begun(), clock.instant()))
                .orElse(Duration.ZERO);
    }

    @Override
    public boolean step() throws IOException {
        return step(() -> {});
    }

    /** For tests, which make other things happen between the first look at a page and its write. */
    public boolean step(Runnable beforeWriting) throws IOException {
        LifecyclePass pass = job.state().orElse(null);
        if (pass == null || pass.place() == null) {
            return begin(pass);
        }
        if (!job.lead()) {
            return false;
        }
        yielding.admit(0);
        SweepPlace next = sweep.step(pass.place(), beforeWriting).orElse(null);
        if (next == null) {
            String following = bucketsOf(pass).higher(pass.place().bucket());
            next = following == null ? null : SweepPlace.startOf(following);
        }
        if (next == null) {
            job.save(pass.at(null));
        } else {
            job.advance(pass.at(next));
        }
        return true;
    }

    private boolean begin(@Nullable LifecyclePass last) {
        Instant now = clock.instant();
        boolean samePeriod = last != null && periodOf(last.begun()) == periodOf(now);
        LifecyclePass pass = new LifecyclePass(now, last != null && samePeriod ? last.begun() : null, null);
        list(pass);
        if (buckets.isEmpty() || !job.lead()) {
            return false;
        }
        job.save(pass.at(SweepPlace.startOf(buckets.first())));
        return true;
    }

    private long periodOf(Instant time) {
        return time.toEpochMilli() / period.toMillis();
    }

    private NavigableSet<String> bucketsOf(LifecyclePass pass) {
        if (!listedFor.equals(pass.begun())) {
            list(pass);
        }
        return buckets;
    }

    private void list(LifecyclePass pass) {
        buckets = catalog.buckets().all().stream()
                .filter(bucket -> bucket.get(LifecycleConfiguration.SETTING)
                        .filter(stored -> takes(pass, stored))
                        .isPresent())
                .map(Bucket::name)
                .collect(Collectors.toCollection(TreeSet::new));
        listedFor = pass.begun();
    }

    /** New rules count as such only after a rest, by when their write has surely been committed. */
    private boolean takes(LifecyclePass pass, LifecycleConfiguration stored) {
        Instant noticed = stored.changed().plus(rest());
        Instant previous = pass.previousBegun();
        return stored.rules().stream().anyMatch(LifecycleRule::enabled)
                && (previous == null || (noticed.isAfter(previous) && !noticed.isAfter(pass.begun())));
    }

    @Override
    public Duration rest() {
        Duration half = period.dividedBy(2);
        return half.compareTo(LONGEST_REST) < 0 ? half : LONGEST_REST;
    }
}
