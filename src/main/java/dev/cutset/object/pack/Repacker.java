package dev.cutset.object.pack;

import dev.cutset.blob.BlobStore;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.gc.ReadPins.Pin;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.JobLease;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.Pack;
import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.table.PackTable.LivePack;
import dev.cutset.chore.Chore;
import dev.cutset.chore.Pace;
import dev.cutset.chore.RequestActivity;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.cluster.WriteQuorum;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.stereotype.Component;

/**
 * Gathers small objects into sealed packs, and rewrites packs that have lost members, on one gateway at a time. It goes
 * in rounds, over the packs and over the buckets. What is left to do follows from the catalog, so a restart misses
 * nothing.
 */
@Component
@EnableConfigurationProperties(PackSettings.class)
public final class Repacker implements Chore {
    private static final Logger log = LoggerFactory.getLogger(Repacker.class);
    /** Whatever was written or deleted by this time is not left to wait. */
    private static final SettingKey<Instant> ASKED = SettingKey.of("pack.asked", Instant.class);

    private static final Duration LEASE = Duration.ofSeconds(20);
    private static final Duration REST_AFTER_FAILURE = Duration.ofSeconds(5);
    private static final Duration REST_AFTER_UNREADABLE = Duration.ofMinutes(5);
    private static final int PACKS_PER_STEP = 1000;
    private static final int BUCKETS_PER_STEP = 100;
    private static final int MAX_UNREADABLE = 10_000;
    private static final double MOST_DEAD = 0.3;

    public record PackStatus(boolean running, long waitingObjects) {}

    private final Catalog catalog;
    private final Cluster cluster;
    private final StoredFormat format;
    private final BlobStore blobs;
    private final PackSealer sealer;
    private final PackBacklog backlog;
    private final PackSettings settings;
    private final Pace yielding;
    private final Clock clock;
    private final JobLease lease;
    private final Map<UUID, Instant> unreadableUntil = new HashMap<>();
    private final Deque<Bucket> bucketsLeft = new ArrayDeque<>();
    private boolean sweeping;
    private @Nullable UUID sweptTo;
    private Optional<Instant> roundAsked = Optional.empty();
    private Instant restsUntil = Instant.MIN;
    private volatile boolean sealing;
    private volatile boolean stopping;

    Repacker(
            Catalog catalog,
            Cluster cluster,
            StoredFormat format,
            BlobStore blobs,
            PackSealer sealer,
            PackBacklog backlog,
            PackSettings settings,
            RequestActivity requests,
            Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.format = format;
        this.blobs = blobs;
        this.sealer = sealer;
        this.backlog = backlog;
        this.settings = settings;
        this.yielding = requests.yielding(Pace.UNLIMITED);
        this.clock = clock;
        this.lease = new JobLease(catalog, "repacker", cluster.gateway(), clock, LEASE);
    }

    /** Has all that waits now packed, and the bytes of all deleted objects erased from their packs. */
    public PackStatus start() {
        if (!format.isCurrent()) {
            throw new RefusedOrderException(
                    OrderProblem.REFUSED, "Nothing is packed until every gateway has been upgraded.");
        }
        catalog.update(transaction -> transaction.set(ASKED, transaction.now()));
        return status();
    }

    public PackStatus status() {
        boolean running = sealing || catalog.settings().get(ASKED).isPresent();
        return new PackStatus(running, backlog.countWaiting());
    }

    @Override
    public boolean step() throws IOException {
        return step(backlog.isUrgent() ? Pace.UNLIMITED : yielding);
    }

    /** The pace is asked before each source is read, and before each batch of members is moved. */
    public boolean step(Pace pace) throws IOException {
        if (!format.isCurrent() || clock.instant().isBefore(restsUntil) || givesWayToRepair()) {
            return false;
        }
        beginRounds();
        boolean leading = lease.hold();
        try {
            if ((sweeping && leading && sweep(pace)) || visitBuckets(leading, pace)) {
                return true;
            }
        } catch (StoreException e) {
            log.info("Packing will be tried again: {}", e.getMessage());
            restsUntil = clock.instant().plus(REST_AFTER_FAILURE);
            bucketsLeft.poll(); // so that one bucket's trouble holds up no other
            return false;
        }

        Optional<Instant> done = roundAsked;
        if (!leading) {
            roundAsked = Optional.empty(); // so that it starts that round afresh if it takes over
        } else if (!sweeping && bucketsLeft.isEmpty() && done.isPresent()) {
            catalog.update(transaction -> {
                if (catalog.settings().get(ASKED).equals(done)) {
                    transaction.unset(ASKED);
                }
            });
        }
        return roundAsked.isPresent();
    }

    /** Packing would take processors and disks from a rebuild, and move some of the very shards that it is making. */
    private boolean givesWayToRepair() {
        return !catalog.leases()
                        .held(Lease.LeasePurpose.REPAIR, clock.instant(), 1)
                        .isEmpty()
                && !backlog.isUrgent()
                && catalog.settings().get(ASKED).isEmpty();
    }

