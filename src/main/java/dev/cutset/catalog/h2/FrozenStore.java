package dev.cutset.catalog.h2;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.NonWritableChannelException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.UUID;
import org.h2.mvstore.FileStore;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.tx.TransactionStore;
import org.h2.store.fs.FakeFileChannel;
import org.h2.store.fs.FileBaseDefault;
import org.h2.store.fs.FilePath;
import org.h2.store.fs.disk.FilePathDisk;
import org.jspecify.annotations.Nullable;

/**
 * H2's file as it was at one moment, readable while H2 goes on writing.
 *
 * <p>H2 never changes a page: it writes new ones, in chunks. While this is open it puts them only at the end of the
 * file, and keeps the old ones. The file's header as of {@link #freeze}, and its bytes up to the end of the chunk that
 * was written then, are therefore a whole database that stands still.
 */
final class FrozenStore implements AutoCloseable {
    private static final int BLOCK_BYTES = 4096;
    private static final int HEADER_BYTES = 2 * BLOCK_BYTES;
    private static final int CHUNK_FOOTER_BYTES = 128;

    /** H2 cuts unused space off the end of its file once that is one percent of it. */
    private static final int MAX_SLACK_PERCENT = 2;

    private final MVStore live;
    private final MVStore.TxCounter pin;
    private @Nullable FrozenPath frozen;
    private boolean closed;

    FrozenStore(MVStore live) {
        this.live = live;
        live.executeFilestoreOperation(() -> live.setReuseSpace(false));
        this.pin = live.registerVersionUsage();
    }

    /** Fixes the moment. No transaction may be changing anything during the call. */
    synchronized void freeze() {
        if (closed) {
            return;
        }
        // Waits for a commit that H2 began earlier, and leaves a change, so that the next one writes a chunk.
        live.executeFilestoreOperation(() -> live.setStoreVersion(live.getStoreVersion()));
        live.commit();
        live.executeFilestoreOperation(() -> {
            FileStore<?> file = live.getFileStore();
            long version = file.lastChunkVersion();
            frozen = new FrozenPath(version, file.readFully(null, 0, HEADER_BYTES), endOfChunk(version));
        });
    }

    /** Looks for the chunk's footer at the end of the file, and returns 0 if it is not there. */
    private long endOfChunk(long version) {
        FileStore<?> file = live.getFileStore();
        long least = Math.max(HEADER_BYTES, file.size() / 100 * (100 - MAX_SLACK_PERCENT) - 2L * BLOCK_BYTES);
        for (long end = file.size(); end > least; end -= BLOCK_BYTES) {
            ByteBuffer bytes = file.readFully(null, end - CHUNK_FOOTER_BYTES, CHUNK_FOOTER_BYTES);
            String footer = StandardCharsets.ISO_8859_1.decode(bytes).toString();
            if (footer.startsWith("chunk:") && footer.contains(",version:" + Long.toHexString(version) + ",")) {
                return end;
            }
        }
        return 0;
    }

    /** Writes the pages that were in use into a new, cleanly closed file. H2 checks each one's address as it reads. */
    void copyTo(Path target) throws IOException {
        FrozenPath source = frozenPath();
        FilePath.register(source);
        try {
            requireSettled(source);
            MVStore.compact(source.name, target.toString(), false, null);
        } finally {
            FilePath.unregister(source);
        }
    }

    private synchronized FrozenPath frozenPath() throws IOException {
        if (frozen == null || frozen.length == 0) {
            throw new IOException("H2's file does not end with its last commit");
        }
        return frozen;
    }

    /** H2 falls back to an older version without a word, and has an undo log for each unfinished transaction. */
    private static void requireSettled(FrozenPath source) throws IOException {
        try (MVStore store =
                new MVStore.Builder().fileName(source.name).readOnly().open()) {
            if (store.getFileStore().lastChunkVersion() != source.version) {
                throw new IOException("H2 cannot read back its last commit");
            }
            if (store.getMapNames().stream()
                    .anyMatch(map -> map.startsWith(TransactionStore.UNDO_LOG_NAME_PREFIX) && store.hasData(map))) {
                throw new IOException("a transaction was under way");
            }
        }
    }

    @Override
    public void close() {
        release();
    }

    /** Lets H2 use its free space again. */
    synchronized void release() {
        if (!closed) {
            closed = true;
            live.setReuseSpace(true);
            live.deregisterVersionUsage(pin);
        }
    }

    /** The name under which H2 opens the frozen file. */
    private final class FrozenPath extends FilePathDisk {
        private final String scheme = "frozen-" + UUID.randomUUID();
        private final long version;
        private final ByteBuffer header;
        private final long length;

        FrozenPath(long version, ByteBuffer header, long length) {
            this.name = scheme + ":catalog";
            this.version = version;
            this.header = header;
            this.length = length;
        }

        @Override
        public String getScheme() {
            return scheme;
        }

        @Override
        public FilePathDisk getPath(String path) {
            return this;
        }

        @Override
        public @Nullable FilePath getParent() {
            return null;
        }

        @Override
        public FileChannel open(String mode) {
            return new FrozenChannel(header, length);
        }
    }

    /** Reads through H2's own channel, since closing a second one would drop its lock on the file. */
    private final class FrozenChannel extends FileBaseDefault {
        private final ByteBuffer header;
        private final long length;

        FrozenChannel(ByteBuffer header, long length) {
            this.header = header;
            this.length = length;
        }

        @Override
        public long size() {
            return length;
        }

        @Override
        public synchronized int read(ByteBuffer target, long position) {
            if (position >= length) {
                return -1;
            }
            boolean inHeader = position < HEADER_BYTES;
            int count = (int) Math.min(target.remaining(), (inHeader ? HEADER_BYTES : length) - position);
            target.put(
                    inHeader
                            ? header.slice((int) position, count)
                            : live.getFileStore().readFully(null, position, count));
            return count;
        }

        @Override
        public synchronized int write(ByteBuffer source, long position) {
            throw new NonWritableChannelException();
        }

        @Override
        protected void implTruncate(long size) {
            throw new NonWritableChannelException();
        }

        @Override
        public FileLock tryLock(long position, long size, boolean shared) {
            return new FileLock(FakeFileChannel.INSTANCE, position, size, shared) {
                @Override
                public boolean isValid() {
                    return true;
                }

                @Override
                public void release() {}
            };
        }
    }
}
