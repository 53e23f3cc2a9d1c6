package dev.cutset.catalog.h2;

import java.time.Duration;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells whoever waits for a long start how far it has come. A short one says nothing. */
final class RestoreProgress {
    private static final Logger log = LoggerFactory.getLogger(RestoreProgress.class);
    private static final Duration INTERVAL = Duration.ofSeconds(5);

    private final String activity;
    private long lastReport = System.nanoTime();

    RestoreProgress(String activity) {
        this.activity = activity;
    }

    void reached(long done, long total) {
        long now = System.nanoTime();
        if (now - lastReport >= INTERVAL.toNanos()) {
            lastReport = now;
            log.info("{}: {}%", activity, Math.min(99, 100 * done / Math.max(1, total)));
        }
    }
}
