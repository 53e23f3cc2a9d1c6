package dev.cutset.backend.directory;

import dev.cutset.backend.FileLayer;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/** Reads the long runs of a large shard past the page cache, and leaves all else, and every failure, to the ordinary way. */
final class DirectSource implements ShardSource {
    private static final int MIN_RUN_BYTES = 24 << 10;

    private final FileLayer files;
    private final Path file;
    private final ShardSource ordinary;
    private @Nullable FileChannel channel;
    private boolean decided;

    private DirectSource(FileLayer files, Path file, ShardSource ordinary) {
        this.files = files;
        this.file = file;
        this.ordinary = ordinary;
    }

    static ShardSource ifWanted(FileLayer files, Path file, ShardSource ordinary) {
        return files.wantsDirect() ? new DirectSource(files, file, ordinary) : ordinary;
    }

    @Override
    public long size() throws IOException {
        return ordinary.size();
    }

    @Override
    public void expect(long position, long length) throws IOException {
        if (length < MIN_RUN_BYTES) {
            ordinary.expect(position, length);
        }
    }

    @Override
    public void read(long position, MemorySegment target) throws IOException {
        FileChannel direct = target.byteSize() < MIN_RUN_BYTES || position < 0 ? null : directChannel();
        if (direct == null || !fill(direct, position, target)) {
            ordinary.read(position, target);
        }
    }

    private @Nullable FileChannel directChannel() throws IOException {
        synchronized (this) {
            if (decided) {
                return channel;
            }
        }
        // Not under the lock: a disk that hangs must not hold up a close.
        FileChannel opened = ordinary.size() < AlignedBuffer.MIN_DIRECT_FILE_BYTES ? null : open();
        synchronized (this) {
            if (!decided) {
                decided = true;
                channel = opened;
                return opened;
            }
        }
        if (opened != null) {
            opened.close();
        }
        return directChannel();
    }

    private @Nullable FileChannel open() {
        try {
            return files.openDirect(file, StandardOpenOption.READ);
        } catch (IOException | UnsupportedOperationException e) {
            return null;
        }
    }

    private static boolean fill(FileChannel direct, long position, MemorySegment target) {
        try (AlignedBuffer staging = AlignedBuffer.tryBorrow()) {
            if (staging == null) {
                return false;
            }
            ByteBuffer blocks = staging.bytes();
            for (long done = 0; done < target.byteSize(); ) {
                int skipped = (int) ((position + done) % AlignedBuffer.BLOCK_BYTES);
                int count = (int) Math.min(blocks.capacity() - skipped, target.byteSize() - done);
                blocks.clear()
                        .limit(Math.ceilDiv(skipped + count, AlignedBuffer.BLOCK_BYTES) * AlignedBuffer.BLOCK_BYTES);
                if (direct.read(blocks, position + done - skipped) < skipped + count) {
                    return false;
                }
                target.asSlice(done, count)
                        .asByteBuffer()
                        .put(blocks.position(skipped).limit(skipped + count));
                done += count;
            }
            return true;
        } catch (IOException e) {
            return false;
        }
    }

    @Override
    public void close() throws IOException {
        FileChannel opened;
        synchronized (this) {
            decided = true;
            opened = channel;
            channel = null;
        }
        try (ordinary) {
            if (opened != null) {
                opened.close();
            }
        }
    }
}
