package dev.cutset.catalog.h2;

import static java.nio.file.StandardOpenOption.APPEND;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import dev.cutset.backend.FileLayer;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * The file {@code copy-<sequence>} in the journal's folder: an H2 database that holds just the batches up to that
 * number, and then a frame with the number and the database's CRC32C. It is never opened in place. It only saves time:
 * the journal is whole without it, so it may be deleted at any moment.
 */
final class KnownGoodCopy {
    private static final String PREFIX = "copy-";
    private static final int TRAILER_BYTES = JournalFrames.HEADER_BYTES + 1 + Integer.BYTES;
    private static final int BUFFER_BYTES = 256 << 10;

    interface DatabaseWriter {
        void writeTo(Path file) throws IOException;
    }

    private final Path folder;
    private final Path temporary;
    private final FileLayer files;
    private boolean renounced;

    KnownGoodCopy(Path folder, FileLayer files) {
        this.folder = folder;
        this.temporary = folder.resolve("copy.tmp");
        this.files = files;
    }

    OptionalLong sequence() throws IOException {
        return NumberedFiles.in(folder, PREFIX).stream()
                .mapToLong(Long::longValue)
                .max();
    }

    /** The earlier copy goes only once this one is durable. */
    void replace(long sequence, DatabaseWriter database) throws IOException {
        try {
            files.create(temporary).close();
            database.writeTo(temporary);
            int crc = checksum(temporary, Files.size(temporary), null);
            try (FileChannel channel = FileChannel.open(temporary, APPEND)) {
                files.write(temporary, channel, JournalFrames.encode(sequence, bytesOf(crc)));
                files.sync(temporary, channel);
            }
            publish(sequence);
        } finally {
            files.delete(temporary);
        }
    }

    private synchronized void publish(long sequence) throws IOException {
        if (renounced) {
            throw new IOException("H2 has failed");
        }
        files.rename(temporary, fileOf(sequence));
        files.syncDirectory(folder);
        deleteBefore(sequence);
    }

    /** Writes the database out, and fails if it is not what was stored. */
    void restore(long sequence, Path database) throws IOException {
        Path file = fileOf(sequence);
        long length = Files.size(file) - TRAILER_BYTES;
        List<ByteBuffer> stored = new ArrayList<>();
        try (FileChannel in = FileChannel.open(file)) {
            JournalFrames.read(Channels.newInputStream(in.position(Math.max(0, length))), PREFIX, (number, crc) -> {
                if (number == sequence) {
                    stored.add(ByteBuffer.wrap(crc));
                }
            });
        }
        try (FileChannel out = FileChannel.open(database, CREATE, TRUNCATE_EXISTING, WRITE)) {
            if (!stored.contains(ByteBuffer.wrap(bytesOf(checksum(file, length, out))))) {
                throw new IOException(file.getFileName() + " fails its checksum");
            }
        }
    }

    private static int checksum(Path file, long length, @Nullable FileChannel copy) throws IOException {
        CRC32C crc = new CRC32C();
        ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
        try (FileChannel in = FileChannel.open(file)) {
            for (long left = length; left > 0; left -= buffer.limit()) {
                if (in.read(buffer.clear().limit((int) Math.min(left, BUFFER_BYTES))) < 0) {
                    throw new EOFException(file.getFileName() + " is cut short");
                }
                crc.update(buffer.flip().duplicate());
                while (copy != null && buffer.hasRemaining()) {
                    copy.write(buffer);
                }
            }
        }
        return (int) crc.getValue();
    }

    private static byte[] bytesOf(int crc) {
        return ByteBuffer.allocate(Integer.BYTES).putInt(crc).array();
    }

    synchronized void deleteBefore(long sequence) throws IOException {
        for (long older : NumberedFiles.in(folder, PREFIX)) {
            if (older < sequence) {
                files.delete(fileOf(older));
            }
        }
    }

    /** Returns once no power loss can bring a copy back. */
    synchronized void delete() throws IOException {
        deleteBefore(Long.MAX_VALUE);
        files.syncDirectory(folder);
    }

    /** Deletes what a process that was killed had begun. */
    void deleteUnfinished() throws IOException {
        files.delete(temporary);
    }

    /** Deletes the copy, and takes no other until {@link #resume}. */
    synchronized void renounce() throws IOException {
        if (!renounced) {
            renounced = true;
            delete();
        }
    }

    synchronized void resume() {
        renounced = false;
    }

    private Path fileOf(long sequence) {
        return NumberedFiles.of(folder, PREFIX, sequence);
    }
}
