package dev.cutset.backend.directory;

import dev.cutset.backend.FileLayer;
import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Appends to a file past the page cache, which large shards would only flood. It holds back the bytes that do not fill
 * a block.
 */
final class DirectAppends implements Closeable {
    private final FileLayer files;
    private final Path file;
    private final FileChannel channel;
    private byte[] heldBack = new byte[0];
    private long writtenBytes;
    private boolean handedOver;

    private DirectAppends(FileLayer files, Path file, FileChannel channel) {
        this.files = files;
        this.file = file;
        this.channel = channel;
    }

    /** Null if the file system cannot do it. */
    static @Nullable DirectAppends toEmpty(FileLayer files, Path file) {
        try {
            return new DirectAppends(files, file, files.openDirect(file, StandardOpenOption.WRITE));
        } catch (IOException | UnsupportedOperationException e) {
            return null;
        }
    }

    /**
     * Returns how many of the bytes it took. Fewer than all means that it had no memory, or that a write failed. Only an
     * ordinary write of the rest can tell whether the disk is to blame, or a file system that wants other blocks.
     */
    long append(MemorySegment bytes) {
        long taken = 0;
        try (AlignedBuffer staging = AlignedBuffer.tryBorrow()) {
            if (staging == null) {
                return 0;
            }
            ByteBuffer blocks = staging.bytes();
            while (taken < bytes.byteSize()) {
                blocks.clear().put(heldBack);
                long count = Math.min(blocks.remaining(), bytes.byteSize() - taken);
                blocks.put(bytes.asSlice(taken, count).asByteBuffer());
                byte[] rest = new byte[blocks.position() % AlignedBuffer.BLOCK_BYTES];
                int whole = blocks.position() - rest.length;
                blocks.get(whole, rest);
                files.write(file, channel, blocks.position(0).limit(whole));
                writtenBytes += whole;
                heldBack = rest;
                taken += count;
            }
        } catch (IOException e) {
            LoggerFactory.getLogger(DirectAppends.class).debug("A direct write to {} failed", file, e);
        }
        return taken;
    }

    boolean isHandedOver() {
        return handedOver;
    }

    /** Writes what is held back through an ordinary channel, and leaves that at the end of the bytes taken. */
    void handOverTo(FileChannel ordinary) throws IOException {
        handedOver = true;
        files.write(file, ordinary.position(writtenBytes), ByteBuffer.wrap(heldBack));
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }
}
