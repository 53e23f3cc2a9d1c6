package dev.cutset.backend;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.OpenOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Objects;

/** Every file operation that durability rests on, so that a test can drop whatever was not synced. */
public interface FileLayer {
    FileLayer REAL = new FileLayer() {};

    /** For {@code cutset.io.direct: false}. */
    FileLayer CACHED = new FileLayer() {
        @Override
        public boolean wantsDirect() {
            return false;
        }
    };

    /** Opens an empty file for writing. */
    default FileChannel create(Path file) throws IOException {
        return FileChannel.open(file, CREATE, TRUNCATE_EXISTING, WRITE);
    }

    /** Whether large shards should pass by the page cache, where the file system lets them. */
    default boolean wantsDirect() {
        return true;
    }

    /** Opens a file for reads or writes of whole blocks that pass by the page cache. Not every file system can. */
    default FileChannel openDirect(Path file, OpenOption access) throws IOException {
        return FileChannel.open(file, access, directOption());
    }

    default void write(Path file, FileChannel channel, ByteBuffer bytes) throws IOException {
        while (bytes.hasRemaining()) {
            channel.write(bytes);
        }
    }

    /** Makes a file's content and length durable, but not its name. */
    default void sync(Path file, FileChannel channel) throws IOException {
        channel.force(false);
    }

    /** Makes the names in a directory durable. */
    default void syncDirectory(Path directory) throws IOException {
        try (FileChannel channel = FileChannel.open(directory, READ)) {
            channel.force(true);
        }
    }

    default void rename(Path from, Path to) throws IOException {
        Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
    }

    default void createDirectory(Path directory) throws IOException {
        Files.createDirectory(directory);
    }

    default boolean delete(Path file) throws IOException {
        return Files.deleteIfExists(file);
    }

    /** Leaves a directory in an existing parent with a durable name, whoever made it. */
    default void ensureDirectory(Path directory) throws IOException {
        try {
            createDirectory(directory);
        } catch (FileAlreadyExistsException e) {
            if (!Files.isDirectory(directory)) {
                throw e;
            }
        }
        syncDirectory(parentOf(directory));
    }

    /** Like {@link #ensureDirectory}, and makes the missing parents too. */
    default void ensureDirectories(Path directory) throws IOException {
        Path parent = directory.toAbsolutePath().getParent();
        if (parent != null && !Files.isDirectory(directory)) {
            ensureDirectories(parent);
            ensureDirectory(directory);
        }
    }

    /** Replaces a small file, whole or not at all. */
    default void replace(Path file, Path temporary, byte[] content) throws IOException {
        try {
            try (FileChannel channel = create(temporary)) {
                write(temporary, channel, ByteBuffer.wrap(content));
                sync(temporary, channel);
            }
            rename(temporary, file);
        } catch (IOException | RuntimeException e) {
            delete(temporary);
            throw e;
        }
        syncDirectory(parentOf(file));
    }

    /** The JDK exports it for this use, but javac warns of any mention of its package. */
    private static OpenOption directOption() {
        try {
            return (OpenOption) Class.forName("com.sun.nio.file.ExtendedOpenOption")
                    .getField("DIRECT")
                    .get(null);
        } catch (ReflectiveOperationException e) {
            throw new UnsupportedOperationException("This Java has no direct I/O", e);
        }
    }

    private static Path parentOf(Path path) {
        return Objects.requireNonNull(path.toAbsolutePath().getParent());
    }
}
