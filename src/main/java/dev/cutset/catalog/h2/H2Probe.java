package dev.cutset.catalog.h2;

import dev.cutset.catalog.DatabaseProbe;
import java.io.IOException;
import java.nio.file.FileStore;
import java.nio.file.Files;
import java.sql.SQLException;

/** Looks at H2 and its disk. */
public record H2Probe(H2Pool pool, CatalogFolder folder) implements DatabaseProbe {
    /** Less than a busy second adds to H2's file. */
    private static final long LEAST_FREE_BYTES = 256 << 10;

    @Override
    public void requireReadable() throws SQLException {
        pool.requireRunning();
    }

    @Override
    public void requireRoom() throws IOException {
        FileStore disk = Files.getFileStore(folder.path());
        if (disk.getTotalSpace() > 0 && disk.getUsableSpace() < LEAST_FREE_BYTES) {
            throw new IOException(folder.path() + ": No space left on device");
        }
    }
}
