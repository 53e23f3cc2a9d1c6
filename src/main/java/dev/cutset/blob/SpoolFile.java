package dev.cutset.blob;

import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.cutset.blob.StoreException.StoreProblem;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Bytes that are nowhere else for now. The file is made at the first byte and loses its name at once, so a crash leaves
 * nothing behind. What is read back is held to a checksum.
 */
public final class SpoolFile {
    public record SpooledRun(long position, long length, int crc) {}

    private final SpoolFolder folder;
    private final CRC32C openRunCrc = new CRC32C();
    private @Nullable FileChannel file;
    private long openRunStart;
    private long size;

    SpoolFile(SpoolFolder folder) {
        this.folder = folder;
    }

    /** Adds to the open run, which a failure leaves as it was. */
    public void append(ByteBuffer bytes) throws IOException {
        if (file == null) {
            file = create();
        }
        folder.requireRoomFor(bytes.remaining());
        ByteBuffer rest = bytes.slice();
        while (rest.hasRemaining()) {
            file.write(rest, size + rest.position());
        }
        size += rest.limit();
        folder.count(rest.limit());
        openRunCrc.update(rest.flip());
    }

    private FileChannel create() throws IOException {
        Path path = Files.createTempFile(folder.path(), "cutset-", ".spool");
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
        targets.forEach(new RunReader(run)::fill);
    }

    /** Closing the stream {@linkplain #clear clears} the file. */
    public InputStream stream(SpooledRun run) {
        return new RunReader(run);
    }

    /** Holds back the last bytes of a run that fails its checksum. */
    private final class RunReader extends InputStream {
        private final SpooledRun run;
        private final CRC32C crc = new CRC32C();
        private long done;

        RunReader(SpooledRun run) {
            this.run = run;
        }

        void fill(ByteBuffer target) {
            ByteBuffer rest = target.slice();
            try {
                while (rest.hasRemaining()) {
                    if (Objects.requireNonNull(file).read(rest, run.position() + done + rest.position()) < 0) {
                        throw new EOFException("it is cut short");
                    }
                }
                done += rest.limit();
                crc.update(rest.flip());
                if (done >= run.length() && (int) crc.getValue() != run.crc()) {
                    throw new IOException("it fails its checksum");
                }
            } catch (IOException e) {
                throw new StoreException(
                        StoreProblem.UNAVAILABLE, "The gateway cannot read its spool file back: " + e.getMessage(), e);
            }
        }

        @Override
        public int read(byte[] into, int offset, int length) {
            int count = (int) Math.min(length, run.length() - done);
            fill(ByteBuffer.wrap(into, offset, count));
            return count == 0 && length > 0 ? -1 : count;
        }

        @Override
        public int read() {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
        }

        @Override
        public void close() {
            clear();
        }
    }

    /** Discards everything, and frees the file. The spool can be used again. */
    public void clear() {
        FileChannel used = file;
        file = null;
        folder.count(-size);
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
