package dev.cutset.catalog.commit;

import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.catalog.entry.ChangeReach;
import dev.cutset.catalog.entry.EntryChange;
import dev.cutset.catalog.entry.EntryJson;
import dev.cutset.catalog.h2.Journal;
import dev.cutset.catalog.postgres.FrozenWriters;
import dev.cutset.catalog.table.EntryTables;
import dev.cutset.catalog.table.Outbox;
import dev.cutset.catalog.table.Outbox.HeadRow;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.stereotype.Component;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * The one thread that changes the catalog. It takes whatever writes are waiting, locks the head row, runs the writes in
 * turn inside one database transaction, and syncs once for all of them. That batch gets the next <em>sequence</em>
 * number, which promises this on every gateway:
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
    private static final int MAX_WAITING = 4096;
    private static final int MAX_BATCH = 32;
    private static final int SERIALS_PER_BATCH = 100;
    private static final Duration MAX_WAIT = Duration.ofSeconds(60);
    private static final long IDLE_POLL_MILLIS = 50;

    private final BlockingQueue<PendingWrite<?>> waiting = new ArrayBlockingQueue<>(MAX_WAITING);
    private final TransactionTemplate transactions;
    private final EntryTables tables;
    private final Outbox outbox;
    private final @Nullable Journal journal;
    private final FrozenWriters frozenWriters;
    private final Clock clock;
    private final Thread thread;
    private volatile boolean closed;
    private volatile @Nullable String lastFailure;

    CatalogWriter(
            TransactionTemplate transactions,
            EntryTables tables,
            Outbox outbox,
            CommitDurability durability,
            FrozenWriters frozenWriters,
            Clock clock) {
        this.transactions = transactions;
        this.tables = tables;
        this.outbox = outbox;
        this.journal = durability.journal();
        this.frozenWriters = frozenWriters;
        this.clock = clock;
        this.thread = Thread.ofPlatform().daemon().name("CatalogWriter").start(this::run);
    }

    public <T extends @Nullable Object> T write(Function<Transaction, T> work) {
        if (Thread.currentThread().equals(thread)) {
            throw new IllegalStateException("A catalog write cannot start another");
        }
        PendingWrite<T> write = new PendingWrite<>(work);
        if (closed) {
            throw new CatalogException("The catalog is closing", null);
        }
        if (!waiting.offer(write)) {
            throw new CatalogException("The catalog has " + MAX_WAITING + " writes waiting", null);
        }
        return write.await(MAX_WAIT);
    }

    public Optional<String> lastFailure() {
        return Optional.ofNullable(lastFailure);
    }

    private void run() {
        try {
            while (!closed || !waiting.isEmpty()) {
                commitWhatWaits();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }

    private void commitWhatWaits() throws InterruptedException {
        try {
            PendingWrite<?> first = waiting.poll(IDLE_POLL_MILLIS, TimeUnit.MILLISECONDS);
            if (first != null) {
                List<PendingWrite<?>> batch = new ArrayList<>(List.of(first));
                waiting.drainTo(batch, MAX_BATCH - 1);
                commitOrFail(batch);
            }
        } catch (OutOfMemoryError e) {
            // There was no room even to tell these callers. They time out, and the only writer lives on.
        }
    }

    private void commitOrFail(List<PendingWrite<?>> writes) {
        List<PendingWrite<?>> batch =
                writes.stream().filter(write -> !write.isGivenUp()).toList();
        if (batch.isEmpty()) {
            return;
        }
        try {
            if (Boolean.TRUE.equals(transactions.execute(_ -> commit(batch)))) {
                lastFailure = null;
            }
            batch.forEach(PendingWrite::succeed);
        } catch (RuntimeException | Error e) {
            if (e instanceof RejectedBatch && batch.size() > 1) {
                batch.forEach(write -> commitOrFail(List.of(write)));
                return;
            }
            if (frozenWriters.evictAfter(e)) {
                commitOrFail(batch);
                return;
            }
            Throwable cause = NestedExceptionUtils.getMostSpecificCause(e);
            log.error("The catalog could not commit: {}", String.valueOf(cause));
            if (!(e instanceof RejectedBatch)) {
                lastFailure = String.valueOf(cause.getMessage());
            }
            batch.forEach(write -> write.fail(new CatalogException("The catalog could not commit: " + cause, e)));
        }
    }

    /** Says whether there was anything to make durable. */
    private boolean commit(List<PendingWrite<?>> batch) {
        HeadRow head = outbox.lockHead();
        long sequence = head.sequence + 1;
        List<EntryChange> changes = decideAndApply(batch, sequence);
        if (changes.stream().noneMatch(change -> change.kind().reach.includes(ChangeReach.JOURNAL))) {
            return false;
        }
        head.sequence = sequence;
        outbox.add(new ChangeBatch(sequence, EntryJson.encode(changes, ChangeReach.BACKENDS)));
        tables.flush();
        if (journal != null) {
            try {
                journal.append(sequence, EntryJson.encode(changes, ChangeReach.JOURNAL));
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return true;
    }

    private List<EntryChange> decideAndApply(List<PendingWrite<?>> batch, long sequence) {
        List<EntryChange> changes = new ArrayList<>();
        LongSupplier serials = serialsOf(sequence);
        try {
            for (PendingWrite<?> write : batch) {
                List<EntryChange> decided = write.decide(new Transaction(sequence, clock.instant(), serials));
                tables.apply(decided);
                changes.addAll(decided);
            }
            tables.flush();
        } catch (RuntimeException e) {
            throw new RejectedBatch(e);
        }
        return changes;
    }

    private static LongSupplier serialsOf(long sequence) {
        AtomicLong drawn = new AtomicLong();
        return () -> {
            if (drawn.get() == SERIALS_PER_BATCH) {
                throw new IllegalStateException("A batch has only " + SERIALS_PER_BATCH + " serial numbers");
            }
            return sequence * SERIALS_PER_BATCH + drawn.getAndIncrement();
        };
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

    /** The database refused a change before anything was committed, so the other writes can try again alone. */
    private static final class RejectedBatch extends RuntimeException {
        RejectedBatch(RuntimeException cause) {
            super(cause);
        }
    }
}
