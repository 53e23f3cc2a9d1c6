package dev.cutset.backend.s3;

import dev.cutset.chore.Chore;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Clears the stores of abandoned uploads, every hour. It is not done once, in the probe that finds a store: what a crash
 * has just left is then too young, and a long list would make the probe late.
 */
@Component
final class StoreSweeps implements Chore {
    static final Duration INTERVAL = Duration.ofHours(1);

    private static final Logger log = LoggerFactory.getLogger(StoreSweeps.class);

    private static final class SweepProgress {
        Instant due = Instant.MIN;

        @Nullable
        AbandonedUploads pass;
    }

    private final Clock clock;
    private final Map<S3Backend, SweepProgress> stores = new ConcurrentHashMap<>();

    StoreSweeps(Clock clock) {
        this.clock = clock;
    }

    /** The caller has seen that the store is this cluster's. */
    void add(S3Backend backend) {
        stores.putIfAbsent(backend, new SweepProgress());
    }

    void remove(S3Backend backend) {
        stores.remove(backend);
    }

    @Override
    public boolean step() {
        stores.forEach(this::advance);
        return stores.values().stream().anyMatch(progress -> progress.pass != null);
    }

    private void advance(S3Backend backend, SweepProgress progress) {
        Instant now = clock.instant();
        try {
            if (progress.pass == null && !now.isBefore(progress.due)) {
                progress.due = now.plus(INTERVAL);
                progress.pass = new AbandonedUploads(backend.store(), S3Backend.SHARDS, now);
                backend.removal().askAboutVersioning();
            } else if (progress.pass != null && !progress.pass.abortNextPage()) {
                progress.pass = null;
            }
        } catch (IOException | RuntimeException e) {
            progress.pass = null;
            log.warn(
                    "Abandoned uploads may stay in {} for another hour: {}",
                    backend.store().url(),
                    e.getMessage());
        }
    }
}
