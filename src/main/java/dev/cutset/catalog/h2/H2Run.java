package dev.cutset.catalog.h2;

import java.sql.Connection;
import java.sql.SQLException;
import org.h2.engine.Database;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.support.JdbcUtils;

/** H2 from one opening to its end. It holds a connection, which keeps H2 open and shows whether it still is. */
final class H2Run {
    final Connection witness;

    /** Null if H2 runs in another process. */
    private final @Nullable Database database;

    private volatile @Nullable Throwable fault;

    H2Run(Connection witness) throws SQLException {
        this.witness = witness;
        this.database = witness.unwrap(JdbcConnection.class).getSession() instanceof SessionLocal session
                ? session.getDatabase()
                : null;
    }

    boolean isAlive() throws SQLException {
        return !hasEnded() && witness.isValid(0);
    }

    /**
     * Takes no lock. After a failed write H2's connections still call themselves valid, and answer from its cache, so only
     * its storage engine can tell.
     */
    boolean hasEnded() {
        return fault() != null
                || (database != null && database.getStore().getMvStore().isClosed());
    }

    /** Counts it as ended, although H2 would go on. */
    void condemn(Throwable failure) {
        fault = failure;
    }

    /** What ended it, if that is known. */
    @Nullable
    Throwable fault() {
        return fault != null || database == null
                ? fault
                : database.getStore().getMvStore().getPanicException();
    }

    /** Lets go of the file without writing to it. Every connection to this run fails from now on. */
    void abandon() {
        if (database != null) {
            database.shutdownImmediately();
        }
        JdbcUtils.closeConnection(witness);
    }
}
