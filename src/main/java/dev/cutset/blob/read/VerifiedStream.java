package dev.cutset.blob.read;

import dev.cutset.blob.BufferAllowance;
import dev.cutset.blob.SlowClients;
import dev.cutset.blob.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.WritableByteChannel;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Stored bytes, each verified before it is handed out. It throws a {@link StoreException} rather than end early. */
public abstract class VerifiedStream extends InputStream {
    /** Takes bytes, and must be done with the buffer when it returns. */
    public interface ByteSink {
        void write(ByteBuffer bytes) throws IOException;
    }

    final ReadContext context;

    /** What has been read and not yet handed out. */
    final ArrayDeque<VerifiedPiece> pieces = new ArrayDeque<>();

    /** Null if the caller's reservation covers the stream. */
    @Nullable
    BufferAllowance allowance;

    private boolean unusable;

    VerifiedStream(ReadContext context) {
        this.context = context;
    }

    /** The memory that reading takes at most. */
    abstract long neededBytes();

    /** Has the stream wait for its own buffers. Without this, the caller's reservation must cover them. */
    public abstract VerifiedStream reserve() throws IOException;

    /** The next bytes, valid until this or {@link #release} is called; none at the end. */
    abstract List<VerifiedPiece> nextPieces() throws IOException;

    /** Closes all buffers and the allowance. The next pieces, if there are any, will need a new one. */
    abstract void release();

    /**
     * Hands over the rest, without copying it if it can. Nothing reaches the sink before it has been verified. A stream
     * that has reserved its own buffers gives them back while the sink {@linkplain SlowClients is slow}.
     */
    public void transferTo(ByteSink sink) throws IOException {
        if (allowance == null) {
            while (advance()) {
                sink.write(pieces.remove().bytes());
            }
            return;
        }
        try {
            new ClientDelivery(context, this, sink).run();
        } catch (IOException | RuntimeException e) {
            unusable = true; // What was parked is gone.
            throw e;
        }
    }

    @Override
    public long transferTo(OutputStream out) throws IOException {
        WritableByteChannel channel = Channels.newChannel(out);
        AtomicLong count = new AtomicLong();
        transferTo(bytes -> count.addAndGet(channel.write(bytes)));
        return count.get();
    }

    @Override
    public int read() throws IOException {
        ByteBuffer next = nextBytes();
        return next.hasRemaining() ? Byte.toUnsignedInt(next.get()) : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        ByteBuffer piece = nextBytes();
        if (!piece.hasRemaining()) {
            return -1;
        }
        int count = Math.min(length, piece.remaining());
        piece.get(target, offset, count);
        return count;
    }

    /** Taking some moves their position. There are none at the end. */
    ByteBuffer nextBytes() throws IOException {
        return advance() ? pieces.element().bytes() : ByteBuffer.allocate(0);
    }

    /** Whether the first of the pieces has bytes, once those that have none are dropped. */
    final boolean hasPiece() {
        while (!pieces.isEmpty() && !pieces.element().bytes().hasRemaining()) {
            pieces.remove();
        }
        return !pieces.isEmpty();
    }

    /** Like {@link #hasPiece}, but reads on if it must. */
    final boolean advance() throws IOException {
        if (unusable) {
            throw new IOException("The read has failed or is closed");
        }
        if (!hasPiece()) {
            unusable = true;
            pieces.addAll(nextPieces());
            unusable = false;
        }
        return hasPiece();
    }

    /** Drops the pieces, and the memory that they lie in. */
    final void giveBuffersBack() {
        pieces.clear();
        release();
    }

    @Override
    public void close() {
        unusable = true;
        giveBuffersBack();
    }
}
