package dev.cutset.repair;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Lease;
import dev.cutset.catalog.entry.TextForm;
import dev.cutset.chore.Pace;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.stereotype.Component;

/**
 * How far the repairs have come that are not yet committed, since a large blob under a rate limit can take minutes. About
 * once a second, each one's progress goes into the note of its blob's lease. Every gateway sees it there, and it ends in
 * the very write that commits the repair. A repair whose blob has been deleted is called off at the same look.
 */
@Component
public final class RepairsUnderWay {
    private static final Duration LOOK_EVERY = Duration.ofSeconds(1);
    private static final int MAX_LEASES = 10_000;
    private static final TextForm<PartialRepair> NOTE = TextForm.json(PartialRepair.class);

    /** The bytes of the stripes that are done. */
    public record PartialRepair(long rebuilt, long moved) {
        static final PartialRepair NONE = new PartialRepair(0, 0);

        PartialRepair plus(PartialRepair other) {
            return new PartialRepair(rebuilt + other.rebuilt, moved + other.moved);
        }
    }

    static final class BlobDeletedException extends IOException {}

    /** The pace of one attempt. An executor asks it once for each stripe, and so has ended the one before. */
    final class MeteredPace implements Pace, AutoCloseable {
        private final Blob blob;
        private final int newcomers;
        private final Pace pace;
        private final Instant began = clock.instant();
        private volatile PartialRepair done = PartialRepair.NONE;
        private volatile boolean deleted;
        private PartialRepair admitted = PartialRepair.NONE;
        private PartialRepair noted = PartialRepair.NONE;
        private int stripe;

        private MeteredPace(Blob blob, int newcomers, Pace pace) {
            this.blob = blob;
            this.newcomers = newcomers;
            this.pace = pace;
        }

        @Override
        public void admit(long bytes) throws IOException {
            done = admitted;
            pace.admit(bytes);
            beginStripe(bytes);
        }

        @Override
        public boolean admitUnlessPaused(long bytes) throws IOException {
            done = admitted;
            boolean running = pace.admitUnlessPaused(bytes);
            if (running) {
                beginStripe(bytes);
            }
            return running;
        }

        private void beginStripe(long bytes) throws BlobDeletedException {
            if (deleted) {
                throw new BlobDeletedException();
            }
            admitted = admitted.plus(
                    new PartialRepair((long) newcomers * blob.geometry().payloadBytes(stripe++), bytes));
        }

        @Override
        public void close() {
            attempts.remove(blob.id(), this);
        }
    }

    private final Catalog catalog;
    private final RepairQueue queue;
    private final Clock clock;
    private final Map<UUID, MeteredPace> attempts = new ConcurrentHashMap<>();
    private Instant nextLook = Instant.MIN;

    RepairsUnderWay(Catalog catalog, RepairQueue queue, Clock clock) {
        this.catalog = catalog;
        this.queue = queue;
        this.clock = clock;
    }

    /** On all gateways together, as of a second ago at most. */
    public PartialRepair total() {
        return catalog.leases().held(Lease.LeasePurpose.REPAIR, clock.instant(), MAX_LEASES).stream()
                .map(Lease::note)
                .filter(note -> !note.isEmpty())
                .map(NOTE::read)
                .reduce(PartialRepair.NONE, PartialRepair::plus);
    }

    MeteredPace meter(Blob blob, int newcomers, Pace pace) {
        var metered = new MeteredPace(blob, newcomers, pace);
        attempts.put(blob.id(), metered);
        return metered;
    }

    /** For the scheduler's thread. A repair that is over within a second costs nothing here. */
    void look() {
        Instant now = clock.instant();
        if (now.isBefore(nextLook)) {
            return;
        }
        Map<UUID, String> notes = new HashMap<>();
        attempts.forEach((id, attempt) -> {
            if (!now.isBefore(attempt.began.plus(LOOK_EVERY))) {
                attempt.deleted = catalog.blobs().find(id).isEmpty();
                PartialRepair done = attempt.deleted ? PartialRepair.NONE : attempt.done;
                if (!done.equals(attempt.noted)) {
                    attempt.noted = done;
                    notes.put(id, NOTE.write(done));
                }
            }
        });
        if (!notes.isEmpty()) {
            queue.note(notes);
            nextLook = now.plus(LOOK_EVERY);
        }
    }
}
