package dev.cutset.access;

import static java.nio.file.StandardCopyOption.REPLACE_EXISTING;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Deque;
import java.util.Objects;
import java.util.Set;

/**
 * A file of lines that moves to {@code name.1} when it is full, while that one moves to {@code name.2}, and so on. It is
 * opened anew for each batch of lines, so another program may move it away at any time.
 */
record RotatingFile(Path path, long maxBytes, int maxFiles) {
    /** Fails if the file cannot be written. */
    void create() throws IOException {
        Files.createDirectories(Objects.requireNonNull(path.toAbsolutePath().getParent()));
        open().close();
    }

    /** Takes each line from the queue once it is written. After a failure, the queue holds the others. */
    void append(Deque<byte[]> lines) throws IOException {
        while (!lines.isEmpty()) {
            try (FileChannel file = open()) {
                fill(file, lines);
            }
            if (!lines.isEmpty()) {
                rotate();
            }
        }
    }

    private void fill(FileChannel file, Deque<byte[]> lines) throws IOException {
        long start = endLastLine(file);
        int count = 0;
        int batchBytes = 0;
        for (byte[] line : lines) {
            if (start + batchBytes > 0 && start + batchBytes + line.length > maxBytes) {
                break;
            }
            count++;
            batchBytes += line.length;
        }
        ByteBuffer batch = ByteBuffer.allocate(batchBytes);
        lines.stream().limit(count).forEach(batch::put);
        batch.flip();
        try {
            while (batch.hasRemaining()) {
                file.write(batch, start + batch.position());
            }
        } catch (IOException e) {
            file.truncate(start); // The lines will be written again.
            throw e;
        }
        for (int i = 0; i < count; i++) {
            lines.removeFirst();
        }
    }

    /** A crash may have left half a line, which must not spoil the next. Returns the file's size. */
    private static long endLastLine(FileChannel file) throws IOException {
        long size = file.size();
        ByteBuffer last = ByteBuffer.allocate(1);
        boolean torn = size > 0 && file.read(last, size - 1) == 1 && last.get(0) != '\n';
        return torn ? size + file.write(ByteBuffer.wrap(new byte[] {'\n'}), size) : size;
    }

    private void rotate() throws IOException {
        int firstFree = 1;
        while (firstFree < maxFiles && Files.exists(numbered(firstFree))) {
            firstFree++;
        }
        for (int number = firstFree; number > 0; number--) {
            Files.move(number == 1 ? path : numbered(number - 1), numbered(number), REPLACE_EXISTING);
        }
    }

    private Path numbered(int number) {
        return path.resolveSibling(path.getFileName() + "." + number);
    }

    private FileChannel open() throws IOException {
        return FileChannel.open(
                path,
                Set.of(CREATE, READ, WRITE),
                PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-r-----")));
    }
}
