package dev.cutset.node;

import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.shard.Buffer;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * The share of a helper on the newcomer's own node, read without HTTP. Each read runs on another thread and within the disk's
 * allowance of requests, so a disk that hangs is given up on in time, as one behind HTTP would be.
 */
final class LocalShare implements ShareStream {
    /** The disks' allowances bound it. */
    private static final Executor READERS = Executors.newCachedThreadPool(
            Thread.ofPlatform().daemon().name("local-helper-", 0).factory());

    private final ServedDisk disk;
    private final ShareRequest request;
    private final Buffer landing;
    private final Duration timeout;
    private volatile @Nullable ShareStream stream;
    private @Nullable CompletableFuture<Boolean> latestRead;
    private boolean reading;
    private boolean closed;

    /** Every target lies in the landing buffer, which a read holds on to until it has ended. */
    LocalShare(ServedDisk disk, ShareRequest request, Buffer landing, Duration timeout) {
        this.disk = disk;
        this.request = request;
        this.landing = landing;
        this.timeout = timeout;
    }

    @Override
    public void next(MemorySegment target) throws IOException {
        try {
            start(target).get(timeout.toNanos(), TimeUnit.NANOSECONDS);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        } catch (TimeoutException e) {
            throw new IOException("the disk " + disk.name() + " did not answer in " + timeout.toMillis() + " ms", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while reading a share");
        }
    }

    private synchronized CompletableFuture<Boolean> start(MemorySegment target) throws IOException {
        if (closed || reading) {
            throw new IOException("the share was abandoned");
        }
        if (!disk.requests().tryAcquire()) {
            throw new IOException("the disk " + disk.name() + " has too many requests running");
        }
        CompletableFuture<Boolean> result = new CompletableFuture<>();
        latestRead = result;
        reading = true;
        landing.retain();
        READERS.execute(() -> {
            Throwable failure = read(target);
            var _ = failure == null ? result.complete(true) : result.completeExceptionally(failure);
        });
        return result;
    }

    private @Nullable Throwable read(MemorySegment target) {
        try (landing) {
            ShareStream open = stream != null ? stream : disk.backend().share(request);
            stream = open;
            open.next(target);
            return null;
        } catch (IOException | RuntimeException | OutOfMemoryError e) {
            return e;
        } finally {
            disk.requests().release();
            endRead();
        }
    }

    private synchronized void endRead() {
        reading = false;
        if (closed) {
            closeStream();
        }
    }

    @Override
    public long sentBytes() {
        ShareStream open = stream;
        return open == null ? 0 : open.sentBytes();
    }

    @Override
    public long diskReadBytes() {
        ShareStream open = stream;
        return open == null ? 0 : open.diskReadBytes();
    }

    /** A read in progress closes the file when it ends. */
    @Override
    public synchronized void close() {
        if (!closed && !reading) {
            closeStream();
        }
        closed = true;
        if (latestRead != null) {
            latestRead.completeExceptionally(new IOException("the share was abandoned"));
        }
    }

    private void closeStream() {
        ShareStream open = stream;
        try {
            if (open != null) {
                open.close();
            }
        } catch (IOException ignored) {
            // It was only read from.
        }
    }
}
