package dev.cutset.catalog.commit;

import dev.cutset.catalog.CatalogException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;

/**
 * The writes that wait for the writer. Those of requests go first. Background work gets one place in each of their
 * batches, so it is never starved, and whole batches when no request waits.
 */
final class WriteQueue {
    static final int MAX_BATCH_WRITES = 256;
    /** A batch takes no further write once it has this many hints or changes. */
    static final int MAX_BATCH_ROWS = 4096;

    private static final int MAX_WAITING = 4096;

    private final Queue<PendingWrite<?>> requests = new ArrayDeque<>();
    private final Queue<PendingWrite<?>> background = new ArrayDeque<>();
    private final ReentrantLock lock = new ReentrantLock();
    private final Condition arrived = lock.newCondition();

    void add(PendingWrite<?> write, boolean isBackground) {
        Queue<PendingWrite<?>> queue = isBackground ? background : requests;
        lock.lock();
        try {
            if (queue.size() == MAX_WAITING) {
                throw new CatalogException("The catalog has " + MAX_WAITING + " writes waiting", null);
            }
            queue.add(write);
            arrived.signal();
        } finally {
            lock.unlock();
        }
    }

    /** The writes for the next batch; none if none has come in this time. */
    List<PendingWrite<?>> take(Duration patience) throws InterruptedException {
        lock.lock();
        try {
            long nanos = patience.toNanos();
            while (requests.isEmpty() && background.isEmpty() && nanos > 0) {
                nanos = arrived.awaitNanos(nanos);
            }
            List<PendingWrite<?>> batch = new ArrayList<>();
            move(requests, batch, MAX_BATCH_WRITES - (background.isEmpty() ? 0 : 1));
            move(background, batch, batch.isEmpty() ? MAX_BATCH_WRITES : 1);
            return batch;
        } finally {
            lock.unlock();
        }
    }

    private static void move(Queue<PendingWrite<?>> queue, List<PendingWrite<?>> batch, int most) {
        int rows = 0;
        for (int taken = 0; taken < most && rows < MAX_BATCH_ROWS && !queue.isEmpty(); taken++) {
            batch.add(queue.remove());
            rows += batch.getLast().hints().size();
        }
    }
}
