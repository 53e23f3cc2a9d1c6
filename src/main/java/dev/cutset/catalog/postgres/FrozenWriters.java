package dev.cutset.catalog.postgres;

import dev.cutset.catalog.PostgresSettings;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Takes the head row away from a gateway that froze with a request half sent. PostgreSQL ends an idle transaction by
 * itself, but counts that one as active, and runs no timer on it.
 */
@Component
public final class FrozenWriters {
    private static final Logger log = LoggerFactory.getLogger(FrozenWriters.class);
    private static final String LOCK_TIMEOUT = "55P03";

    private final JdbcClient database;
    private final PostgresSettings settings;

    FrozenWriters(DataSource source, PostgresSettings settings) {
        this.database = JdbcClient.create(source);
        this.settings = settings;
    }

    /** Says whether a frozen gateway was the cause of this failure, and is now out of the way. */
    public boolean evictAfter(Throwable failure) {
        if (!(NestedExceptionUtils.getRootCause(failure) instanceof SQLException cause)
                || !LOCK_TIMEOUT.equals(cause.getSQLState())) {
            return false;
        }
        try {
            boolean evicted = database.sql("""
                            select pg_terminate_backend(pid) from pg_stat_activity
                            where datname = current_database() and usename = current_user and application_name = ?
                            and wait_event_type = 'Client' and query_start < now() - ? * interval '1 millisecond'
                            and pid in (select pid from pg_locks where relation = 'head'::regclass)""")
                    .params(PostgresServer.APPLICATION, settings.silenceLimit().toMillis())
                    .query(Boolean.class)
                    .list()
                    .contains(true);
            if (evicted) {
                log.warn("Another gateway froze in the middle of a catalog write, so its connection was ended");
            }
            return evicted;
        } catch (DataAccessException e) {
            failure.addSuppressed(e);
            return false;
        }
    }
}
