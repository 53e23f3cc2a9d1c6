package dev.cutset.catalog;

import dev.cutset.catalog.entry.SettingKey;
import dev.cutset.catalog.table.CatalogDatabase;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Says within two seconds whether the catalog can be read and changed, however its database fails or hangs.
 *
 * <p>It looks when it is asked, on a thread of its own, and those who ask meanwhile share that look. After a failed
 * transaction it tries a change itself. So one bad write is not taken for an outage, and a gateway that a load balancer
 * has taken out finds that it has recovered.
 */
@Component
public final class CatalogWatch implements AutoCloseable {
    private static final Duration PATIENCE = Duration.ofSeconds(2);
    private static final Duration BETWEEN_LOOKS = Duration.ofMillis(250);
    private static final Duration STUCK_AFTER = Duration.ofSeconds(10);

    /** It is never set. Removing it goes all the way that a change goes, and leaves nothing. */
    private static final SettingKey<Boolean> TRIAL = SettingKey.of("write-trial", Boolean.class);

    /** A catalog that cannot be read always has a refusal. */
    public record CatalogCondition(boolean readable, Optional<WriteRefusal> refusal) {}

    private record RunningCheck(CompletableFuture<Optional<Throwable>> failure, long deadlineNanos) {}

    private final Catalog catalog;
    private final CatalogDatabase database;
    private final DatabaseProbe probe;
    private final Clock clock;

    /** One for each of the two checks. */
    private final ExecutorService threads = Executors.newCachedThreadPool(
            Thread.ofPlatform().daemon().name("catalog-watch-", 0).factory());

    private final SharedCheck reading = new SharedCheck();
    private final SharedCheck writing = new SharedCheck();

    CatalogWatch(Catalog catalog, CatalogDatabase database, DatabaseProbe probe, Clock clock) {
        this.catalog = catalog;
        this.database = database;
        this.probe = probe;
        this.clock = clock;
    }

    public CatalogCondition condition() {
        long deadlineNanos = System.nanoTime() + PATIENCE.toNanos();
        Optional<WriteRefusal> unreadable = whyUnreadable();
        return new CatalogCondition(unreadable.isEmpty(), unreadable.or(() -> whyUnwritable(deadlineNanos)));
    }

    /** Whether other gateways can serve the same catalog. */
    public boolean isShared() {
        return catalog.isShared();
    }

    /** Runs queries, and throws a {@link CatalogException} as soon as the database is gone, without waiting out their limits. */
    public <T> T whileReadable(Supplier<T> queries) {
        requireReadable();
        CompletableFuture<T> result = CompletableFuture.supplyAsync(queries, Thread::startVirtualThread);
        while (!endsBy(result, System.nanoTime() + BETWEEN_LOOKS.toNanos())) {
            requireReadable();
        }
        try {
            return result.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof RuntimeException failure ? failure : e;
        }
    }

    private void requireReadable() {
        whyUnreadable().ifPresent(refusal -> {
            throw new CatalogException(refusal.message() + " " + refusal.cause().remedy(), null);
        });
    }

    private Optional<WriteRefusal> whyUnreadable() {
        RunningCheck check = reading.join(probe::requireReadable);
        if (!endsBy(check.failure(), check.deadlineNanos())) {
            return Optional.of(new WriteRefusal(
                    catalog.isShared() ? RefusalCause.CATALOG_UNREACHABLE : RefusalCause.CATALOG_STUCK,
                    "The database did not answer within " + PATIENCE.toSeconds() + " s."));
        }
        return check.failure().join().map(failure -> refusalFor("", failure));
    }

    private Optional<WriteRefusal> whyUnwritable(long deadlineNanos) {
        Duration open = database.openSince()
                .map(since -> Duration.between(since, clock.instant()))
                .orElse(Duration.ZERO);
        if (open.compareTo(STUCK_AFTER) > 0) {
            return Optional.of(new WriteRefusal(
                    RefusalCause.CATALOG_STUCK, "One commit has been under way for " + open.toSeconds() + " s."));
        }
        RunningCheck check = writing.join(this::tryWriting);
        long until = check.deadlineNanos() - deadlineNanos < 0 ? check.deadlineNanos() : deadlineNanos;
        Optional<Throwable> failure =
                endsBy(check.failure(), until) ? check.failure().join() : database.lastFailure();
        return failure.map(found ->
                refusalFor(found instanceof IOException ? "" : "The last change to the catalog failed: ", found));
    }

    private void tryWriting() throws IOException {
        probe.requireRoom();
        database.lastFailure().ifPresent(failure -> {
            catalog.update(transaction -> transaction.unset(TRIAL));
            database.forget(failure);
        });
    }

    private static WriteRefusal refusalFor(String lead, Throwable failure) {
        return new WriteRefusal(CatalogFailures.causeOf(failure), lead + CatalogFailures.detailOf(failure));
    }

    private static boolean endsBy(Future<?> work, long deadlineNanos) {
        try {
            work.get(deadlineNanos - System.nanoTime(), TimeUnit.NANOSECONDS);
            return true;
        } catch (ExecutionException e) {
            return true;
        } catch (TimeoutException e) {
            return false;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new CatalogException("Interrupted while waiting for the catalog", e);
        }
    }

    /** It interrupts nothing: H2 closes its file if it is. */
    @Override
    public void close() {
        threads.shutdown();
    }

    private interface CheckStep {
        void run() throws IOException, SQLException;
    }

    /** A check of which one runs at a time, so that a database that hangs holds one thread. */
    private final class SharedCheck {
        private @Nullable RunningCheck latest;

        synchronized RunningCheck join(CheckStep step) {
            if (latest == null || latest.failure().isDone()) {
                latest = new RunningCheck(
                        CompletableFuture.supplyAsync(() -> failureOf(step), threads),
                        System.nanoTime() + PATIENCE.toNanos());
            }
            return latest;
        }

        private static Optional<Throwable> failureOf(CheckStep step) {
            try {
                step.run();
                return Optional.empty();
            } catch (IOException | SQLException | RuntimeException e) {
                return Optional.of(e);
            }
        }
    }
}
