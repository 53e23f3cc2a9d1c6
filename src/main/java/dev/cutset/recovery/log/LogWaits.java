package dev.cutset.recovery.log;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.LateLogException;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Prefetch;
import dev.cutset.catalog.RecentRefusals;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.WriteRefusal;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.recovery.log.CatalogLog.ShippingProgress;
import java.io.IOException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.stereotype.Component;

/**
 * Holds answers back until the log has their changes. It works in rounds, one at a time. A round takes all that is
 * committed when it starts, and ships that or asks the gateway that ships to do so. Those who arrive meanwhile share the
 * next. Rounds have a thread of their own, so that a caller's wait is bounded whatever the backends or the database do.
 */
@Component
@EnableConfigurationProperties(LogSettings.class)
final class LogWaits implements LoggedWrites, AutoCloseable {
    private static final Duration SHORTEST_POLL = Duration.ofMillis(2);
    private static final Duration LONGEST_POLL = Duration.ofMillis(100);
    private static final Duration PATIENCE_AT_STOP = Duration.ofSeconds(5);

    /** Stands for a batch that is not known, and so may be later than any in a round that has begun. */
    private static final long LATEST = Long.MAX_VALUE;

    private static final class ShippingRound {
        final CompletableFuture<Void> ended = new CompletableFuture<>();

        /** The last batch that it takes; 0 until it has begun. */
        volatile long through;

        /** No backend has a complete copy that the batches could extend. */
        volatile boolean awaitsSnapshot;

        /** The log has its batches. A round also ends where no backend takes the log. */
        volatile boolean secured;
    }

    private final Catalog catalog;
    private final CatalogLog catalogLog;
    private final LogShipper shipper;
    private final RecentRefusals refusals;
    private final Duration maxWait;
    private final ExecutorService thread = Executors.newSingleThreadExecutor(
            Thread.ofPlatform().daemon().name("LogWaits").factory());

    private @Nullable ShippingRound running;
    private @Nullable ShippingRound next;

    LogWaits(
            Catalog catalog, CatalogLog catalogLog, LogShipper shipper, RecentRefusals refusals, LogSettings settings) {
        this.refusals = refusals;
        this.catalog = catalog;
        this.catalogLog = catalogLog;
        this.shipper = shipper;
        this.maxWait = settings.maxWait();
    }

    @Override
    public <T> T write(Prefetch rows, Function<Transaction, T> work) {
        record NumberedResult<R>(R result, long sequence) {}
        NumberedResult<T> written = catalog.write(rows, transaction -> {
            T result = work.apply(transaction);
            boolean numbered =
                    transaction.changes().stream().anyMatch(change -> change.kind().reach == ChangeReach.BACKENDS);
            return new NumberedResult<>(result, numbered ? transaction.sequence() : LATEST);
        });
        await(written.sequence());
        return written.result();
    }

    @Override
    public void awaitAll() {
        await(LATEST);
    }

    @Override
    public void requireAll() {
        if (!maxWait.isZero() && (catalogLog.isSnapshotOverdue() || !awaitRound(LATEST).secured)) {
            throw notLogged("no backend takes the log now", null);
        }
    }

    @Override
    public void await(long sequence) {
        if (!maxWait.isZero() && !catalogLog.isSnapshotOverdue()) {
            awaitRound(sequence);
        }
    }

    private ShippingRound awaitRound(long sequence) {
        ShippingRound round = roundFor(sequence);
        try {
            round.ended.get(maxWait.toNanos(), TimeUnit.NANOSECONDS);
            if (sequence != LATEST && sequence > round.through) {
                throw wentBack();
            }
        } catch (TimeoutException e) {
            if (!stopWaitingForSnapshot(round)) {
                String why = "it took more than " + maxWait.toMillis() + " ms";
                refusals.note(
                        new WriteRefusal(RefusalCause.LOG_LATE, "A client waited for " + maxWait.toMillis() + " ms."));
                throw notLogged(why, new LateLogException(why));
            }
        } catch (ExecutionException e) {
            throw notLogged(String.valueOf(Objects.requireNonNull(e.getCause()).getMessage()), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw notLogged("the wait was interrupted", e);
        }
        return round;
    }

    private synchronized ShippingRound roundFor(long sequence) {
        if (running != null && sequence <= running.through) {
            return running;
        }
        if (thread.isShutdown()) {
            throw notLogged("the gateway is stopping", null);
        }
        if (next == null) {
            ShippingRound round = new ShippingRound();
            thread.execute(() -> run(round));
            next = round;
        }
        return next;
    }

    /** The first snapshot of a large catalog takes minutes. Until it is complete, no backend can hold the log. */
    private synchronized boolean stopWaitingForSnapshot(ShippingRound round) {
        if (running != null && running.awaitsSnapshot) {
            catalogLog.setSnapshotOverdue(true);
            return true;
        }
        return round.ended.state() == Future.State.SUCCESS;
    }

    private void run(ShippingRound round) {
        synchronized (this) {
            running = round;
            next = null;
        }
        try {
            round.through = catalog.outbox().sequence();
            secure(round);
            round.ended.complete(null);
        } catch (IOException | RuntimeException | Error e) {
            round.ended.completeExceptionally(e);
        } finally {
            synchronized (this) {
                running = null;
                catalogLog.setSnapshotOverdue(false);
            }
        }
    }

    private void secure(ShippingRound round) throws IOException {
        long startNanos = System.nanoTime();
        boolean asked = false;
        while (!thread.isShutdown()) {
            Optional<ShippingProgress> own = shipper.shipThrough(round.through);
            ShippingProgress progress = own.orElseGet(catalogLog::progress);
            round.secured = progress.reaches(round.through);
            if (round.secured || progress.findsNoBackend()) {
                return;
            }
            if (catalog.outbox().sequence() < round.through) {
                throw wentBack();
            }
            if (own.isEmpty() && !asked) {
                catalogLog.askFor(round.through);
                asked = true;
            }
            round.awaitsSnapshot = progress.copies() == 0;
            // A quarter of the time so far: a quick answer is seen quickly, and a slow one costs few queries.
            LockSupport.parkNanos(
                    Math.clamp((System.nanoTime() - startNanos) / 4, SHORTEST_POLL.toNanos(), LONGEST_POLL.toNanos()));
        }
        throw new IOException("the gateway is stopping");
    }

    private static CatalogException wentBack() {
        return new CatalogException("The catalog's database has gone back to a state from before the change", null);
    }

    private static CatalogException notLogged(String why, @Nullable Throwable cause) {
        return new CatalogException(
                "The change has not reached the catalog's log on the backends, so send it again: " + why, cause);
    }

    @Override
    public void close() {
        synchronized (this) {
            thread.shutdown();
        }
        try {
            thread.awaitTermination(PATIENCE_AT_STOP.toNanos(), TimeUnit.NANOSECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
