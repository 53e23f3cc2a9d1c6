package dev.cutset.repair;

import dev.cutset.catalog.Catalog;
import dev.cutset.chore.Chore;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import org.springframework.stereotype.Component;

/** Keeps the workers fed from the queue. It holds no state that a restart would miss. */
@Component
public final class RepairScheduler implements Chore, AutoCloseable {
    private static final Duration TICK = Duration.ofMillis(250);

    private final Catalog catalog;
    private final RepairQueue queue;
    private final BlobRepairs repairs;
    private final RepairControl control;
    private final int workerCount;
    private final BlobWorkers workers;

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
        this.workerCount = settings.workers();
        this.workers = new BlobWorkers("repair", workerCount, queue, clock);
    }

    @Override
    public boolean step() throws IOException {
        control.refresh();
        Set<UUID> inHand = workers.inHand();
        List<UUID> claimed = control.budget().isHalted() || inHand.size() > workerCount
                ? List.of()
                : queue.claimNext(workerCount, inHand);
        claimed.forEach(blob -> workers.start(blob, () -> work(blob)));
        int held = inHand.size() + claimed.size();
        if (held > 0) {
            workers.tend(Math.min(workerCount, held - 1), TICK);
        }
        return held > 0;
    }

    private void work(UUID blob) {
        if (control.budget().isHalted()) {
            catalog.update(transaction -> queue.release(transaction, blob));
        } else {
            repairs.repair(blob, control.budget());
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
        workers.close();
    }
}
