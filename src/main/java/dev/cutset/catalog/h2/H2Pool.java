package dev.cutset.catalog.h2;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.SQLExceptionOverride;
import dev.cutset.chore.StartRefusedException;
import java.io.IOException;
import java.nio.channels.ClosedChannelException;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.jdbc.autoconfigure.DataSourceProperties;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.jdbc.datasource.AbstractDataSource;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.support.JdbcUtils;

/**
 * Connections to one run of H2. When H2 runs out of memory or disk it shuts itself down, and the next connection would
 * reopen it without its last commits. So from then on the pool is <em>down</em>: it refuses everyone but the thread
 * that fills a new database from the journal, until that is done.
 */
public final class H2Pool extends HikariDataSource {
    private static final Logger log = LoggerFactory.getLogger(H2Pool.class);

    private static final Set<Integer> CLOSED = Set.of(90_098, 90_121);
    private static final int CORRUPT_FILE = 90_030;

    /** H2's codes for an internal error, failed I/O, a corrupt file, a closed database and a lack of memory. */
    private static final Set<Integer> BROKEN = Set.of(50_000, 90_028, 90_031, 90_030, 90_098, 90_121, 90_108);

    private final Journal journal;
    private final DriverManagerDataSource source;

    /** Held to open a connection, which could otherwise open the file while it is being replaced. */
    private final Object opening = new Object();

    private volatile H2Run run;
    private volatile boolean down;
    private volatile @Nullable Throwable downBecause;
    private volatile @Nullable Thread rebuilder;

    /** False where a URL of the user's puts the database somewhere else than beside the journal. */
    private final boolean inCatalogFolder;

    private final boolean openedFromCopy;

    /** Fills an empty database. */
    interface DatabaseRefill {
        void run() throws IOException, SQLException;
    }

    public H2Pool(String url, DataSourceProperties login, Journal journal) {
        this.journal = journal;
        this.inCatalogFolder = (url.split(";", 2)[0] + ".mv.db").equals("jdbc:h2:file:" + journal.databaseFile());
        this.source = withLogin(new DriverManagerDataSource(url), login);
        try {
            Connection trusted = journal.wasClosedCleanly() ? openTrusted(source) : null;
            Connection copy = trusted == null && inCatalogFolder ? openCopy(source) : null;
            this.openedFromCopy = copy != null;
            this.run = begin(trusted != null ? trusted : copy != null ? copy : source.getConnection());
        } catch (SQLException | IOException e) {
            throw new StartRefusedException("The H2 catalog cannot be opened: " + e.getMessage(), e);
        }
        setDataSource(new SameRunDataSource());
        setExceptionOverride(new SQLExceptionOverride() {
            @java.lang.Override
            public SQLExceptionOverride.Override adjudicate(SQLException failure) {
                if (!BROKEN.contains(failure.getErrorCode())) {
                    return SQLExceptionOverride.Override.CONTINUE_EVICT;
                }
                // A closed database may be that of an earlier run. The end of this one is found by looking at it.
                if (!saysClosed(failure)) {
                    journal.distrustDatabase();
                }
                if (failure.getErrorCode() == CORRUPT_FILE
                        || NestedExceptionUtils.getRootCause(failure) instanceof ClosedChannelException) {
                    run.condemn(failure);
                }
                return SQLExceptionOverride.Override.MUST_EVICT;
            }
        });
    }

    private H2Run begin(Connection witness) throws SQLException {
        if (inCatalogFolder) {
            new H2File(witness).keepChunksForQueuedCommits();
        }
        return new H2Run(witness);
    }

    public static boolean saysClosed(SQLException failure) {
        return CLOSED.contains(failure.getErrorCode());
    }

    private static DriverManagerDataSource withLogin(DriverManagerDataSource source, DataSourceProperties login) {
        source.setUsername(login.getUsername());
        source.setPassword(login.getPassword());
        return source;
    }

    /** H2 has been known to spoil its file even in a clean shutdown. */
    private @Nullable Connection openTrusted(DriverManagerDataSource source) throws IOException {
        try {
            return source.getConnection();
        } catch (SQLException e) {
            log.warn("H2 cannot open its file, so the journal replaces it: {}", e.getMessage());
            journal.discardDatabase();
            return null;
        }
    }

