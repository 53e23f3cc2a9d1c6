package dev.cutset.blob.read;

import dev.cutset.blob.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;

/** Stored bytes, each verified before it is handed out. It throws a {@link StoreException} rather than end early. */
public abstract class VerifiedStream extends InputStream {
    /** Takes bytes, and must be done with the buffer when it returns. */
    public interface ByteSink {
        void write(ByteBuffer bytes) throws IOException;
    }

    private Iterator<ByteBuffer> pieces = Collections.emptyIterator();
    private ByteBuffer piece = ByteBuffer.allocate(0);
    private boolean unusable;

    /** The memory that reading takes at most. */
    abstract long neededBytes();

    /** Has the stream wait for its own buffers. Without this, the caller's reservation must cover them. */
    public abstract VerifiedStream reserve() throws IOException;

    /** The next bytes, valid until this is called again; none at the end. */
    abstract List<ByteBuffer> nextPieces() throws IOException;

    /** Hands over the rest without copying it. Nothing reaches the sink before it has been verified. */
    public void transferTo(ByteSink sink) throws IOException {
        while (advance()) {
            sink.write(piece);
            piece = ByteBuffer.allocate(0);
        }
    }

    @Override
    public int read() throws IOException {
        return advance() ? Byte.toUnsignedInt(piece.get()) : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        if (!advance()) {
            return -1;
        }
        int count = Math.min(length, piece.remaining());
        piece.get(target, offset, count);
        return count;
    }

    private boolean advance() throws IOException {
        if (unusable) {
            throw new IOException("The read has failed or is closed");
        }
        while (!piece.hasRemaining()) {
            if (!pieces.hasNext()) {
                unusable = true;
                pieces = nextPieces().iterator();
                unusable = false;
            }
            if (!pieces.hasNext()) {
                return false;
            }
            piece = pieces.next();
        }
        return true;
    }

    @Override
    public void close() {
        unusable = true;
    }
}
