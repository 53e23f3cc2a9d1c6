package dev.cutset.maintenance.transfer;

import dev.cutset.blob.StoreException;
import dev.cutset.catalog.CatalogException;
import dev.cutset.shard.PoolExhaustedException;
import java.io.IOException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;

/**
 * Decides what a failure means. One that concerns a single thing is tried a few times, and then listed. One that concerns
 * everything, such as a source that is away or a store that takes no writes, is waited out for a while and then ends the
 * import. Otherwise an outage would turn every remaining object into a problem.
 */
final class ImportPatience {
    private static final int TRIES = 3;
    private static final Duration FIRST_REST = Duration.ofMillis(100);
    private static final Duration LONGEST_REST = Duration.ofSeconds(10);
    private static final Duration LONGEST_OUTAGE = Duration.ofMinutes(10);

    interface ImportAttempt<T> {
        T run() throws IOException;
    }

    /** The import cannot go on. The message, if there is one, says why; without one it was told to stop. */
    static final class ImportEndedException extends RuntimeException {
        ImportEndedException(@Nullable String failure) {
            super(failure);
        }
    }

    private final SourceStore source;
    private final ImportTally tally;
    private final CountDownLatch stopped = new CountDownLatch(1);
    private volatile @Nullable String failure;

    ImportPatience(SourceStore source, ImportTally tally) {
        this.source = source;
        this.tally = tally;
    }

    /** The first reason counts. */
    synchronized void stop(@Nullable String why) {
        if (stopped.getCount() > 0) {
            failure = why;
            stopped.countDown();
        }
    }

    void checkRunning() {
        if (stopped.getCount() == 0) {
            throw new ImportEndedException(failure);
        }
    }

    /** @throws NotCarriedException if this one thing cannot be had */
    <T> T persist(String bucket, ImportAttempt<T> attempt) {
        int tries = 0;
        Duration rest = FIRST_REST;
        Duration waited = Duration.ZERO;
        while (true) {
            checkRunning();
            String outage;
            try {
                T result = attempt.run();
                if (!waited.isZero()) {
                    tally.waitFor("");
                }
                return result;
            } catch (PoolExhaustedException | CatalogException | DataAccessException e) {
                outage = "This store takes no writes: " + e.getMessage();
            } catch (StoreException e) {
                outage = "This store takes no writes: " + e.getMessage();
                switch (e.kind()) {
                    case BUSY, UNAVAILABLE -> {}
                    case NO_SUCH_BUCKET -> throw end("The bucket " + bucket + " was deleted here during the import.");
                    case INCOMPLETE_BODY -> giveUpAfter(++tries, "The source's answer broke off. " + e.getMessage());
                    default -> throw new NotCarriedException(String.valueOf(e.getMessage()));
                }
            } catch (IOException e) {
                checkRunning();
                outage = "The source cannot be read: " + e.getMessage() + ".";
                if (e instanceof SourceRefusedException refusal && refusal.rejectsKeys()) {
                    throw end(outage);
                }
                if (e instanceof SourceRefusedException refusal && !refusal.isPassing()) {
                    throw new NotCarriedException(outage);
                }
                if (answers(bucket)) {
                    giveUpAfter(++tries, outage);
                }
            }
            if (waited.compareTo(LONGEST_OUTAGE) >= 0) {
                throw end(outage);
            }
            tally.waitFor(outage);
            rest(rest);
            waited = waited.plus(rest);
            rest = rest.multipliedBy(2).compareTo(LONGEST_REST) < 0 ? rest.multipliedBy(2) : LONGEST_REST;
        }
    }

    private void giveUpAfter(int tries, String reason) {
        if (tries >= TRIES) {
            tally.waitFor("");
            throw new NotCarriedException(reason);
        }
    }

    private boolean answers(String bucket) {
        try {
            source.head(bucket, "", Map.of(), Map.of());
            return true;
        } catch (IOException e) {
            return e instanceof SourceRefusedException refusal && !refusal.isPassing();
        }
    }

    private ImportEndedException end(String why) {
        stop(why);
        return new ImportEndedException(failure);
    }

    private void rest(Duration time) {
        try {
            if (stopped.await(time.toMillis(), TimeUnit.MILLISECONDS)) {
                checkRunning();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ImportEndedException(null);
        }
    }
}
