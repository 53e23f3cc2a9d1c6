package dev.cutset.catalog.h2;

import dev.cutset.backend.FileLayer;
import dev.cutset.chore.StartRefusedException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;

/** Where H2 and its journal lie. */
public record CatalogFolder(Path path) {
    /** An eighth of the heap. H2's own 16 MiB holds the rows of only some thousands of objects. */
    private static final long CACHE_KIB = Math.min(Runtime.getRuntime().maxMemory() / 8, 1L << 30) >> 10;

    public static CatalogFolder under(String dataDir) {
        return new CatalogFolder(Path.of(dataDir).toAbsolutePath().normalize().resolve("catalog"));
    }

    public boolean holdsCatalog() {
        return Files.isDirectory(path.resolve("journal")) || Files.exists(databaseFile());
    }

    public Journal openJournal(FileLayer files) {
        try {
            return Journal.open(path, databaseFile(), files);
        } catch (IOException e) {
            throw new StartRefusedException("The catalog's folder " + path + " cannot be used: " + e, e);
        }
    }

    /**
     * H2's file is not trusted after a crash, so it keeps old pages for a second only. Keeping none, and compacting at
     * shutdown, have both corrupted files that were closed cleanly.
     */
    public String h2Url() {
        if (path.toString().contains(";")) {
            throw new StartRefusedException("cutset.data-dir has a semicolon in its path, which H2 cannot open");
        }
        return "jdbc:h2:file:" + path.resolve("cutset")
                + ";RETENTION_TIME=1000;MAX_COMPACT_TIME=0;DB_CLOSE_ON_EXIT=FALSE;TRACE_LEVEL_FILE=0;QUERY_CACHE_SIZE=128;CACHE_SIZE="
                + CACHE_KIB;
    }

    /** Renames the folder, so that no later start takes it for the current catalog, and returns its new path. */
    public Path setAside(FileLayer files) throws IOException {
        Path aside = path.resolveSibling("catalog-moved");
        for (int number = 2; Files.exists(aside); number++) {
            aside = path.resolveSibling("catalog-moved-" + number);
        }
        files.rename(path, aside);
        files.syncDirectory(Objects.requireNonNull(path.getParent()));
        return aside;
    }

    private Path databaseFile() {
        return path.resolve("cutset.mv.db");
    }
}
