package dev.cutset.object.encryption;

import static dev.cutset.catalog.entry.CipherSegments.CONTENT_BYTES;
import static dev.cutset.catalog.entry.CipherSegments.TAG_BYTES;

import dev.cutset.blob.ContentFilter;
import dev.cutset.blob.write.BodyReader;
import dev.cutset.blob.write.TransformedBody;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Supplier;

/** A body of known size, as encrypted segments. */
final class EncryptingStream extends TransformedBody {
    private final InputStream body;
    private final long bodyBytes;
    private final Supplier<SegmentCipher> ciphers;
    private final SegmentCipher cipher;
    private final ByteBuffer segment;
    private long next;

    EncryptingStream(InputStream body, long bodyBytes, Supplier<SegmentCipher> ciphers) {
        this.body = body;
        this.bodyBytes = bodyBytes;
        this.ciphers = ciphers;
        this.cipher = ciphers.get();
        this.segment = ByteBuffer.allocate(cipher.contentBytesOf(0) + TAG_BYTES).limit(0);
    }

    @Override
    protected InputStream original() {
        return body;
    }

    @Override
    protected ContentFilter inverse() {
        return new SegmentDecrypter(List.of(ciphers.get()).iterator(), 0, bodyBytes, bodyBytes, 1);
    }

    @Override
    public int read() throws IOException {
        return advance() ? Byte.toUnsignedInt(segment.get()) : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (length == 0) {
            return 0;
        }
        if (!advance()) {
            return -1;
        }
        int count = Math.min(length, segment.remaining());
        segment.get(into, offset, count);
        return count;
    }

    private boolean advance() throws IOException {
        if (segment.hasRemaining()) {
            return true;
        }
        if (next == cipher.segments()) {
            BodyReader.requireEnd(body, bodyBytes);
            return false;
        }
        int wanted = cipher.contentBytesOf(next);
        int count = body.readNBytes(segment.array(), 0, wanted);
        if (count < wanted) {
            throw BodyReader.endedEarly(next * CONTENT_BYTES + count, bodyBytes);
        }
        cipher.encrypt(next++, segment.array());
        segment.clear().limit(wanted + TAG_BYTES);
        return true;
    }
}
