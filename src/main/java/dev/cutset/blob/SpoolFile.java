package dev.cutset.blob;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.cutset.blob.StoreException.StoreProblem;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Where a parked transfer keeps bytes that are nowhere else: one stripe's at most. The file is made at the first byte and
 * loses its name at once, so a crash leaves nothing behind. What is read back is held to a checksum.
 */
public final class SpoolFile {
    public record SpooledRun(long position, long length, int crc) {}

    private final Path folder;
    private final AtomicLong totalBytes;
    private final CRC32C openRunCrc = new CRC32C();
    private @Nullable FileChannel file;
    private long openRunStart;
    private long size;

    SpoolFile(Path folder, AtomicLong totalBytes) {
        this.folder = folder;
        this.totalBytes = totalBytes;
    }

    /** Adds to the open run, which a failure leaves as it was. */
    public void append(ByteBuffer bytes) throws IOException {
        if (file == null) {
            file = create();
        }
        ByteBuffer rest = bytes.slice();
        while (rest.hasRemaining()) {
            file.write(rest, size + rest.position());
        }
        size += rest.limit();
        totalBytes.addAndGet(rest.limit());
        openRunCrc.update(rest.flip());
    }

    private FileChannel create() throws IOException {
        Path path = Files.createTempFile(folder, "cutset-", ".spool");
        try {
            return FileChannel.open(path, READ, WRITE, DELETE_ON_CLOSE);
        } catch (IOException e) {
            Files.deleteIfExists(path);
            throw e;
        }
    }

    /** All that was appended since the last run ended. */
    public SpooledRun endRun() {
        SpooledRun run = new SpooledRun(openRunStart, size - openRunStart, (int) openRunCrc.getValue());
        openRunStart = size;
        openRunCrc.reset();
        return run;
    }

    /** Fills the targets, which together have the run's length. */
    public void read(SpooledRun run, List<ByteBuffer> targets) {
        CRC32C crc = new CRC32C();
        long position = run.position();
        try {
            for (ByteBuffer target : targets) {
                ByteBuffer rest = target.slice();
                while (rest.hasRemaining()) {
                    if (Objects.requireNonNull(file).read(rest, position + rest.position()) < 0) {
                        throw new EOFException("it is cut short");
                    }
                }
                position += rest.limit();
                crc.update(rest.flip());
            }
            if ((int) crc.getValue() != run.crc()) {
                throw new IOException("it fails its checksum");
            }
        } catch (IOException e) {
            throw new StoreException(
                    StoreProblem.UNAVAILABLE, "The gateway cannot read its spool file back: " + e.getMessage(), e);
        }
    }

    /** Discards everything, and frees the file. The spool can be used again. */
    public void clear() {
        FileChannel used = file;
        file = null;
        totalBytes.addAndGet(-size);
        size = 0;
        openRunStart = 0;
        openRunCrc.reset();
        try {
            if (used != null) {
                used.close();
            }
        } catch (IOException e) {
            // Nothing in it is wanted.
        }
    }
}
