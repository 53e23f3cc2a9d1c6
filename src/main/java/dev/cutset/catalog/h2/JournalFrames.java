package dev.cutset.catalog.h2;

import dev.cutset.shard.NewerFormatException;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;
import java.util.zip.Deflater;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Numbered, checksummed records. A header has the format version, the body's length, the number, the body's CRC32C and
 * a CRC32C of those four; the body follows. In version 1 the body is the content. In version 2 it is a byte 0 and the
 * content, or a byte 1, the content's length and a raw DEFLATE stream.
 */
public final class JournalFrames {
    public static final int FORMAT_VERSION = 2;
    public static final int HEADER_BYTES = 24;

    private static final int MAX_BODY_BYTES = 256 << 20;
    private static final byte PLAIN = 0;
    private static final byte DEFLATED = 1;
    private static final int DEFLATED_PREFIX_BYTES = 1 + Integer.BYTES;

    /** A lone small write saves too few bytes to be made to wait for the compressor. */
    private static final int MIN_DEFLATED_BYTES = 1024;

    public interface FrameVisitor {
        void accept(long number, byte[] body) throws IOException;
    }

    private JournalFrames() {}

    /** A frame of the current version, compressed if that pays. */
    public static ByteBuffer encode(long number, byte[] content) throws IOException {
        requireFits(content.length + 1L);
        ByteBuffer body = content.length < MIN_DEFLATED_BYTES ? null : deflate(content);
        if (body == null) {
            body = ByteBuffer.allocate(1 + content.length).put(PLAIN).put(content);
        }
        return frame(FORMAT_VERSION, number, body.array(), body.position());
    }

    /** A frame that release 1 can read. */
    public static ByteBuffer encodeVersion1(long number, byte[] content) throws IOException {
        requireFits(content.length);
        return frame(1, number, content, content.length);
    }

    private static void requireFits(long bytes) throws IOException {
        if (bytes > MAX_BODY_BYTES) {
            throw new IOException("A record of " + bytes + " bytes is too long for the journal");
        }
    }

    private static ByteBuffer frame(int version, long number, byte[] body, int length) {
        ByteBuffer frame = ByteBuffer.allocate(HEADER_BYTES + length);
        frame.putInt(version).putInt(length).putLong(number).putInt(crc(body, length));
        return frame.putInt(crc(frame.array(), HEADER_BYTES - Integer.BYTES))
                .put(body, 0, length)
                .flip();
    }

    /** Null if it would be no shorter. */
    private static @Nullable ByteBuffer deflate(byte[] content) {
        ByteBuffer body = ByteBuffer.allocate(content.length).put(DEFLATED).putInt(content.length);
        try (Deflater deflater = new Deflater(Deflater.BEST_SPEED, true)) {
            deflater.setInput(content);
            deflater.finish();
            while (!deflater.finished() && body.hasRemaining()) {
                deflater.deflate(body);
            }
            return deflater.finished() ? body : null;
        }
    }

    private static byte[] contentOf(byte[] body, String name) throws IOException {
        if (body.length > 0 && body[0] == PLAIN) {
            return Arrays.copyOfRange(body, 1, body.length);
        }
        byte[] content = body.length > DEFLATED_PREFIX_BYTES && body[0] == DEFLATED ? inflate(body) : null;
        if (content == null) {
            throw new DamagedJournalException("a record of " + name + " cannot be decompressed");
        }
        return content;
    }

    /** Null unless it gives just the stated length. Memory grows with the bytes that come out, not with that claim. */
    private static byte @Nullable [] inflate(byte[] body) throws IOException {
        int length = ByteBuffer.wrap(body).getInt(1);
        if (length < 0 || length > MAX_BODY_BYTES) {
            return null;
        }
        InputStream stream = new ByteArrayInputStream(body, DEFLATED_PREFIX_BYTES, body.length);
        try (Inflater inflater = new Inflater(true);
                InputStream in = new InflaterInputStream(stream, inflater, Math.min(body.length, 64 << 10))) {
            byte[] content = in.readNBytes(length);
            return content.length == length && in.read() < 0 ? content : null;
        } catch (ZipException | EOFException e) {
            return null;
        }
    }

    /**
     * Visits the records in order.
     *
     * @return false if the last one was torn, which is what a crash during an append leaves
     * @throws DamagedJournalException if a bad record has a good one after it
     */
    public static boolean read(InputStream source, String name, FrameVisitor visitor) throws IOException {
        InputStream in = new BufferedInputStream(source);
        for (byte[] header = in.readNBytes(HEADER_BYTES); header.length > 0; header = in.readNBytes(HEADER_BYTES)) {
            if (!isHeader(header)) {
                return endsHere(in, header, name);
            }
            ByteBuffer fields = ByteBuffer.wrap(header);
            int version = fields.getInt(0);
            if (version != 1 && version != FORMAT_VERSION) {
                throw new NewerFormatException("catalog file " + name, version, FORMAT_VERSION);
            }
            byte[] body = in.readNBytes(fields.getInt(4));
            if (body.length < fields.getInt(4) || crc(body, body.length) != fields.getInt(16)) {
                return endsHere(in, in.readNBytes(HEADER_BYTES), name);
            }
            visitor.accept(fields.getLong(8), version == 1 ? body : contentOf(body, name));
        }
        return true;
    }

    /** Slides over the rest of the file, in search of any intact header. */
    private static boolean endsHere(InputStream in, byte[] window, String name) throws IOException {
        int next = 0;
        while (window.length == HEADER_BYTES && next >= 0) {
            if (isHeader(window)) {
                throw new DamagedJournalException("a record in the middle of " + name + " fails its checksum");
            }
            next = in.read();
            System.arraycopy(window, 1, window, 0, HEADER_BYTES - 1);
            window[HEADER_BYTES - 1] = (byte) next;
        }
        return false;
    }

    private static boolean isHeader(byte[] bytes) {
        ByteBuffer fields = ByteBuffer.wrap(bytes);
        return bytes.length == HEADER_BYTES
                && fields.getInt(4) >= 0
                && fields.getInt(4) <= MAX_BODY_BYTES
                && fields.getInt(20) == crc(bytes, 20);
    }

    private static int crc(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }
}
