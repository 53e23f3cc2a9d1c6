package dev.cutset.catalog.commit;

import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.Prefetch.RowHint;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.h2.Journal;
import dev.cutset.catalog.postgres.FrozenWriters;
import dev.cutset.catalog.table.CatalogDatabase;
import dev.cutset.catalog.table.EntryTables;
import dev.cutset.catalog.table.Outbox;
import dev.cutset.catalog.table.Outbox.LockedHead;
import dev.cutset.chore.Background;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.stereotype.Component;

/**
 * The one thread that changes the catalog. It takes whatever writes are waiting, locks the head row, loads the rows
 * that they hint at, and runs them in turn in memory. Then it writes each table once, and syncs once. That batch gets
 * the next <em>sequence</em> number, which promises this on every gateway:
 *
 * <ul>
 *   <li>Writes run one after another, each seeing all before it. Conditions, claims and intents need no other lock.
 *   <li>Batches become visible in the order of their numbers, so whoever has read the number s can see every change up
 *       to s. Pins and the collector rest on that.
 *   <li>The numbers have no gaps, except where recovery leaps ahead on purpose. So the journal and the log can tell that
 *       nothing is missing, and a footer's number tells whether the log knows the fate of its write.
 * </ul>
 *
 * <p>A batch that changes only leases takes no number, since it need not outlast a crash.
 */
@Component
public final class CatalogWriter implements AutoCloseable {
    private static final Logger log = LoggerFactory.getLogger(CatalogWriter.class);
    private static final Duration MAX_WAIT = Duration.ofSeconds(60);
    private static final Duration IDLE_POLL = Duration.ofMillis(50);

    private final WriteQueue waiting = new WriteQueue();
    private final CatalogDatabase database;
    private final EntryTables tables;
    private final Outbox outbox;
    private final @Nullable Journal journal;
    private final FrozenWriters frozenWriters;
    private final Clock clock;
    private final Thread thread;
    private volatile boolean closed;

    CatalogWriter(
            CatalogDatabase database,
            EntryTables tables,
            Outbox outbox,
            CommitDurability durability,
            FrozenWriters frozenWriters,
            Clock clock) {
        this.database = database;
        this.tables = tables;
        this.outbox = outbox;
        this.journal = durability.journal();
        this.frozenWriters = frozenWriters;
        this.clock = clock;
        this.thread = Thread.ofPlatform().daemon().name("CatalogWriter").start(this::run);
    }

    public <T extends @Nullable Object> T write(List<RowHint> hints, Function<Transaction, T> work) {
        return submit(new PendingWrite<>(hints, work, () -> {}));
    }

    /** Runs a short step on the writer's thread, after one transaction and before the next, and passes on what it throws. */
    public void betweenBatches(Runnable step) {
        submit(new PendingWrite<>(List.of(), _ -> true, step));
    }

    private <T extends @Nullable Object> T submit(PendingWrite<T> write) {
        if (Thread.currentThread().equals(thread)) {
            throw new IllegalStateException("A catalog write cannot start another");
        }
        if (closed) {
            throw new CatalogException("The catalog is closing", null);
        }
        waiting.add(write, Background.isCurrentThread());
        return write.await(MAX_WAIT);
    }

    private void run() {
        try {
            boolean finished = false;
            while (!finished) {
                boolean closing = closed;
                finished = !commitWhatWaits(closing ? Duration.ZERO : IDLE_POLL) && closing;
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** Says whether anything waited. */
    private boolean commitWhatWaits(Duration patience) throws InterruptedException {
        try {
            List<PendingWrite<?>> writes = waiting.take(patience);
            commitOrFail(writes);
            return !writes.isEmpty();
        } catch (OutOfMemoryError e) {
            // There was no room even to tell these callers. They time out, and the only writer lives on.
            return true;
        }
    }

    /** Gives every one of these writes its outcome, in as many batches as they need. */
    private void commitOrFail(List<PendingWrite<?>> writes) {
        List<PendingWrite<?>> left = new ArrayList<>(writes);
        left.removeIf(PendingWrite::isGivenUp);
        try {
            while (!left.isEmpty()) {
                DecidedBatch batch = database.inTransaction(() -> commit(left));

                List<PendingWrite<?>> done = left.subList(0, batch.writes());
                done.forEach(PendingWrite::succeed);
                done.clear();
            }
        } catch (RuntimeException | Error e) {
            retryOrFail(left, e);
        }
    }

    private void retryOrFail(List<PendingWrite<?>> writes, Throwable failure) {
        if (failure instanceof RejectedBatch && writes.size() > 1) {
            commitOrFail(writes.subList(0, writes.size() / 2));
            commitOrFail(writes.subList(writes.size() / 2, writes.size()));
        } else if (frozenWriters.evictAfter(failure)) {
            commitOrFail(writes);
        } else {
            Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
            log.error("The catalog could not commit: {}", String.valueOf(cause));

            writes.forEach(
                    write -> write.fail(new CatalogException("The catalog could not commit: " + cause, failure)));
        }
    }

    /** The changes of the first so many writes. */
    private record DecidedBatch(int writes, List<EntryChange> changes) {
        boolean isNumbered() {
            return has(ChangeReach.BACKENDS) || has(ChangeReach.JOURNAL);
        }

        boolean has(ChangeReach reach) {
            return changes.stream().anyMatch(change -> change.kind().reach == reach);
        }
    }

    private DecidedBatch commit(List<PendingWrite<?>> writes) {
        LockedHead head = outbox.lockHead();
        long sequence = head.sequence() + 1;
        DecidedBatch batch;
        byte[] forBackends;
        try {
            batch = decide(writes, sequence, new BatchSerials(head.format(), sequence));
            forBackends = EntryJson.encode(batch.changes(), ChangeReach.BACKENDS);
            if (batch.isNumbered()) {
                outbox.setSequence(sequence);
                outbox.add(new ChangeBatch(sequence, forBackends));
            }
            database.flush();
        } catch (RuntimeException e) {
            throw new RejectedBatch(e);
        }
        if (journal != null && batch.isNumbered()) {
            try {
                journal.append(
                        sequence,
                        batch.has(ChangeReach.JOURNAL)
                                ? EntryJson.encode(batch.changes(), ChangeReach.JOURNAL)
                                : forBackends);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return batch;
    }

    private DecidedBatch decide(List<PendingWrite<?>> writes, long sequence, BatchSerials serials) {
        List<RowHint> hints = new ArrayList<>();
        writes.forEach(write -> hints.addAll(write.hints()));
        tables.prefetch(hints);
        List<EntryChange> changes = new ArrayList<>();
        int count = 0;
        while (count < writes.size() && changes.size() < WriteQueue.MAX_BATCH_ROWS) {
            List<EntryChange> decided = writes.get(count).decide(new Transaction(sequence, clock.instant(), serials));
            database.requireSound();
            if (serials.isOverdrawn() && count > 0) {
                break; // It runs again, as the first of the next batch.
            }
            tables.apply(decided);
            changes.addAll(decided);
            count++;
        }
        return new DecidedBatch(count, changes);
    }

    @Override
    public void close() {
        closed = true;
        try {
            if (!thread.join(MAX_WAIT)) {
                log.warn("The catalog's writer did not stop in time");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    /** The database refused a change before anything was committed, so the other writes can try again without it. */
    private static final class RejectedBatch extends RuntimeException {
        RejectedBatch(RuntimeException cause) {
            super(cause);
        }
    }
}
