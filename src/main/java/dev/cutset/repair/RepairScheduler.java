package dev.cutset.repair;

import dev.cutset.catalog.Catalog;
import dev.cutset.chore.Chore;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Keeps the workers fed from the queue, and their leases alive. It holds no state that a restart would miss. */
@Component
public final class RepairScheduler implements Chore, AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(RepairScheduler.class);
    private static final Duration TICK = Duration.ofMillis(250);
    private static final Duration STOP_TIMEOUT = Duration.ofSeconds(10);

    private final Catalog catalog;
    private final RepairQueue queue;
    private final BlobRepairs repairs;
    private final RepairControl control;
    private final Clock clock;
    private final int workerCount;

    /** Its queue holds one claim's worth of blobs at most. */
    private final ExecutorService workers;

    private final Set<UUID> claimed = ConcurrentHashMap.newKeySet();
    private final Semaphore runningLow = new Semaphore(0);
    private Instant renewed = Instant.MIN;

    RepairScheduler(
            Catalog catalog,
            RepairQueue queue,
            BlobRepairs repairs,
            RepairControl control,
            RepairSettings settings,
            Clock clock) {
        this.catalog = catalog;
        this.queue = queue;
        this.repairs = repairs;
        this.control = control;
        this.clock = clock;
        this.workerCount = settings.workers();
        this.workers = Executors.newFixedThreadPool(
                workerCount, Thread.ofPlatform().daemon().name("repair-", 0).factory());
    }

    @Override
    public boolean step() {
        control.refresh();
        runningLow.drainPermits();
        renewLeases();
        Set<UUID> inHand = Set.copyOf(claimed);
        boolean busy = !inHand.isEmpty();
        if (!control.budget().isHalted() && inHand.size() <= workerCount) {
            for (UUID blob : queue.claimNext(workerCount, inHand)) {
                busy = true;
                claimed.add(blob);
                workers.execute(() -> work(blob));
            }
        }
        if (busy) {
            awaitProgress();
        }
        return busy;
    }

    private void renewLeases() {
        Instant now = clock.instant();
        if (claimed.isEmpty()) {
            renewed = now;
        } else if (now.isAfter(renewed.plus(RepairQueue.LEASE.dividedBy(4)))) {
            queue.renew(List.copyOf(claimed));
            renewed = now;
        }
    }

    private void awaitProgress() {
        try {
            var _ = runningLow.tryAcquire(TICK.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void work(UUID blob) {
        try {
            if (control.budget().isHalted()) {
                catalog.update(transaction -> queue.release(transaction, blob));
            } else {
                repairs.repair(blob, control.budget());
            }
        } catch (RuntimeException e) {
            log.warn("The repair of blob {} ends with its lease: {}", blob, e.toString());
        } finally {
            claimed.remove(blob);
            if (claimed.size() <= workerCount) {
                runningLow.release();
            }
        }
    }

    @Override
    public Duration rest() {
        return TICK;
    }

    @Override
    public void stop() {
        control.budget().stop();
    }

    @Override
    public void close() {
        stop();
        workers.shutdown();
        try {
            if (!workers.awaitTermination(STOP_TIMEOUT.toNanos(), TimeUnit.NANOSECONDS)) {
                log.warn("Some repairs did not stop in time; they will be done again");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