    /** A round that was asked for starts afresh, and is not followed by another until both its halves have ended. */
    private void beginRounds() {
        Optional<Instant> asked = catalog.settings().get(ASKED);
        boolean afresh = !asked.equals(roundAsked);
        roundAsked = asked;
        if (afresh || (asked.isEmpty() && !sweeping)) {
            sweeping = true;
            sweptTo = null;
        }
        if (afresh || (asked.isEmpty() && bucketsLeft.isEmpty())) {
            bucketsLeft.clear();
            bucketsLeft.addAll(catalog.buckets().all());
            backlog.retainOnly(bucketsLeft);
        }
        unreadableUntil.values().removeIf(until -> !until.isAfter(clock.instant()));
    }

    /** Goes over the next packs: releases the empty ones, and rewrites one that is due. Says whether it did that. */
    private boolean sweep(Pace pace) throws IOException {
        List<LivePack> page = catalog.packs().after(sweptTo, PACKS_PER_STEP);
        sealer.releaseEmpty(page.stream()
                .filter(pack -> pack.members() == 0)
                .map(pack -> pack.pack().id())
                .toList());
        for (LivePack live : page) {
            sweptTo = live.pack().id();
            Bucket bucket = isWasteful(live)
                    ? catalog.buckets().find(live.pack().bucket()).orElse(null)
                    : null;
            if (bucket != null && rewrite(bucket, live.pack(), pace)) {
                return true;
            }
        }
        sweeping = page.size() == PACKS_PER_STEP;
        return false;
    }

    private boolean isWasteful(LivePack live) {
        Pack pack = live.pack();
        if (live.members() == 0 || live.members() >= pack.members()) {
            return false;
        }
        // A group pack is soon packed anyway, unless the disks are so full that only freeing space can work.
        boolean waitsForItsTurn = !pack.sealed()
                && cluster.view().writable().size()
                        >= cluster.view().withReserveOpen().writable().size();
        return !waitsForItsTurn
                && ((double) live.bytes() < (1 - MOST_DEAD) * (double) pack.bytes()
                        || !Objects.requireNonNullElse(live.shrunk(), pack.written())
                                .isAfter(dueBy(settings.eraseAfter())));
    }

    private boolean rewrite(Bucket bucket, Pack pack, Pace pace) throws IOException {
        return seal(bucket, cluster.view().withReserveOpen(), pace, selection -> selection.add(pack)) > 0;
    }

    /** Goes on to the next bucket that is due, and writes one pack for it. Says whether it did that. */
    private boolean visitBuckets(boolean leading, Pace pace) throws IOException {
        for (int visited = 0; visited < BUCKETS_PER_STEP && !bucketsLeft.isEmpty(); visited++) {
            Bucket bucket =
                    catalog.buckets().find(bucketsLeft.getFirst().name()).orElse(null);
            boolean due = bucket != null && backlog.isDue(bucket, dueBy(settings.maxWait()));
            int moved = bucket != null && due && leading
                    ? seal(bucket, cluster.view(), pace, PackSelection::addWaiting)
                    : 0;
            bucketsLeft.removeFirst();
            if (bucket != null && moved > 0) {
                backlog.packed(bucket, moved);
                bucketsLeft.addLast(bucket);

                return true;
            }
        }
        return false;
    }

    private int seal(Bucket bucket, ClusterView view, Pace pace, Consumer<PackSelection> choice) throws IOException {
        if (!new WriteQuorum(view, bucket.code()).isMetInFull()) {
            return 0;
        }
        sealing = true;
        try (Pin pin = blobs.pin()) {
            PackSelection selection = new PackSelection(catalog, bucket, unreadableUntil.keySet());
            choice.accept(selection);
            if (cluster.view().writable().size() >= bucket.code().n()) {
                selection.addUndersized();
            }
            pin.narrowTo(selection.sources().stream()
                    .map(source -> source.blob().owner())
                    .toList());
            sealer.releaseEmpty(selection.emptyPacks());
            return sealer.seal(
                    bucket,
                    selection.sources(),
                    view,
                    bytes -> {
                        if (stopping || !lease.hold()) {
                            throw new StoreException(
                                    StoreProblem.BUSY, "the gateway is stopping, or another has taken over.");
                        }
                        pace.admit(bytes);
                    },
                    this::passOver);
        } finally {
            sealing = false;
        }
    }

    private void passOver(UUID owner) {
        if (unreadableUntil.size() < MAX_UNREADABLE) {
            unreadableUntil.put(owner, clock.instant().plus(REST_AFTER_UNREADABLE));
        }
    }

    private Instant dueBy(Duration wait) {
        Instant byAge = clock.instant().minus(wait);
        return roundAsked.filter(byAge::isBefore).orElse(byAge);
    }

    @Override
    public void stop() {
        stopping = true;
    }
}
