package dev.cutset.repair;

import dev.cutset.chore.Background;
import dev.cutset.chore.MonitorWaits;
import java.io.InterruptedIOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Threads that work on claimed blobs, and the upkeep of those claims. One chore's thread drives an instance. */
public final class BlobWorkers implements AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(BlobWorkers.class);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

    private final RepairQueue queue;
    private final Clock clock;
    /** Its queue holds one claim's worth of blobs at most. */
    private final ExecutorService threads;

    private final Set<UUID> inHand = new HashSet<>();
    private int batches;
    private Instant renewed = Instant.MIN;

    public BlobWorkers(String name, int count, RepairQueue queue, Clock clock) {
        this.queue = queue;
        this.clock = clock;
        this.threads = Executors.newFixedThreadPool(
                count, Thread.ofPlatform().daemon().name(name + "-", 0).factory());
    }

    /** The work gives up the blobs' leases. If it cannot, they run out. */
    public synchronized void start(List<UUID> claimed, Runnable work) {
        if (inHand.isEmpty()) {
            renewed = clock.instant();
        }
        inHand.addAll(claimed);
        batches++;
        threads.execute(Background.marked(() -> {
            try {
                work.run();
            } catch (RuntimeException e) {
                log.warn("The work on blobs {} ends with their leases: {}", claimed, e.toString());
            } finally {
                letGo(claimed);
            }
        }));
    }

    private synchronized void letGo(List<UUID> blobs) {
        blobs.forEach(inHand::remove);
        batches--;
        notifyAll();
    }

    public synchronized Set<UUID> inHand() {
        return Set.copyOf(inHand);
    }

    public synchronized int batches() {
        return batches;
    }

    /** Renews the leases if they are due, then waits a while for the batches in hand to fall to so many. */
    public boolean tend(int left, Duration limit) throws InterruptedIOException {
        Instant now = clock.instant();
        Set<UUID> held = inHand();
        if (!held.isEmpty() && now.isAfter(renewed.plus(RepairQueue.LEASE.dividedBy(4)))) {
            queue.renew(held);
            renewed = now;
        }
        synchronized (this) {
            MonitorWaits.until(this, limit, () -> batches <= left);
            return batches <= left;
        }
    }

    @Override
    public void close() {
        threads.shutdown();
        try {
            if (!threads.awaitTermination(STOP_TIMEOUT.toNanos(), TimeUnit.NANOSECONDS)) {
                log.warn("The work on some blobs did not stop in time; it will be done again");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
