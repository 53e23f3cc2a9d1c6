package dev.cutset.catalog.h2;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.SQLExceptionOverride;
import dev.cutset.chore.StartRefusedException;
import java.io.IOException;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.OptionalLong;
import java.util.Properties;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.jdbc.autoconfigure.DataSourceProperties;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/**
 * Connections to one run of H2. When H2 runs out of memory or disk it shuts itself down, and the next connection would
 * reopen it without its last commits. So that connection is refused, and the next start rebuilds H2 from the journal.
 */
public final class H2Pool extends HikariDataSource {
    private static final Logger log = LoggerFactory.getLogger(H2Pool.class);

    /** H2's codes for an internal error, failed I/O, a corrupt file, a closed database and a lack of memory. */
    private static final Set<Integer> BROKEN = Set.of(50_000, 90_028, 90_031, 90_030, 90_098, 90_121, 90_108);

    private final Journal journal;
    private final Connection witness;

    /** False where a URL of the user's puts the database somewhere else than beside the journal. */
    private final boolean inCatalogFolder;

    private final boolean openedFromCopy;

    public H2Pool(String url, DataSourceProperties login, Journal journal) {
        this.journal = journal;
        this.inCatalogFolder = (url.split(";", 2)[0] + ".mv.db").equals("jdbc:h2:file:" + journal.databaseFile());
        DriverManagerDataSource source = withLogin(new DriverManagerDataSource(url), login);
        try {
            Connection trusted = journal.wasClosedCleanly() ? openTrusted(source) : null;
            Connection copy = trusted == null && inCatalogFolder ? openCopy(source) : null;
            this.openedFromCopy = copy != null;
            this.witness = trusted != null ? trusted : copy != null ? copy : source.getConnection();
            if (inCatalogFolder) {
                new H2File(witness).keepChunksForQueuedCommits();
            }
        } catch (SQLException | IOException e) {
            throw new StartRefusedException("The H2 catalog cannot be opened: " + e.getMessage(), e);
        }
        setDataSource(withLogin(new SameRunDataSource(url), login));
        setExceptionOverride(new SQLExceptionOverride() {
            @java.lang.Override
            public SQLExceptionOverride.Override adjudicate(SQLException failure) {
                if (!BROKEN.contains(failure.getErrorCode())) {
                    return SQLExceptionOverride.Override.CONTINUE_EVICT;
                }
                journal.distrustDatabase();
                return SQLExceptionOverride.Override.MUST_EVICT;
            }
        });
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
        return inCatalogFolder ? new H2File(witness) : null;
    }

    private void requireSameRun() throws SQLException {
        if (!witness.isValid(0)) {
            throw new SQLException("H2 has shut itself down. Restart Cutset, which rebuilds it from the journal.");
        }
    }

    @Override
    public void close() {
        super.close();
        try (witness) {
            requireSameRun();
        } catch (SQLException e) {
            journal.distrustDatabase();
        }
    }

    private final class SameRunDataSource extends DriverManagerDataSource {
        SameRunDataSource(String url) {
            super(url);
        }

        @Override
        protected Connection getConnectionFromDriverManager(String url, Properties login) throws SQLException {
            requireSameRun();
            Connection connection = super.getConnectionFromDriverManager(url, login);
            try {
                requireSameRun();
                return connection;
            } catch (SQLException e) {
                connection.close();
                throw e;
            }
        }
    }
}
