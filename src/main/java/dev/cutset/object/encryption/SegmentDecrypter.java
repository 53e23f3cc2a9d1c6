package dev.cutset.object.encryption;

import static dev.cutset.catalog.entry.CipherSegments.CONTENT_BYTES;
import static dev.cutset.catalog.entry.CipherSegments.STORED_BYTES;
import static dev.cutset.catalog.entry.CipherSegments.TAG_BYTES;

import dev.cutset.blob.ContentFilter;
import java.nio.ByteBuffer;
import java.util.Iterator;

/** Decrypts a run of whole segments, through one or more parts, and gives a range of their content. None is given before its tag holds. */
final class SegmentDecrypter implements ContentFilter {
    private final Iterator<SegmentCipher> parts;
    private final byte[] stored;
    private final ByteBuffer content;
    private SegmentCipher part;
    private long segment;
    private int gathered;
    private int unwanted;
    private long wanted;

    /**
     * The stored bytes must begin with the segment that holds the range's start.
     *
     * @param start counted within the first part
     * @param objectBytes the size of the whole content, so that a small one gets small buffers
     * @param atOnce how many segments one call may give
     */
    SegmentDecrypter(Iterator<SegmentCipher> parts, long start, long length, long objectBytes, int atOnce) {
        this.parts = parts;
        this.part = parts.next();
        this.segment = start / CONTENT_BYTES;
        this.unwanted = (int) (start % CONTENT_BYTES);
        this.wanted = length;
        this.stored = new byte[(int) Math.min(STORED_BYTES, objectBytes + TAG_BYTES)];
        long touched = Math.min(objectBytes, Math.ceilDiv(length + CONTENT_BYTES, CONTENT_BYTES) * CONTENT_BYTES);
        this.content = ByteBuffer.allocate((int) Math.min((long) atOnce * CONTENT_BYTES, touched));
    }

    @Override
    public ByteBuffer take(ByteBuffer bytes) {
        int filled = 0;
        while (bytes.hasRemaining()) {
            if (segment == part.segments()) {
                part = parts.next();
                segment = 0;
            }
            int contentBytes = part.contentBytesOf(segment);
            if (filled > 0 && filled + contentBytes > content.capacity()) {
                break;
            }
            int count = Math.min(bytes.remaining(), contentBytes + TAG_BYTES - gathered);
            bytes.get(stored, gathered, count);
            gathered += count;
            if (gathered == contentBytes + TAG_BYTES) {
                part.decrypt(segment++, stored, content.array(), filled);
                filled += contentBytes;
                gathered = 0;
            }
        }
        int skipped = Math.min(unwanted, filled);
        int given = (int) Math.min(wanted, filled - skipped);
        unwanted -= skipped;
        wanted -= given;
        return content.clear().position(skipped).limit(skipped + given);
    }
}
