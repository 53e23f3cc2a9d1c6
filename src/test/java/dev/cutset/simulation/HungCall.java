package dev.cutset.simulation;

import dev.cutset.testing.FaultyBackend.GuardedCall;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.Semaphore;

/**
 * A call to a backend that may stop midway and go on many steps later. It has a thread of its own, but never runs
 * while the simulation does, so the order of events still follows from the seed alone.
 */
final class HungCall {
    private static final ScopedValue<HungCall> CURRENT = ScopedValue.newInstance();

    final Bay bay;

    private final Semaphore callersTurn = new Semaphore(0);
    private final Semaphore ownTurn = new Semaphore(0);
    private GuardedCall stoppedAt;
    private boolean takesEffect;

    private HungCall(Bay bay) {
        this.bay = bay;
    }

    /** Runs the call until it ends, or hangs and is returned. */
    static Optional<HungCall> start(Bay bay, Runnable work) {
        HungCall call = new HungCall(bay);
        Thread.startVirtualThread(() -> {
            try {
                ScopedValue.where(CURRENT, call).run(work);
            } finally {
                call.callersTurn.release();
            }
        });
        call.callersTurn.acquireUninterruptibly();
        return call.stoppedAt == null ? Optional.empty() : Optional.of(call);
    }

    /** A call hangs once. One that {@link #start} did not start, such as a probe, only runs out of time. */
    static void hangAt(GuardedCall point) throws IOException {
        HungCall call = CURRENT.isBound() ? CURRENT.get() : null;
        if (call != null && call.stoppedAt == null) {
            call.stoppedAt = point;
            call.callersTurn.release();
            call.ownTurn.acquireUninterruptibly();
        }
        if (call == null || !call.takesEffect) {
            throw new IOException("no answer");
        }
    }

    GuardedCall stoppedAt() {
        return stoppedAt;
    }

    /** Lets it run to its end. */
    void resume(boolean withEffect) {
        takesEffect = withEffect;
        ownTurn.release();
        callersTurn.acquireUninterruptibly();
    }
}
