package dev.cutset.catalog.table;

import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.CatalogFailures;
import dev.cutset.catalog.entry.TextForm;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.support.JdbcUtils;

/**
 * Transactions, and the queries that are too frequent to go through Hibernate. On a thread that is inside a transaction,
 * a row is found by its key in that transaction's {@link BatchOverlay}, and any other query flushes the overlay first.
 */
public final class CatalogDatabase implements AutoCloseable {
    interface ResultReader<T> {
        T read(ResultSet row) throws SQLException;
    }

    private final DataSource source;
    private final SqlDialect dialect;
    /**
     * Each change makes H2 look through all the queries that its connection has cached. So transactions keep to one
     * connection, which no other query uses.
     */
    private final BlockingQueue<Connection> kept = new ArrayBlockingQueue<>(1);

    private final BooleanSupplier keepsConnection;

    @SuppressWarnings("ThreadLocalUsage") // a transaction belongs to one database, and a process may have several
    private final ThreadLocal<@Nullable BatchOverlay> open = new ThreadLocal<>();

    private final Clock clock;
    private final AtomicReference<@Nullable Throwable> lastFailure = new AtomicReference<>();
    private volatile @Nullable Instant openSince;

    public CatalogDatabase(DataSource source, boolean postgres, BooleanSupplier keepsConnection, Clock clock) {
        this.source = source;
        this.dialect = postgres ? new PostgresDialect() : new H2Dialect();
        this.keepsConnection = keepsConnection;
        this.clock = clock;
    }

    /** Whether other gateways may write to it. */
    boolean isShared() {
        return dialect instanceof PostgresDialect;
    }

    SqlDialect dialect() {
        return dialect;
    }

    /** When the transaction that is under way began. */
    public Optional<Instant> openSince() {
        return Optional.ofNullable(openSince);
    }

    /** The latest failure of a transaction. Later commits do not clear it: they may have changed nothing. */
    public Optional<Throwable> lastFailure() {
        return Optional.ofNullable(lastFailure.get());
    }

    /** Clears that failure, unless there has been another since. */
    public void forget(Throwable failure) {
        lastFailure.compareAndSet(failure, null);
    }

    /**
     * Commits what the work changes, or nothing if it throws. Inside another transaction it is part of that one, which
     * then needs the memory of only one such step.
     */
    public <T> T inTransaction(Supplier<T> work) {
        BatchOverlay outer = open.get();
        if (outer != null) {
            T result = work.get();
            outer.flushAndForget();
            return result;
        }
        openSince = clock.instant();
        try {
            if (!keepsConnection.getAsBoolean()) {
                releaseConnection();
            }
            Connection connection = kept.poll();
            if (connection == null) {
                connection = source.getConnection();
            }
            boolean keep = false;
            try {
                connection.setAutoCommit(false);
                T result = commit(connection, work);
                keep = keepsConnection.getAsBoolean() && kept.offer(connection);
                return result;
            } finally {
                if (!keep) {
                    connection.close();
                }
            }
        } catch (SQLException e) {
            lastFailure.set(e);
            throw new CatalogException("The catalog's transaction failed: " + e.getMessage(), e);
        } catch (RuntimeException | Error e) {
            lastFailure.set(e);
            throw e;
        } finally {
            openSince = null;
            open.remove();
        }
    }

    /** Like {@link #inTransaction}, without a result. */
    public void update(Runnable work) {
        inTransaction(() -> {
            work.run();
            return true;
        });
    }

    /** Every query of the work sees the catalog as its first one did. It must change nothing, and holds up no write. */
    public void readAtOneMoment(Runnable work) {
        try (Connection connection = source.getConnection()) {
            // H2's repeatable read would fix each table only at its first use.
            connection.setTransactionIsolation(
                    isShared() ? Connection.TRANSACTION_REPEATABLE_READ : Connection.TRANSACTION_SERIALIZABLE);
            connection.setAutoCommit(false);
            open.set(new BatchOverlay(connection, dialect));
            try {
                work.run();
            } finally {
                open.remove();
                connection.rollback();
            }
        } catch (SQLException e) {
            throw failedQuery(e);
        }
    }

