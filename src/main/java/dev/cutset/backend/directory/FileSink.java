package dev.cutset.backend.directory;

import dev.cutset.backend.FileLayer;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.UnsyncedName;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.foreign.MemorySegment;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** Writes under a temporary name, then syncs, renames, and syncs the directory. */
final class FileSink implements ShardSink {
    /** In the page cache, syncing as the file grows keeps the disk busy, and leaves little for the commit. */
    private static final long EARLY_SYNC_BYTES = 2 << 20;

    /** Bounded by the open sinks, which each have one early sync at most. */
    private static final Executor EARLY_SYNCS = Executors.newCachedThreadPool(
            Thread.ofPlatform().daemon().name("early-sync-", 0).factory());

    private final FileLayer files;
    private final BackendFolders folders;
    private final Path temporary;
    private final ShardId shard;
    private final FileChannel channel;
    private CompletableFuture<?> earlySync = CompletableFuture.allOf();

    /** Open for as long as the channel: closing either would end the lock that shows the file to be in use. */
    private volatile @Nullable DirectAppends direct;

    /**
     * For evicting a rebuilt or moved shard as it is synced, and open as long as {@link #direct}. Nobody is about to read
     * such a shard, and a disk's worth of them would push out all that is being read.
     */
    private final Optional<ScatteredSource> uncached;

    private boolean empty = true;
    private long unsyncedBytes;
    private volatile boolean renamed;

    FileSink(FileLayer files, BackendFolders folders, ShardId shard) throws IOException {
        this.files = files;
        this.folders = folders;
        this.temporary = folders.temporaries().resolve(TemporaryNames.next());
        this.shard = shard;
        this.channel = folders.createTemporary(temporary);
        this.uncached = shard.edition() == 0 ? Optional.empty() : ScatteredSource.open(temporary);
    }

    @Override
    public void write(MemorySegment bytes) throws IOException {
        if (empty && files.wantsDirect() && bytes.byteSize() >= AlignedBuffer.MIN_DIRECT_FILE_BYTES) {
            direct = DirectAppends.toEmpty(files, temporary);
        }
        empty = false;
        DirectAppends appends = direct;
        if (appends != null && !channel.isOpen()) {
            appends.close(); // the sink was closed meanwhile, so the rest fails
        }
        long taken = appends == null || appends.isHandedOver() ? 0 : appends.append(bytes);
        if (taken < bytes.byteSize()) {
            endDirectAppends();
            writeToCache(bytes.asSlice(taken));
        }
    }

    private void endDirectAppends() throws IOException {
        DirectAppends appends = direct;
        if (appends != null && !appends.isHandedOver()) {
            appends.handOverTo(channel);
        }
    }

    private void writeToCache(MemorySegment bytes) throws IOException {
        files.write(temporary, channel, bytes.asByteBuffer());
        unsyncedBytes += bytes.byteSize();
        if (unsyncedBytes >= EARLY_SYNC_BYTES && earlySync.isDone()) {
            awaitEarlySync();
            unsyncedBytes = 0;
            earlySync = CompletableFuture.runAsync(this::syncUnchecked, EARLY_SYNCS);
        }
    }

    @Override
    public void commit() throws IOException {
        name().sync();
    }

    @Override
    public Optional<UnsyncedName> commitInBatch() throws IOException {
        UnsyncedName name = name();
        return Optional.of(() -> {
            name.sync();
            if (!Files.exists(folders.fileOf(shard))) {
                throw new IOException("its file has gone since it was written; was the disk unmounted?");
            }
        });
    }

    private UnsyncedName name() throws IOException {
        endDirectAppends();
        awaitEarlySync();
        sync();
        closeChannels();
        folders.rename(temporary, shard);
        renamed = true;
        return folders.nextSync(folders.folderOf(shard));
    }

    private void sync() throws IOException {
        files.sync(temporary, channel);
        if (uncached.isPresent()) {
            uncached.get().dropFromCache();
        }
    }

    private void syncUnchecked() {
        try {
            sync();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The kernel reports a failed write-back once, so an early sync's failure must fail the shard. */
    private void awaitEarlySync() throws IOException {
        try {
            earlySync.join();
        } catch (CompletionException e) {
            throw e.getCause() instanceof UncheckedIOException failure && failure.getCause() != null
                    ? failure.getCause()
                    : new IOException(e);
        }
    }

    @Override
    public void close() throws IOException {
        try (Closeable _ = this::closeChannels) {
            if (!renamed) {
                files.delete(temporary);
            }
        }
    }

    private void closeChannels() throws IOException {
        try (DirectAppends _ = direct;
                ScatteredSource _ = uncached.orElse(null)) {
            channel.close();
        }
    }
}
