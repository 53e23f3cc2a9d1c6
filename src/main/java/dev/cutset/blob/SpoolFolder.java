package dev.cutset.blob;

import dev.cutset.backend.BufferSettings;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongFunction;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.stereotype.Component;

/** Where bytes wait that no buffer should hold: those of slow clients, and bodies whose size is not known yet. */
@Component
public final class SpoolFolder {
    private static final long MAX_RESERVE_BYTES = 1L << 30;

    public static final class SpoolFullException extends IOException {
        SpoolFullException() {
            super("its disk is nearly full");
        }
    }

    private final Path path;
    private final ToLongFunction<Path> spareBytes;
    private final AtomicLong heldBytes = new AtomicLong();

    @Autowired
    SpoolFolder(BufferSettings settings) {
        this(
                Path.of(settings.spoolDir().isBlank() ? System.getProperty("java.io.tmpdir") : settings.spoolDir()),
                SpoolFolder::spareBytesIn);
    }

    public SpoolFolder(Path path, ToLongFunction<Path> spareBytes) {
        this.path = path;
        this.spareBytes = spareBytes;
    }

    /** The catalog may live on the same disk, so a tenth of it, or a gibibyte if that is less, is left free. */
    private static long spareBytesIn(Path folder) {
        File disk = folder.toFile();
        return disk.getUsableSpace() - Math.min(MAX_RESERVE_BYTES, disk.getTotalSpace() / 10);
    }

    public Path path() {
        return path;
    }

    public SpoolFile newFile() {
        return new SpoolFile(this);
    }

    public long heldBytes() {
        return heldBytes.get();
    }

    void requireRoomFor(long bytes) throws SpoolFullException {
        if (spareBytes.applyAsLong(path) < bytes) {
            throw new SpoolFullException();
        }
    }

    void count(long bytes) {
        heldBytes.addAndGet(bytes);
    }
}