    private <T> T commit(Connection connection, Supplier<T> work) throws SQLException {
        BatchOverlay batch = new BatchOverlay(connection, dialect);
        open.set(batch);
        try {
            T result = work.get();
            batch.flush();
            connection.commit();
            return result;
        } catch (SQLException | RuntimeException | Error e) {
            try {
                connection.rollback();
            } catch (SQLException another) {
                e.addSuppressed(another);
            }
            throw e;
        } finally {
            batch.changedCaches.forEach(CommittedCache::drop);
            if (isShared() && !batch.changedCaches.isEmpty()) {
                CommittedCache.outwaitOtherGateways();
            }
        }
    }

    /** Sends this transaction's changes now, so that a refusal comes before anything is journaled. */
    public void flush() {
        batch().flush();
    }

    /** Throws if the database has failed in this transaction, whoever caught that at the time. */
    public void requireSound() {
        batch().requireSound();
    }

    @Nullable
    BatchOverlay batchIfOpen() {
        return open.get();
    }

    BatchOverlay batch() {
        return Objects.requireNonNull(open.get(), "The catalog changes only inside a transaction");
    }

    <R> Optional<R> find(RowMapping<R> mapping, RowKey key) {
        BatchOverlay batch = open.get();
        return batch != null ? batch.find(mapping, key) : first(rows(mapping, mapping.selectByKey(), key.values));
    }

    <R> List<R> findAll(RowMapping<R> mapping, Collection<RowKey> keys) {
        List<R> found = new ArrayList<>();
        BatchOverlay batch = open.get();
        if (batch != null) {
            keys.forEach(batch.of(mapping)::want);
            keys.forEach(key -> batch.find(mapping, key).ifPresent(found::add));
        } else if (!keys.isEmpty()) {
            run(dialect.lookUp(mapping, mapping.key, keys, found::add));
        }
        return found;
    }

    <R> List<R> rows(RowMapping<R> mapping, String sql, Object... parameters) {
        return query(sql, row -> Objects.requireNonNull(mapping.read(row, 1)), parameters);
    }

    <T> List<T> query(String sql, ResultReader<T> reader, Object... parameters) {
        Object[] storable = parameters.clone();
        makeStorable(storable);
        List<T> found = new ArrayList<>();
        run(SqlCall.query(sql, storable, row -> found.add(reader.read(row))));
        return found;
    }

    /** Deleting row by row would take a large table past the limit for one statement. */
    void truncate(RowMapping<?> mapping) {
        batch().defer("truncate table " + mapping.table);
        batch().flushAndForget();
    }

    private void run(SqlCall query) {
        BatchOverlay batch = open.get();
        try {
            if (batch != null) {
                query.run(batch.flushedConnection());
                return;
            }
            try (Connection connection = source.getConnection()) {
                query.run(connection);
            }
        } catch (SQLException e) {
            throw failedQuery(e);
        }
    }

    CatalogException failedQuery(Exception failure) {
        BatchOverlay batch = open.get();
        if (batch != null) {
            return batch.failWith(failure);
        }
        return new CatalogException("The catalog cannot be read: " + CatalogFailures.detailOf(failure), failure);
    }

    /** So that both databases take the same arguments. */
    static void makeStorable(@Nullable Object[] arguments) {
        for (int i = 0; i < arguments.length; i++) {
            if (arguments[i] instanceof String text) {
                arguments[i] = TextForm.storable(text);
            }
        }
    }

    static <T> Optional<T> first(List<T> found) {
        return found.isEmpty() ? Optional.empty() : Optional.of(found.getFirst());
    }

    @Override
    public void close() {
        releaseConnection();
    }

    /** It may be one to an H2 that has ended, and fail to close. */
    private void releaseConnection() {
        JdbcUtils.closeConnection(kept.poll());
    }
}
