package dev.cutset.blob.write;

import dev.cutset.blob.ClientWatch;
import dev.cutset.blob.ContentFilter;
import dev.cutset.blob.Md5;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.read.StoredBody;
import dev.cutset.shard.Buffer;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/** Reads a body of known size in chunks, and hashes it on another thread: MD5 is the slowest step of a PUT. */
public final class BodyReader {
    private static final int CHUNK_BYTES = 64 << 10;
    private static final int HASH_HERE_UNDER_BYTES = 256 << 10;

    /** Each task stands for a slice in a reserved buffer, which bounds the queue. */
    private static final Executor HASHERS = Executors.newFixedThreadPool(
            Runtime.getRuntime().availableProcessors(),
            Thread.ofPlatform().daemon().name("md5-", 0).factory());

    private final InputStream body;
    private final long size;
    private final byte[] chunk;
    private final MessageDigest md5 = Md5.newDigest();
    private final Executor hasher;
    private final ContentFilter toHash;
    private final boolean copies;
    private CompletableFuture<?> hashed = CompletableFuture.allOf();
    private long position;

    BodyReader(InputStream body, long size) {
        this.body = body;
        this.size = size;
        this.chunk = new byte[Math.clamp(size, 1, CHUNK_BYTES)];
        this.hasher = size < HASH_HERE_UNDER_BYTES ? Runnable::run : HASHERS;
        this.toHash = body instanceof TransformedBody changed ? changed.inverse() : bytes -> bytes;
        this.copies = storedSourceOf(body) != null;
    }

    /** Null unless the body is a copy of stored bytes. */
    static @Nullable StoredBody storedSourceOf(InputStream body) {
        InputStream source = body instanceof TransformedBody changed ? changed.original() : body;
        return source instanceof StoredBody stored ? stored : null;
    }

    /** The next bytes, at least one, which are valid until this is called again. */
    ByteBuffer read(long maxBytes, ClientWatch watch) throws IOException {
        int wanted = (int) Math.min(chunk.length, maxBytes);
        // A copy has no client to wait for, and its source needs the room that the write has reserved.
        int count = copies ? body.read(chunk, 0, wanted) : watch.await(() -> body.read(chunk, 0, wanted));
        if (count < 0) {
            throw endedEarly(position, size);
        }
        position += count;
        return ByteBuffer.wrap(chunk, 0, count);
    }

    /** Hashes the body's next bytes, which lie in the given buffer. */
    void hash(ByteBuffer bytes, Buffer buffer) {
        buffer.retain();
        hashed = hashed.thenRunAsync(
                () -> {
                    try (buffer) {
                        while (bytes.hasRemaining()) {
                            md5.update(toHash.take(bytes));
                        }
                    }
                },
                hasher);
    }

    /** All of a small body. */
    public static byte[] readAll(InputStream body, int size) throws IOException {
        byte[] bytes = new byte[size];
        int count = body.readNBytes(bytes, 0, size);
        if (count < size) {
            throw endedEarly(count, size);
        }
        requireEnd(body, size);
        return bytes;
    }

    public static StoreException endedEarly(long read, long size) {
        return new StoreException(
                StoreProblem.INCOMPLETE_BODY, "The body ended after " + read + " of its " + size + " bytes.");
    }

    public static void requireEnd(InputStream body, long size) throws IOException {
        if (body.read(new byte[1], 0, 1) >= 0) {
            throw new StoreException(
                    StoreProblem.INCOMPLETE_BODY, "The body is longer than its declared " + size + " bytes.");
        }
    }

    /** Completes when all that has been given to {@link #hash} may be overwritten. */
    CompletableFuture<?> hashed() {
        return hashed;
    }

    /** Reads the end of the body, where its sender's own checks run, and gives its MD5. */
    byte[] finish() throws IOException {
        requireEnd(body, size);
        hashed.join();
        return md5.digest();
    }
}
