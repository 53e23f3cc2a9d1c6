package dev.cutset.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.lang.reflect.Field;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import javax.sql.DataSource;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.h2.mvstore.FileStore;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.MVStoreException;

/** The ways in which H2 ends without its latest commits. */
public enum H2Shutdown {
    /** As when its disk is full: it stops writing, but its connections go on answering. */
    WRITE_FAILS_IN_ITS_OWN_THREAD,
    /** Its file is closed, and its connections still call themselves valid. */
    WRITE_FAILS_IN_A_QUERY,
    ALL_CONNECTIONS_END;

    public void strike(DataSource database) {
        try (Connection connection = database.getConnection();
                Statement statement = connection.createStatement()) {
            MVStore store = storeOf(connection);
            Runnable panic = () -> assertThatThrownBy(() -> store.panic(new IOException("Input/output error")))
                    .isInstanceOf(MVStoreException.class);
            switch (this) {
                case WRITE_FAILS_IN_ITS_OWN_THREAD ->
                    CompletableFuture.runAsync(panic, commitThreadOf(store)).join();
                case WRITE_FAILS_IN_A_QUERY -> panic.run();
                case ALL_CONNECTIONS_END -> statement.execute("shutdown immediately");
            }
        } catch (SQLException closedUnderIt) {
            assertThat(closedUnderIt.getErrorCode()).isIn(50_000, 90_098, 90_121);
        }
    }

    public static MVStore storeOf(Connection connection) throws SQLException {
        SessionLocal session =
                (SessionLocal) connection.unwrap(JdbcConnection.class).getSession();
        return session.getDatabase().getStore().getMvStore();
    }

    public static Executor commitThreadOf(MVStore store) {
        try {
            Field executor = FileStore.class.getDeclaredField("serializationExecutor");
            executor.setAccessible(true);
            return (Executor) executor.get(store.getFileStore());
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("H2 has changed", e);
        }
    }
}
