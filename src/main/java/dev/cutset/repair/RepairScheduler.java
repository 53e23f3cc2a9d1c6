package dev.cutset.repair;

import dev.cutset.chore.Chore;
import dev.cutset.chore.RateBudget;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import org.springframework.stereotype.Component;

/** Keeps the workers fed from the queue. It holds no state that a restart would miss. */
@Component
public final class RepairScheduler implements Chore, AutoCloseable {
    private static final Duration TICK = Duration.ofMillis(250);

    private final RepairQueue queue;
    private final BlobRepairs repairs;
    private final RepairsUnderWay underWay;
    private final RepairControl control;
    private final int workerCount;
    private final BlobWorkers workers;

    RepairScheduler(
            RepairQueue queue,
            BlobRepairs repairs,
            RepairsUnderWay underWay,
            RepairControl control,
            RepairSettings settings,
            Clock clock) {

        this.queue = queue;
        this.repairs = repairs;
        this.underWay = underWay;
        this.control = control;
        this.workerCount = settings.workers();
        this.workers = new BlobWorkers("repair", workerCount, queue, clock);
    }

    @Override
    public boolean step() throws IOException {
        control.refresh();
        underWay.look();
        RateBudget budget = control.budget();
        int held = workers.batches();
        if (!budget.isHalted() && held <= workerCount) {
            // Under a rate limit the catalog is not what takes the time, and a batch would only put commits off.
            for (List<UUID> batch : queue.claimNext(workerCount, workers.inHand(), !budget.isLimited())) {
                workers.start(batch, () -> repairs.repair(batch, budget, budget::isHalted));
                held++;
            }
        }
        if (held > 0) {
            workers.tend(Math.min(workerCount, held - 1), TICK);
        }
        return held > 0;
    }

    @Override
    public Duration rest() {
        return TICK;
    }

    @Override
    public void wakeWith(Runnable alarm) {
        control.onChange(alarm);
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
