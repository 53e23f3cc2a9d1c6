package dev.cutset.catalog.h2;

import static java.nio.file.StandardOpenOption.WRITE;

import dev.cutset.backend.FileLayer;
import dev.cutset.chore.StartRefusedException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Keeps a second process out of the catalog's folder, and remembers whether the last one left it in order. */
final class FolderGuard implements Closeable {
    /** Closing any channel to a file drops the process's lock on it, so a second one must never be opened. */
    private static final Set<Path> LOCKED_HERE = ConcurrentHashMap.newKeySet();

    private final Path folder;
    private final Path running;
    private final Path database;
    private final Path distrusted;
    private final FileLayer files;
    private final FileChannel lock;
    private volatile boolean wasClosedCleanly;
    private volatile boolean trusted;

    FolderGuard(Path folder, Path journalFolder, Path database, FileLayer files) throws IOException {
        this.running = journalFolder.resolve("running");
        this.database = database;
        this.distrusted = Path.of(database + ".unclean");
        this.files = files;
        files.ensureDirectories(journalFolder);
        this.folder = folder.toRealPath();
        keepPrivate(folder);
        this.lock = lock(this.folder);
        this.wasClosedCleanly = !Files.exists(running);
        this.trusted = wasClosedCleanly;
        try {
            setDistrustedDatabaseAside();
            files.replace(running, journalFolder.resolve("running.tmp"), new byte[0]);
        } catch (IOException e) {
            unlock();
            throw e;
        }
    }

    /** The catalog holds the secrets of access keys. */
    private static void keepPrivate(Path folder) throws IOException {
        PosixFileAttributeView view = Files.getFileAttributeView(folder, PosixFileAttributeView.class);
        if (view != null) {
            view.setPermissions(PosixFilePermissions.fromString("rwx------"));
        }
    }

    private static FileChannel lock(Path folder) throws IOException {
        if (LOCKED_HERE.add(folder)) {
            boolean locked = false;
            try {
                FileChannel channel = FileChannel.open(folder.resolve("lock"), StandardOpenOption.CREATE, WRITE);
                locked = channel.tryLock() != null;
                if (locked) {
                    return channel;
                }
                channel.close();
            } finally {
                if (!locked) {
                    LOCKED_HERE.remove(folder);
                }
            }
        }
        throw new StartRefusedException("Another Cutset process is using the data folder " + folder.getParent()
                + ". Stop it, or give this one its own cutset.data-dir.");
    }

    /** It is kept until the journal has proved readable. */
    private void setDistrustedDatabaseAside() throws IOException {
        if (!wasClosedCleanly && Files.exists(database)) {
            if (Files.exists(distrusted)) {
                Files.delete(database);
            } else {
                Files.move(database, distrusted);
            }
        }
    }

    void discardDatabase() throws IOException {
        wasClosedCleanly = false;
        trusted = false;
        setDistrustedDatabaseAside();
    }

    boolean wasClosedCleanly() {
        return wasClosedCleanly;
    }

    /** From now on, even a clean stop leaves a database that the next start will not trust. */
    void distrust() {
        trusted = false;
    }

    void markRestored() throws IOException {
        trusted = true;
        deleteDiscarded();
    }

    void deleteDiscarded() throws IOException {
        Files.deleteIfExists(distrusted);
    }

    @Override
    public void close() throws IOException {
        try {
            if (trusted) {
                if (Files.exists(database)) {
                    try (FileChannel channel = FileChannel.open(database, WRITE)) {
                        channel.force(true);
                    }
                    files.syncDirectory(folder);
                }
                files.delete(running);
            }
        } finally {
            unlock();
        }
    }

    private void unlock() throws IOException {
        try {
            lock.close();
        } finally {
            LOCKED_HERE.remove(folder);
        }
    }
}
