package dev.cutset.chore;

import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;

/** Bounded waits on a monitor. */
public final class MonitorWaits {
    private MonitorWaits() {}

    /** Returns when the condition holds or the time is up. The caller holds the monitor. */
    public static void until(Object monitor, Duration limit, BooleanSupplier condition) throws InterruptedIOException {
        long deadline = System.nanoTime() + limit.toNanos();
        try {
            while (!condition.getAsBoolean() && deadline - System.nanoTime() > 0) {
                TimeUnit.NANOSECONDS.timedWait(monitor, deadline - System.nanoTime());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting");
        }
    }
}
