package dev.cutset.blob.gc;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.TextForm;
import dev.cutset.chore.Chore;
import dev.cutset.chore.StartupStep;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterEnrolment;
import java.time.Clock;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/**
 * What a pin protects: from before a reader looks its blobs up until it lets go, no shard that it may have seen is
 * deleted, on any gateway. So a read outlasts an overwrite, a delete, a repair or a move.
 *
 * <p>A pin remembers a sequence number that the catalog had reached before the look-up. Garbage recorded up to that
 * number was already out of the reader's sight, and may go. Later garbage must wait: all of it while the reader is
 * still looking, and only that of one owner once the pin has been narrowed.
 *
 * <p>Gateways that share a catalog publish their pins in a lease every second, together with the number up to which
 * that list is complete. The collector goes no further than the least of those. A gateway that is silent for 30 seconds
 * protects nothing any more; its reads may then fail, but never return wrong bytes.
 */
@Component
@Order(ClusterEnrolment.ORDER + 1)
public final class ReadPins implements Chore, StartupStep {
    private static final Duration PRESENCE = Duration.ofSeconds(30);
    private static final int MAX_GATEWAYS = 10_000;

    /**
     * What readers may still use.
     *
     * @param sequence garbage recorded up to here is out of reach, but for that of the owners
     * @param owners the objects being read, each with a sequence number from before its oldest reader began
     */
    record PinnedOwners(long sequence, Map<UUID, Long> owners) {
        static final TextForm<PinnedOwners> NOTE = new TextForm<>(PinnedOwners::encode, PinnedOwners::decode);

        boolean covers(Garbage garbage) {
            return garbage.sequence() > owners.getOrDefault(garbage.owner(), Long.MAX_VALUE);
        }

        private String encode() {
            StringBuilder note = new StringBuilder().append(sequence);
            owners.forEach(
                    (owner, since) -> note.append(' ').append(owner).append(' ').append(since));
            return note.toString();
        }

        private static PinnedOwners decode(String note) {
            String[] words = note.split(" ", -1);
            Map<UUID, Long> owners = new HashMap<>();
            for (int i = 1; i < words.length; i += 2) {
                owners.put(UUID.fromString(words[i]), Long.parseLong(words[i + 1]));
            }
            return new PinnedOwners(Long.parseLong(words[0]), owners);
        }
    }

    /** Holds back all new garbage until it is narrowed to its owners. */
    public final class Pin implements AutoCloseable {
        private volatile @Nullable Collection<UUID> owners;

        private Pin() {}

        /** Call this once, after the last look-up. */
        public void narrowTo(UUID owner) {
            narrowTo(List.of(owner));
        }

        public void narrowTo(Collection<UUID> some) {
            owners = some;
        }

        @Override
        public void close() {
            pins.remove(this);
        }
    }

    private final Catalog catalog;
    private final Cluster cluster;
    private final Clock clock;
    private final ConcurrentHashMap<Pin, Long> pins = new ConcurrentHashMap<>();

    /** A sequence number that the catalog had reached before any pin that is yet to be taken. */
    private volatile long seenSequence;

    ReadPins(Catalog catalog, Cluster cluster, Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.clock = clock;
    }

    public Pin pin() {
        Pin pin = new Pin();
        pins.put(pin, seenSequence);
        return pin;
    }

    PinnedOwners ofAllGateways() {
        PinnedOwners own = own();
        long sequence = own.sequence();
        Map<UUID, Long> owners = new HashMap<>(own.owners());
        List<Lease> gateways = catalog.isShared()
                ? catalog.leases().held(Lease.LeasePurpose.GATEWAY, clock.instant(), MAX_GATEWAYS)
                : List.of();
        for (Lease lease : gateways) {
            if (!lease.id().equals(cluster.gateway())) {
                PinnedOwners theirs = PinnedOwners.NOTE.read(lease.note());
                sequence = Math.min(sequence, theirs.sequence());
                theirs.owners().forEach((owner, since) -> owners.merge(owner, since, Math::min));
            }
        }
        return new PinnedOwners(sequence, owners);
    }

    private synchronized PinnedOwners own() {
        long sequence = catalog.outbox().sequence();
        seenSequence = sequence;
        Map<UUID, Long> owners = new HashMap<>();
        for (var held : pins.entrySet()) {
            Collection<UUID> pinned = held.getKey().owners;
            if (pinned == null) {
                sequence = Math.min(sequence, held.getValue());
            } else {
                pinned.forEach(owner -> owners.merge(owner, held.getValue(), Math::min));
            }
        }
        return new PinnedOwners(sequence, owners);
    }

    @Override
    public void prepare() {
        step();
    }

    @Override
    public boolean isUrgent() {
        return true;
    }

    @Override
    public boolean step() {
        if (catalog.isShared()) {
            String note = PinnedOwners.NOTE.write(own());
            UUID self = cluster.gateway();
            catalog.update(transaction -> transaction.put(new Lease(
                    self, Lease.LeasePurpose.GATEWAY, self, transaction.now().plus(PRESENCE), 0, note)));
        }
        return false;
    }
}
