package dev.cutset.testing;

import java.util.concurrent.TimeUnit;

/** Lines threads up in a known order. */
public final class ParkedThreads {
    private ParkedThreads() {}

    /** Starts the work, and returns once it is in a timed wait. */
    public static Thread start(Runnable work) {
        Thread thread = Thread.ofPlatform().daemon().start(work);
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(60);
        while (thread.getState() != Thread.State.TIMED_WAITING) {
            if (!thread.isAlive() || System.nanoTime() - deadline > 0) {
                throw new AssertionError("The thread did not wait");
            }
            Thread.onSpinWait();
        }
        return thread;
    }
}
