package dev.cutset.catalog.h2;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.RandomAccessStore;

/** The open database's file, through H2's storage engine: SQL has no way to copy or shrink it while it is in use. */
final class H2File {
    /** How much one call of {@link #shrink} rewrites, and then moves. */
    static final int SHRINK_STEP_BYTES = 16 << 20;

    private static final int TARGET_FILL_PERCENT = 90;

    /** Commits that H2 may have begun without writing them: one under way, and four in its queue. */
    private static final int UNWRITTEN_COMMITS = 5;

    private final Connection connection;
    private final MVStore store;

    H2File(Connection connection) throws SQLException {
        this.connection = connection;
        SessionLocal session =
                (SessionLocal) connection.unwrap(JdbcConnection.class).getSession();
        this.store = session.getDatabase().getStore().getMvStore();
    }

    /**
     * H2's housekeeping can overtake its queued commits, find the last written chunk unused, and free it. The first of
     * those commits then misses that chunk, and shuts H2 down. This keeps a chunk until they are all written.
     */
    void keepChunksForQueuedCommits() {
        store.setVersionsToKeep(UNWRITTEN_COMMITS);
    }

    /** The number of the last committed batch. */
    long sequence() throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet head = statement.executeQuery("select sequence from head")) {
            return head.next() ? head.getLong(1) : -1;
        }
    }

    long bytes() {
        return store.getFileStore().size();
    }

    /** H2's estimate of the pages that are in use. */
    long liveBytes() {
        return bytes() * store.getFillRate() / 100 * store.getFileStore().getChunksFillRate() / 100;
    }

    /** H2 shuts itself down when the disk is full, so nothing optional may fill it. */
    boolean hasRoomFor(long bytes) throws IOException {
        return Files.getFileStore(Path.of(store.getFileStore().getFileName())).getUsableSpace()
                > bytes + 4L * SHRINK_STEP_BYTES;
    }

    FrozenStore pin() {
        return new FrozenStore(store);
    }

    /**
     * Gathers the pages in use and moves them to the front. These are the steps of H2's own housekeeping, which gives up
     * early. Unlike its compaction at shutdown, they respect the retention time, so the space is free a call later.
     */
    void shrink() {
        store.compact(TARGET_FILL_PERCENT, SHRINK_STEP_BYTES);
        for (int commit = 0; commit <= UNWRITTEN_COMMITS; commit++) {
            store.setStoreVersion(store.getStoreVersion()); // chunks are found to be dead only in a commit
            store.commit();
        }
        ((RandomAccessStore) store.getFileStore()).compactMoveChunks(TARGET_FILL_PERCENT, SHRINK_STEP_BYTES, store);
    }
}
