package dev.cutset.catalog.postgres;

import com.zaxxer.hikari.HikariDataSource;
import com.zaxxer.hikari.SQLExceptionOverride;
import dev.cutset.catalog.PostgresSettings;
import dev.cutset.chore.StartRefusedException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Objects;
import java.util.Properties;
import javax.sql.DataSource;
import org.springframework.boot.jdbc.autoconfigure.DataSourceProperties;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** How a gateway connects to PostgreSQL: with a limit on every wait, and whatever the server's own defaults are. */
public record PostgresServer(DataSourceProperties database, PostgresSettings settings) {
    static final String APPLICATION = "cutset";
    static final String READ_ONLY = "25006";

    /** Short, so that a host that is switched off leaves time to try the next. */
    private static final int CONNECT_LIMIT_SECONDS = 3;

    /** Whether a server refused a change as read-only, or the driver found only such servers. */
    public static boolean saysNoPrimary(SQLException failure) {
        String state = failure.getSQLState();
        return READ_ONLY.equals(state)
                || ("08001".equals(state)
                        && String.valueOf(failure.getMessage()).contains("targetServerType"));
    }

    public static boolean isNamedBy(DataSourceProperties database) {
        return database.getUrl() != null && database.getUrl().startsWith("jdbc:postgresql:");
    }

    public HikariDataSource newPool() {
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(url());
        pool.setUsername(database.getUsername());
        pool.setPassword(database.getPassword());
        pool.setDataSourceProperties(driverProperties());
        // Under a stricter level, a writer that had waited for the head row would be refused it.
        pool.setTransactionIsolation("TRANSACTION_READ_COMMITTED");
        // A prepared statement keeps its plan, and one made while a table was small would go on reading all of it.
        // The penalty on such plans would in turn make the server compile every query that has no other.
        pool.setConnectionInitSql("""
                set idle_in_transaction_session_timeout = %s;
                set enable_seqscan = off;
                set jit = off;
                set lock_timeout = %s;
                set statement_timeout = %s;
                select set_config('synchronous_commit', 'on', false) where current_setting('synchronous_commit') = 'off'
                """.formatted(
                        settings.silenceLimit().toMillis(),
                        settings.lockLimit().toMillis(),
                        settings.timeout().toMillis()));
        pool.setExceptionOverride(new SQLExceptionOverride() {
            @java.lang.Override
            public SQLExceptionOverride.Override adjudicate(SQLException failure) {
                if (!saysNoPrimary(failure)) {
                    return SQLExceptionOverride.Override.CONTINUE_EVICT;
                }
                // The other connections lead to the same server, and new ones look for the primary.
                pool.getHikariPoolMXBean().softEvictConnections();
                return SQLExceptionOverride.Override.MUST_EVICT;
            }
        });
        return pool;
    }

    /** Connections without the session's limits: Flyway holds its lock in a transaction that stays idle. */
    public DataSource unpooled() {
        DriverManagerDataSource source = new DriverManagerDataSource(url(), driverProperties());
        source.setUsername(database.getUsername());
        source.setPassword(database.getPassword());
        return source;
    }

    private Properties driverProperties() {
        Properties properties = new Properties();
        properties.setProperty("ApplicationName", APPLICATION);
        properties.setProperty(
                "socketTimeout", Long.toString(settings.socketLimit().toSeconds()));
        properties.setProperty("tcpKeepAlive", "true");
        // Not even to read: a standby may lack writes that have been acknowledged.
        properties.setProperty("targetServerType", "primary");
        properties.setProperty("connectTimeout", Integer.toString(CONNECT_LIMIT_SECONDS));
        // An error's detail can quote a row, and rows hold secrets.
        properties.setProperty("logServerErrorDetail", "false");
        return properties;
    }

    /** Ends the start, in plain words, unless this database can hold the catalog. */
    public void requireUsable() {
        try (Connection connection = unpooled().getConnection();
                Statement statement = connection.createStatement();
                ResultSet facts = statement.executeQuery("""
                        select current_setting('server_encoding'), current_setting('transaction_read_only') = 'on',
                        to_regclass('head') is not null or has_schema_privilege(current_schema(), 'create')""")) {
            facts.next();
            if (!List.of("UTF8", "SQL_ASCII").contains(facts.getString(1))) {
                throw new StartRefusedException(name() + " has the encoding " + facts.getString(1)
                        + ", which cannot hold all metadata. Create it with: createdb -E UTF8 -T template0");
            }
            if (facts.getBoolean(2)) {
                throw new StartRefusedException(readOnly());
            }
            if (!facts.getBoolean(3)) {
                throw new StartRefusedException(
                        name() + " does not let this user create tables. Make the user the owner of the database.");
            }
        } catch (SQLException e) {
            throw new StartRefusedException(explain(e), e);
        }
    }

    private String readOnly() {
        return name() + " is read-only. Point spring.datasource.url at the primary.";
    }

    private String explain(SQLException failure) {
        if (saysNoPrimary(failure)) {
            return readOnly();
        }
        String said = String.valueOf(failure.getMessage())
                .replace(url(), address())
                .replaceFirst("^FATAL: ", "")
                .replaceFirst("\\.?$", ".");
        return switch (Objects.requireNonNullElse(failure.getSQLState(), "")) {
            case "28P01", "28000", "08004" ->
                name() + " refused the login: " + said
                        + " Check spring.datasource.username and spring.datasource.password, and pg_hba.conf.";
            case "3D000" -> name() + " does not exist. Create it with createdb, or correct spring.datasource.url.";
            default -> name() + " cannot be reached: " + said + " Check spring.datasource.url.";
        };
    }

    private String name() {
        return "The PostgreSQL database " + address();
    }

    /** Without whatever may hold a password. */
    private String address() {
        return url().replaceFirst("\\?.*", "").replaceFirst("//.*@", "//");
    }

    private String url() {
        return Objects.requireNonNull(database.getUrl());
    }
}
