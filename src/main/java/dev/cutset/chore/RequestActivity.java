package dev.cutset.chore;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;

/**
 * Knows whether clients are being served, so that background work can leave the processors and disks to them. While
 * they are, it rests for a multiple of the time that its last step took, as Garage's tranquilizer does. It therefore
 * slows down by a bounded factor and never stops, whatever the hardware. In an idle store it does not rest.
 */
public final class RequestActivity {
    /** Four repair workers then keep half a thread busy between them, and seldom two processors at once. */
    static final int REST_PER_STEP = 7;

    /** Resting work may hold buffers and a lease, and delays a stop. */
    static final Duration MAX_REST = Duration.ofMillis(500);

    /** Bridges the gaps between one client's requests. */
    static final Duration LINGER = Duration.ofMillis(200);

    interface Sleeper {
        void sleep(Duration time) throws InterruptedException;
    }

    private final LongSupplier nanoTime;
    private final Sleeper sleeper;
    private final AtomicInteger active = new AtomicInteger();

    /** By thread and not by pace, so that a worker still rests if it takes a new pace for each blob of one stripe. */
    private final ThreadLocal<Long> admittedNanos;

    private volatile long lastEndNanos;
    private volatile long waitingForClients;

    public RequestActivity() {
        this(System::nanoTime, Thread::sleep);
    }

    RequestActivity(LongSupplier nanoTime, Sleeper sleeper) {
        this.nanoTime = nanoTime;
        this.sleeper = sleeper;
        this.admittedNanos = ThreadLocal.withInitial(nanoTime::getAsLong);
        this.lastEndNanos = nanoTime.getAsLong() - LINGER.toNanos();
    }

    public void requestBegan() {
        active.incrementAndGet();
    }

    public void requestEnded() {
        lastEndNanos = nanoTime.getAsLong();
        active.decrementAndGet();
    }

    /** So many of the requests are waiting for slow clients. Those gain nothing if background work rests. */
    public void setWaitingForClients(long requests) {
        waitingForClients = requests;
    }

    /** How long to rest after a step that took so long; zero in an idle store. */
    public Duration restAfter(Duration step) {
        if (!step.isPositive() || isIdle()) {
            return Duration.ZERO;
        }
        return step.compareTo(MAX_REST.dividedBy(REST_PER_STEP)) > 0 ? MAX_REST : step.multipliedBy(REST_PER_STEP);
    }

    /** A pace that rests before it asks the inner one. A step is the time since the thread was last admitted. */
    public Pace yielding(Pace inner) {
        return new Pace() {
            @Override
            public void admit(long bytes) throws IOException {
                restAfterStep();
                inner.admit(bytes);
                admittedNanos.set(nanoTime.getAsLong());
            }

            @Override
            public boolean admitUnlessPaused(long bytes) throws IOException {
                restAfterStep();
                boolean admitted = inner.admitUnlessPaused(bytes);
                admittedNanos.set(nanoTime.getAsLong());
                return admitted;
            }
        };
    }

    private void restAfterStep() throws InterruptedIOException {
        long sinceNanos = admittedNanos.get();
        rest(restAfter(Duration.ofNanos(nanoTime.getAsLong() - sinceNanos)));
    }

    private boolean isIdle() {
        return active.get() <= waitingForClients && nanoTime.getAsLong() - lastEndNanos >= LINGER.toNanos();
    }

    private long nanosUntilPossiblyIdle() {
        long quietNanos = active.get() > waitingForClients ? 0 : nanoTime.getAsLong() - lastEndNanos;
        return Math.max(1, LINGER.toNanos() - quietNanos);
    }

    /** Ends early if the store falls idle. */
    private void rest(Duration time) throws InterruptedIOException {
        long endNanos = nanoTime.getAsLong() + time.toNanos();
        try {
            for (long left = time.toNanos(); left > 0 && !isIdle(); left = endNanos - nanoTime.getAsLong()) {
                sleeper.sleep(Duration.ofNanos(Math.min(left, nanosUntilPossiblyIdle())));
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while yielding to requests");
        }
    }
}
