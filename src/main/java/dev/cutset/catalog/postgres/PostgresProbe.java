package dev.cutset.catalog.postgres;

import com.zaxxer.hikari.HikariDataSource;
import dev.cutset.catalog.DatabaseProbe;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/** Asks PostgreSQL over a connection of its own. The pool would retry a refused one for ten seconds, and say little. */
public final class PostgresProbe implements DatabaseProbe, AutoCloseable {
    private static final int STATEMENT_LIMIT_MILLIS = 4_000;
    private static final int SOCKET_LIMIT_MILLIS = 5_000;
    private static final Duration POOL_PATIENCE = Duration.ofSeconds(1);
    private static final String NO_CONNECTION = "08003";
    private static final String TOO_MANY_CONNECTIONS = "53300";

    private final DataSource server;
    private final HikariDataSource pool;
    private volatile @Nullable Connection own;

    public PostgresProbe(DataSource server, HikariDataSource pool) {
        this.server = server;
        this.pool = pool;
    }

    @Override
    public void requireReadable() throws SQLException {
        askServer();
        // After an outage the pool rests for up to five seconds, and until then a query would wait.
        long deadlineNanos = System.nanoTime() + POOL_PATIENCE.toNanos();
        while (pool.getHikariPoolMXBean().getTotalConnections() == 0) {
            if (System.nanoTime() - deadlineNanos > 0) {
                throw new SQLException("It answers again, and this gateway is about to reconnect.", NO_CONNECTION);
            }
            LockSupport.parkNanos(POOL_PATIENCE.toNanos() / 50);
        }
    }

    private void askServer() throws SQLException {
        Connection earlier = own;
        if (earlier != null) {
            try {
                ask(earlier);
                return;
            } catch (SQLException e) {
                // The server may be back already, or another in its place. The pool's connections are as stale.
                close();
                pool.getHikariPoolMXBean().softEvictConnections();
            }
        }
        try {
            ask(connect());
        } catch (SQLException e) {
            close();
            if (!TOO_MANY_CONNECTIONS.equals(e.getSQLState())) {
                throw e;
            }
            try (Connection pooled = pool.getConnection()) {
                ask(pooled);
            }
        }
    }

    private Connection connect() throws SQLException {
        Connection connection = server.getConnection();
        own = connection;
        connection.setNetworkTimeout(Runnable::run, SOCKET_LIMIT_MILLIS);
        try (Statement statement = connection.createStatement()) {
            statement.execute("set statement_timeout = " + STATEMENT_LIMIT_MILLIS);
        }
        return connection;
    }

    private static void ask(Connection connection) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet head =
                        statement.executeQuery("select current_setting('transaction_read_only') = 'on' from head")) {
            if (head.next() && head.getBoolean(1)) {
                throw new SQLException("The server takes no changes.", PostgresServer.READ_ONLY);
            }
        }
    }

    @Override
    public void close() throws SQLException {
        Connection connection = own;
        own = null;
        if (connection != null) {
            connection.close();
        }
    }
}
