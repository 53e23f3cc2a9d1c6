package dev.cutset.backend.directory;

import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Cleaner;
import java.nio.channels.ClosedChannelException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A file read without readahead, which fails as a {@link FileSource} does. The descriptor is closed by whoever is last,
 * the closer or a reader: closed under a read, its number could by then be another file's.
 */
final class ScatteredSource implements ShardSource {
    private static final int MAX_STAGING_BYTES = 256 << 10;
    private static final Cleaner CLEANER = Cleaner.create();
    private static final AtomicBoolean LINKING = new AtomicBoolean();

    private final int descriptor;
    private final Cleaner.Cleanable closing;
    private int readers;
    private boolean closed;

    private ScatteredSource(int descriptor) {
        this.descriptor = descriptor;
        this.closing = CLEANER.register(this, () -> libc().closeFile(descriptor));
    }

    /** Links the native calls beside the start, so that neither it nor the first repair waits for that. */
    static void linkSoon() {
        if (LINKING.compareAndSet(false, true)) {
            Thread.ofPlatform().daemon().name("link-libc").start(() -> {
                var _ = Libc.LINKED;
            });
        }
    }

    /** Empty if the file cannot be opened in this way, whatever the reason. */
    static Optional<ScatteredSource> open(Path file) {
        int descriptor = Libc.LINKED.isPresent() ? libc().openWithoutReadahead(file) : -1;
        return descriptor < 0 ? Optional.empty() : Optional.of(new ScatteredSource(descriptor));
    }

    private static Libc libc() {
        return Libc.LINKED.orElseThrow();
    }

    @Override
    public long size() throws IOException {
        enter();
        try {
            long size = libc().size(descriptor);
            if (size < 0) {
                throw new IOException("Cannot tell a file's size: errno " + -size);
            }
            return size;
        } finally {
            leave();
        }
    }

    @Override
    public void expect(long position, long length) throws IOException {
        enter();
        try {
            libc().startReading(descriptor, position, length);
        } finally {
            leave();
        }
    }

    @Override
    public void read(long position, MemorySegment target) throws IOException {
        if (position < 0 || target.isReadOnly()) {
            throw new IllegalArgumentException("A read needs a position of 0 or more and a writable target");
        }
        enter();
        try {
            if (target.isNative()) {
                fill(position, target);
            } else {
                fillHeap(position, target);
            }
        } finally {
            leave();
        }
    }

    private void fill(long position, MemorySegment target) throws DamagedShardException {
        long done = 0;
        while (done < target.byteSize()) {
            long count = libc().read(descriptor, target.asSlice(done), position + done);
            if (count <= 0) {
                throw new DamagedShardException(
                        count == 0 ? "the file is cut short" : "the disk cannot read it: errno " + -count);
            }
            done += count;
        }
    }

    /** A call that may block cannot be given the heap, which the collector moves. */
    private void fillHeap(long position, MemorySegment target) throws DamagedShardException {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment staging = arena.allocate(Math.min(target.byteSize(), MAX_STAGING_BYTES));
            for (long done = 0; done < target.byteSize(); done += staging.byteSize()) {
                MemorySegment piece = staging.asSlice(0, Math.min(staging.byteSize(), target.byteSize() - done));
                fill(position + done, piece);
                target.asSlice(done).copyFrom(piece);
            }
        }
    }

    /** Has the page cache forget what is on the disk of this file. */
    void dropFromCache() throws ClosedChannelException {
        enter();
        try {
            libc().dropFromCache(descriptor);
        } finally {
            leave();
        }
    }

    private synchronized void enter() throws ClosedChannelException {
        if (closed) {
            throw new ClosedChannelException();
        }
        readers++;
    }

    private synchronized void leave() {
        readers--;
        closeIfLast();
    }

    @Override
    public synchronized void close() {
        closed = true;
        closeIfLast();
    }

    private void closeIfLast() {
        if (closed && readers == 0) {
            closing.clean();
        }
    }
}
