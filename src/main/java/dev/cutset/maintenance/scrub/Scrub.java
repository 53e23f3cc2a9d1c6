package dev.cutset.maintenance.scrub;

import dev.cutset.blob.DamageReports;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.SavedJob;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.chore.Chore;
import dev.cutset.chore.Pace;
import dev.cutset.chore.RateBudget;
import dev.cutset.chore.RequestActivity;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.maintenance.scrub.ScrubState.ScrubCounts;
import dev.cutset.maintenance.scrub.ScrubState.ScrubPosition;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.stereotype.Component;

/** Verifies every shard, on a schedule or on demand, and then looks for shards that nothing claims. */
@Component
@EnableConfigurationProperties(ScrubSettings.class)
public final class Scrub implements Chore {
    private static final Logger log = LoggerFactory.getLogger(Scrub.class);
    private static final SettingKey<ScrubState> STATE = SettingKey.of("scrub", ScrubState.class);
    private static final int BLOBS_PER_STEP = 32;
    private static final int NAMES_PER_STEP = 500;
    private static final int RUNS_PER_SECOND = 4;
    /** How far the scrub may run ahead of its rate. */
    private static final Duration BURST = Duration.ofMillis(500);

    private static final Duration REST = Duration.ofMillis(250);

    private final Catalog catalog;
    private final Cluster cluster;
    private final DamageReports damage;
    private final UnclaimedShards unclaimed;
    private final BufferPool buffers;
    private final ScrubSettings settings;
    private final Clock clock;
    private final SavedJob<ScrubState> job;
    private final RateBudget budget;
    private final Pace yielding;
    private @Nullable BlobCheck check;

    Scrub(
            Catalog catalog,
            Cluster cluster,
            DamageReports damage,
            UnclaimedShards unclaimed,
            BufferPool buffers,
            ScrubSettings settings,
            RequestActivity requests,
            Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.damage = damage;
        this.unclaimed = unclaimed;
        this.buffers = buffers;
        this.settings = settings;
        this.clock = clock;
        this.job = new SavedJob<>(catalog, cluster.gateway(), clock, STATE);
        this.budget = RateBudget.fixed(clock, settings.maxRate().toBytes(), BURST);
        this.yielding = requests.yielding(Pace.UNLIMITED);
    }

    /** Starts a scrub, unless one is running. */
    public ScrubStatus start() {
        long bytes = storedBytes();
        return describe(catalog.write(transaction -> {
            ScrubState state = stored();
            if (state.position() == null) {
                state = state.begun(transaction.now(), bytes);
                transaction.set(STATE, state);
            }
            return state;
        }));
    }

    /** The counts are up to a second old while a scrub runs. */
    public ScrubStatus status() {
        return describe(stored());
    }

    private ScrubState stored() {
        return catalog.settings().get(STATE).orElseGet(() -> ScrubState.neverRun(clock.instant()));
    }

    private ScrubStatus describe(ScrubState state) {
        ScrubCounts counts = state.counts();
        return new ScrubStatus(
                state.position() != null,
                counts.checkedBytes(),
                counts.corrupt(),
                state.totalBytes(),
                counts.skipped(),
                counts.unclaimed(),
                state.started(),
                state.lastFinished(),
                nextDue(state));
    }

    private @Nullable Instant nextDue(ScrubState state) {
        return state.position() != null || settings.interval().isZero()
                ? null
                : state.since().plus(settings.interval());
    }

    private long storedBytes() {
        return catalog.spreads().all().stream()
                .mapToLong(spread -> spread.shardBytes()
                        * (spread.good().size() + spread.damaged().size()))
                .sum();
    }

    @Override
    public boolean step() throws IOException {
        ScrubState state = job.state().orElse(null);
        if (state == null) {
            job.save(ScrubState.neverRun(clock.instant()));
            return false;
        }
        ScrubPosition position = state.position();
        if (position == null) {
            check = null;
            return startIfDue(state);
        }
        if (!job.lead() || budget.isOverdrawn()) {
            return false;
        }
        if (position.disk() == ScrubPosition.BLOBS) {
            checkBlobs(state, position.after());
        } else {
            listDisk(state, position);
        }
        return true;
    }

    private boolean startIfDue(ScrubState state) {
        Instant due = nextDue(state);
        if (due == null || clock.instant().isBefore(due)) {
            return false;
        }
        job.save(state.begun(clock.instant(), storedBytes()));
        return true;
    }

    private void checkBlobs(ScrubState before, @Nullable String after) throws IOException {
        List<Blob> page = catalog.blobs().after(after == null ? null : UUID.fromString(after), BLOBS_PER_STEP);
        if (page.isEmpty()) {
            unclaimed.forgetAll();
            listNextDisk(before, ScrubPosition.BLOBS);
            return;
        }
        ScrubState state = before;
        // A blob that is half checked goes on, whatever was written before it meanwhile.
        BlobCheck unfinished = check;
        for (int i = 0; i < (unfinished == null ? page.size() : 1) && !budget.isOverdrawn(); i++) {
            BlobCheck current = unfinished == null ? new BlobCheck(catalog, damage, page.get(i)) : unfinished;
            yielding.admit(0);
            budget.spend(
                    current.checkRun(cluster.view(), buffers, settings.maxRate().toBytes() / RUNS_PER_SECOND));
            if (!current.isDone()) {
                check = current;
                break;
            }
            check = null;
            state = state.at(
                    new ScrubPosition(ScrubPosition.BLOBS, current.blob().toString()), current.counts());
            job.advance(state);
        }
        job.advance(state);
    }

    private void listDisk(ScrubState state, ScrubPosition position) {
        String after = position.after();
        Optional<MountedDisk> reachable = cluster.view().readable(position.disk());
        try {
            MountedDisk mounted = reachable.orElseThrow(() -> new IOException("it is away"));
            List<ShardId> names = mounted.client()
                    .call(backend -> backend.list(after == null ? null : ShardId.parse(after), NAMES_PER_STEP));
            ScrubCounts found = new ScrubCounts(0, 0, 0, unclaimed.report(mounted, names));
            if (names.size() < NAMES_PER_STEP) {
                listNextDisk(state.at(position, found), position.disk());
            } else {
                job.advance(state.at(
                        new ScrubPosition(position.disk(), names.getLast().toString()), found));
            }
        } catch (IOException e) {
            log.debug("The scrub cannot list {}", cluster.view().nameOf(position.disk()), e);
            listNextDisk(state, position.disk());
        }
    }

    private void listNextDisk(ScrubState state, int listed) {
        Optional<Disk> next = cluster.view().current().stream()
                .filter(disk -> disk.number() > listed)
                .findFirst();
        if (next.isPresent()) {
            job.advance(state.at(new ScrubPosition(next.get().number(), null), ScrubCounts.NONE));
            return;
        }
        job.save(state.finished(clock.instant()));
        ScrubCounts counts = state.counts();
        log.info(
                "The scrub checked {} bytes. Shards: {} corrupt, {} out of reach, {} unclaimed",
                counts.checkedBytes(),
                counts.corrupt(),
                counts.skipped(),
                counts.unclaimed());
    }

    @Override
    public Duration rest() {
        return REST;
    }
}
