package dev.cutset.catalog.commit;

import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.Prefetch.RowHint;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.EntryChange;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A write on its way through the writer. Its caller hears the outcome, even a refusal, only after the commit. */
final class PendingWrite<T extends @Nullable Object> {
    private final List<RowHint> hints;
    private final Function<Transaction, T> work;
    private final Runnable afterCommit;
    private final CompletableFuture<Supplier<T>> committed = new CompletableFuture<>();
    private Supplier<T> outcome = () -> {
        throw new IllegalStateException("The write has not run");
    };

    PendingWrite(List<RowHint> hints, Function<Transaction, T> work, Runnable afterCommit) {
        this.hints = hints;
        this.work = work;
        this.afterCommit = afterCommit;
    }

    List<RowHint> hints() {
        return hints;
    }

    List<EntryChange> decide(Transaction transaction) {
        try {
            T result = work.apply(transaction);
            outcome = () -> result;
            return transaction.changes();
        } catch (RuntimeException refusal) {
            outcome = throwing(refusal);
            return List.of();
        }
    }

    void succeed() {
        try {
            afterCommit.run();
            committed.complete(outcome);
        } catch (RuntimeException e) {
            committed.complete(throwing(e));
        }
    }

    void fail(CatalogException failure) {
        committed.complete(throwing(failure));
    }

    boolean isGivenUp() {
        return committed.isCancelled();
    }

    T await(Duration limit) {
        try {
            return committed.get(limit.toNanos(), TimeUnit.NANOSECONDS).get();
        } catch (InterruptedException e) {
            committed.cancel(false);
            Thread.currentThread().interrupt();
            throw new CatalogException("Interrupted while waiting for the catalog", e);
        } catch (TimeoutException | ExecutionException e) {
            committed.cancel(false);
            throw new CatalogException("The catalog did not commit within " + limit.toSeconds() + " s", e);
        }
    }

    private Supplier<T> throwing(RuntimeException failure) {
        return () -> {
            throw failure;
        };
    }
}
