package dev.cutset.chore;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Clock;

/** A token bucket that may go into debt, so that a stripe larger than a second's allowance still passes. */
public final class RateBudget implements Pace {
    public static final long UNLIMITED = 0;

    private static final long TICK_MILLIS = 10;
    private static final long PAUSED_TICK_MILLIS = 500;
    private static final double BURST_SECONDS = 0.1;

    private final Clock clock;
    private long bytesPerSecond = UNLIMITED;
    private boolean paused;
    private boolean stopped;
    private double balanceBytes;
    private long refilledMillis;

    public RateBudget(Clock clock) {
        this.clock = clock;
        this.refilledMillis = clock.millis();
    }

    public synchronized void set(boolean pause, long rate) {
        refill();
        if (pause != paused || rate != bytesPerSecond) {
            paused = pause;
            bytesPerSecond = rate;
            notifyAll();
        }
    }

    public synchronized boolean isHalted() {
        return paused || stopped;
    }

    public synchronized void stop() {
        stopped = true;
        notifyAll();
    }

    @Override
    public synchronized void admit(long bytes) throws IOException {
        try {
            for (refill(); !stopped && (paused || balanceBytes < 0); refill()) {
                wait(paused ? PAUSED_TICK_MILLIS : TICK_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while throttled");
        }
        if (stopped) {
            throw new IOException("the gateway stopped");
        }
        if (bytesPerSecond != UNLIMITED) {
            balanceBytes -= (double) bytes;
        }
    }

    private void refill() {
        long now = clock.millis();
        double earned = Math.max(0, now - refilledMillis) / 1000.0 * (double) bytesPerSecond;
        balanceBytes = bytesPerSecond == UNLIMITED
                ? 0
                : Math.min(balanceBytes + earned, BURST_SECONDS * (double) bytesPerSecond);
        refilledMillis = now;
    }
}
