package dev.cutset.chore;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Clock;
import java.time.Duration;

/**
 * The rate limit of background work: a token bucket that may go into debt, so that a stripe larger than a second's
 * allowance still passes. Workers wait in {@link #admit}; a chore asks {@link #isOverdrawn} and comes back later.
 */
public final class RateBudget implements Pace {
    public static final long UNLIMITED = 0;

    private static final long TICK_MILLIS = 10;
    private static final long PAUSED_TICK_MILLIS = 500;
    private static final Duration SHORT_BURST = Duration.ofMillis(100);

    private final Clock clock;
    private final double burstSeconds;
    private long bytesPerSecond = UNLIMITED;
    private boolean paused;
    private boolean stopped;
    private double balanceBytes;
    private long refilledMillis;

    /** Unlimited until it is {@link #set}. */
    public RateBudget(Clock clock) {
        this(clock, SHORT_BURST);
    }

    private RateBudget(Clock clock, Duration burst) {
        this.clock = clock;
        this.burstSeconds = (double) burst.toMillis() / 1000;
        this.refilledMillis = clock.millis();
    }

    /** Work may run ahead of the rate by the burst, from the start. */
    public static RateBudget fixed(Clock clock, long bytesPerSecond, Duration burst) {
        RateBudget budget = new RateBudget(clock, burst);
        budget.set(false, bytesPerSecond);
        budget.balanceBytes = budget.burstSeconds * (double) bytesPerSecond;
        return budget;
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

    public synchronized boolean isLimited() {
        return bytesPerSecond != UNLIMITED;
    }

    public synchronized void stop() {
        stopped = true;
        notifyAll();
    }

    @Override
    public void admit(long bytes) throws IOException {
        admit(bytes, true);
    }

    @Override
    public boolean admitUnlessPaused(long bytes) throws IOException {
        return admit(bytes, false);
    }

    private synchronized boolean admit(long bytes, boolean outwaitPause) throws IOException {
        try {
            while (!stopped && (paused || isOverdrawn())) {
                if (paused && !outwaitPause) {
                    return false;
                }
                wait(paused ? PAUSED_TICK_MILLIS : TICK_MILLIS);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while throttled");
        }
        if (stopped) {
            throw new IOException("the gateway stopped");
        }
        spend(bytes);
        return true;
    }

    public synchronized boolean isOverdrawn() {
        refill();
        return balanceBytes < 0;
    }

    public synchronized void spend(long bytes) {
        if (bytesPerSecond != UNLIMITED) {
            balanceBytes -= (double) bytes;
        }
    }

    private void refill() {
        long now = clock.millis();
        double earned = Math.max(0, now - refilledMillis) / 1000.0 * (double) bytesPerSecond;
        balanceBytes = bytesPerSecond == UNLIMITED
                ? 0
                : Math.min(balanceBytes + earned, burstSeconds * (double) bytesPerSecond);
        refilledMillis = now;
    }
}