    /** Puts the known-good copy in the place of the database. Null, and no database, if there is no such copy. */
    private @Nullable Connection openCopy(DriverManagerDataSource source) throws IOException {
        OptionalLong sequence = journal.copySequence();
        if (sequence.isEmpty()) {
            return null;
        }
        try {
            journal.copy().restore(sequence.getAsLong(), journal.databaseFile());
            return prepared(source.getConnection(), sequence.getAsLong());
        } catch (SQLException | IOException e) {
            log.warn("The catalog's copy cannot be used, so the journal replaces it: {}", e.getMessage());
            journal.copy().delete();
            Files.deleteIfExists(journal.databaseFile());
            return null;
        }
    }

    private static Connection prepared(Connection copy, long sequence) throws SQLException {
        try (Statement statement = copy.createStatement()) {
            if (new H2File(copy).sequence() != sequence) {
                throw new SQLException("it does not end at batch " + sequence);
            }
            statement.execute("delete from lease"); // the journal has no changes to leases, so these are out of date
            return copy;
        } catch (SQLException e) {
            copy.close();
            throw e;
        }
    }

    /** Whether the database is the known-good copy, and so lacks only the batches after its sequence number. */
    boolean wasOpenedFromCopy() {
        return openedFromCopy;
    }

    /** Null for a database outside the catalog's folder, which is neither copied nor shrunk. */
    @Nullable
    H2File file() throws SQLException {
        return inCatalogFolder ? new H2File(run.witness) : null;
    }

    @Override
    public Connection getConnection() throws SQLException {
        if (!isDown()) {
            Connection pooled = super.getConnection();
            // H2 may have ended during the wait for it, and this one leads to a database that is still being filled.
            if (!isDown()) {
                return pooled;
            }
            JdbcUtils.closeConnection(pooled);
        }
        if (Thread.currentThread().equals(rebuilder) && !isClosed()) {
            return connectToSameRun(); // The pool itself may be waiting to try again.
        }
        throw new H2DownException(downBecause);
    }

    /** Cheap enough to ask for every connection. */
    public boolean isDown() {
        H2Run seen = run;
        if (seen.hasEnded()) {
            goDown(seen);
        }
        return down;
    }

    /** Looks at H2, and says whether it must be rebuilt. */
    boolean findsDown() throws SQLException {
        H2Run seen = run;
        if (!down && !seen.isAlive()) {
            goDown(seen);
        }
        return down;
    }

    private synchronized void goDown(H2Run ended) {
        if (!down && ended.equals(run)) {
            downBecause = ended.fault();
            journal.distrustDatabase();
            down = true;
        }
    }

    /** Goes down although H2 is well, so that its file can be made anew. */
    void retire() {
        goDown(run);
    }

    void requireRunning() throws SQLException {
        if (findsDown()) {
            throw new H2DownException(downBecause);
        }
    }

    /** Replaces the database with a new one, which only this thread can reach until it is filled. */
    void rebuild(DatabaseRefill refill) throws IOException, SQLException {
        H2Run ended = run;
        rebuilder = Thread.currentThread();
        try {
            synchronized (opening) {
                run.abandon();
                journal.deleteDatabase();
                run = begin(source.getConnection());
            }
            if (isRunning()) {
                getHikariPoolMXBean().softEvictConnections();
            }
            refill.run();
            down = false;
        } catch (IOException | SQLException | RuntimeException e) {
            Throwable fault = run.equals(ended) ? null : run.fault();
            // Only the root, or each attempt's exception would hold on to all the earlier ones.
            downBecause = NestedExceptionUtils.getMostSpecificCause(fault == null ? e : fault);
            throw e;
        } finally {
            rebuilder = null;
        }
    }

    private Connection connectToSameRun() throws SQLException {
        synchronized (opening) {
            if (run.isAlive()) {
                Connection connection = source.getConnection();
                if (run.isAlive()) {
                    return connection;
                }
                connection.close();
            }
            goDown(run);
            throw new H2DownException(downBecause);
        }
    }

    @Override
    public void close() {
        super.close();
        try (Connection _ = run.witness) {
            requireRunning();
        } catch (SQLException e) {
            journal.distrustDatabase();
        }
    }

    private final class SameRunDataSource extends AbstractDataSource {
        @Override
        public Connection getConnection() throws SQLException {
            return connectToSameRun();
        }

        @Override
        public Connection getConnection(String username, String password) throws SQLException {
            return connectToSameRun();
        }

        /** Hikari sets it, and H2 has no use for it. */
        @Override
        public void setLoginTimeout(int seconds) {}
    }
}
