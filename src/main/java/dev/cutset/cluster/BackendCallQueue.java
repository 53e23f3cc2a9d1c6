package dev.cutset.cluster;

import dev.cutset.chore.RequestsFirst;
import dev.cutset.shard.Buffer;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One backend's threads. A blocked file operation cannot be interrupted safely, so a call that is overdue is failed
 * for its caller and left to end by itself.
 *
 * <p>Calls wait in a line of their own, requests first. The threads are handed one turn for each call, and a turn runs
 * whichever call is next.
 */
final class BackendCallQueue {
    private static final Logger log = LoggerFactory.getLogger(BackendCallQueue.class);
    private static final int THREADS = 24;

    /** For requests and for background work each, so that neither can crowd out the other. */
    private static final int MAX_WAITING = 4096;

    private final String name;
    private final Duration timeout;
    private final ThreadPoolExecutor threads;
    private final RequestsFirst<Runnable> waiting = new RequestsFirst<>();
    private final Runnable turn = this::runNext;
    private final Set<QueuedCall<?>> unfinished = ConcurrentHashMap.newKeySet();
    private final ScheduledFuture<?> watchdog;

    BackendCallQueue(String name, Duration timeout, BackendThreads source) {
        this.name = name;
        this.timeout = timeout;
        this.threads = source.create(name, THREADS, 2 * MAX_WAITING);
        long period = Math.max(1, timeout.toMillis() / 10);
        this.watchdog = Watchdog.TIMER.scheduleWithFixedDelay(this::failOverdue, period, period, TimeUnit.MILLISECONDS);
    }

    <T extends @Nullable Object> CompletableFuture<T> submit(Callable<T> call, Buffer... buffers) {
        return start(new QueuedCall<>(call, buffers, false));
    }

    /** A call that only the time limit ends, not a failed probe. */
    <T extends @Nullable Object> CompletableFuture<T> submitEvenIfDown(Callable<T> call) {
        return start(new QueuedCall<>(call, new Buffer[0], true));
    }

    private <T extends @Nullable Object> CompletableFuture<T> start(QueuedCall<T> task) {
        unfinished.add(task);
        if (!enqueue(task)) {
            task.fail(name + " has too many calls waiting");
        }
        return task.result;
    }

    private boolean enqueue(Runnable call) {
        synchronized (waiting) {
            if (threads.isShutdown() || waiting.waitingLikeCaller() >= MAX_WAITING) {
                return false;
            }
            waiting.add(call);
        }
        try {
            threads.execute(turn);
        } catch (RejectedExecutionException e) {
            Thread.startVirtualThread(turn); // A close came between, and no call may be left without a turn.
        }
        return true;
    }

    private void runNext() {
        Runnable call;
        synchronized (waiting) {
            call = waiting.poll();
        }
        if (call != null) {
            call.run();
        }
    }

    private void dequeue(Runnable call) {
        synchronized (waiting) {
            if (waiting.remove(call)) {
                threads.remove(turn);
            }
        }
    }

    void release(Closeable resource) {
        Runnable closing = () -> {
            try {
                resource.close();
            } catch (IOException e) {
                log.debug("Could not close a file of {}", name, e);
            }
        };
        if (!enqueue(closing)) {
            Thread.startVirtualThread(closing);
        }
    }

    /** Whether a call has been running, not just waiting, for longer than the time limit. */
    boolean isHanging() {
        return unfinished.stream().anyMatch(task -> task.running && isOverdue(task.startedNanos));
    }

    void failAll(String problem) {
        unfinished.stream().filter(task -> !task.evenIfDown).forEach(task -> task.fail(name + " is down. " + problem));
    }

    private void failOverdue() {
        try {
            for (QueuedCall<?> task : unfinished) {
                if (isOverdue(task.submittedNanos)) {
                    task.fail(name + " did not answer within " + timeout.toMillis() + " ms");
                }
            }
        } catch (OutOfMemoryError e) {
            // The next round tries again, and there would be none if this one threw.
        }
    }

    private boolean isOverdue(long sinceNanos) {
        return System.nanoTime() - sinceNanos > timeout.toNanos();
    }

    void close() {
        watchdog.cancel(false);
        unfinished.forEach(task -> task.fail(name + " is down. Cutset is stopping."));
        threads.shutdown();
    }

    private final class QueuedCall<T extends @Nullable Object> implements Runnable {
        final CompletableFuture<T> result = new CompletableFuture<>();
        final long submittedNanos = System.nanoTime();
        final boolean evenIfDown;
        volatile long startedNanos;
        volatile boolean running;
        private final Callable<T> call;
        private final Buffer[] buffers;
        private final AtomicBoolean taken = new AtomicBoolean();

        QueuedCall(Callable<T> call, Buffer[] buffers, boolean evenIfDown) {
            this.evenIfDown = evenIfDown;
            this.call = call;
            this.buffers = buffers;
            for (Buffer buffer : buffers) {
                buffer.retain();
            }
        }

        @Override
        public void run() {
            if (!taken.compareAndSet(false, true)) {
                return;
            }
            if (result.isCancelled()) {
                finish();
                return;
            }
            startedNanos = System.nanoTime();
            running = true;
            try {
                result.complete(callAndFinish());
            } catch (Exception | Error e) { // the caller must hear of anything, or it would wait for ever
                result.completeExceptionally(e);
            }
        }

        private T callAndFinish() throws Exception {
            try {
                return call.call();
            } finally {
                finish();
            }
        }

        void fail(String message) {
            if (taken.compareAndSet(false, true)) {
                dequeue(this);
                finish();
            }
            result.completeExceptionally(new IOException(message));
        }

        private void finish() {
            unfinished.remove(this);
            for (Buffer buffer : buffers) {
                buffer.close();
            }
        }
    }

    private static final class Watchdog {
        static final ScheduledThreadPoolExecutor TIMER = new ScheduledThreadPoolExecutor(
                1, Thread.ofPlatform().daemon().name("backend-watchdog").factory());
    }
}
