package dev.cutset.catalog.h2;

import dev.cutset.shard.NewerFormatException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * Numbered, checksummed records. A header has the format version, the body's length, the number, the body's CRC32C and
 * a CRC32C of those four; the body follows.
 */
public final class JournalFrames {
    public static final int FORMAT_VERSION = 1;
    public static final int HEADER_BYTES = 24;

    private static final int MAX_BODY_BYTES = 256 << 20;

    public interface Visitor {
        void accept(long number, byte[] body) throws IOException;
    }

    private JournalFrames() {}

    public static ByteBuffer encode(long number, byte[] body) throws IOException {
        if (body.length > MAX_BODY_BYTES) {
            throw new IOException("A record of " + body.length + " bytes is too long for the journal");
        }
        ByteBuffer frame = ByteBuffer.allocate(HEADER_BYTES + body.length);
        frame.putInt(FORMAT_VERSION).putInt(body.length).putLong(number).putInt(crc(body, body.length));
        return frame.putInt(crc(frame.array(), HEADER_BYTES - Integer.BYTES))
                .put(body)
                .flip();
    }

    /**
     * Visits the records in order.
     *
     * @return false if the last one was torn, which is what a crash during an append leaves
     * @throws DamagedJournalException if a bad record has a good one after it
     */
    public static boolean read(InputStream source, String name, Visitor visitor) throws IOException {
        InputStream in = new BufferedInputStream(source);
        for (byte[] header = in.readNBytes(HEADER_BYTES); header.length > 0; header = in.readNBytes(HEADER_BYTES)) {
            if (!isHeader(header)) {
                return endsHere(in, header, name);
            }
            ByteBuffer fields = ByteBuffer.wrap(header);
            if (fields.getInt(0) != FORMAT_VERSION) {
                throw new NewerFormatException("catalog file " + name, fields.getInt(0), FORMAT_VERSION);
            }
            byte[] body = in.readNBytes(fields.getInt(4));
            if (body.length < fields.getInt(4) || crc(body, body.length) != fields.getInt(16)) {
                return endsHere(in, in.readNBytes(HEADER_BYTES), name);
            }
            visitor.accept(fields.getLong(8), body);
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
