package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.MALFORMED_POST_REQUEST;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.cutset.s3.wire.S3Exception;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.Objects;

/**
 * Reads a {@code multipart/form-data} body through one small buffer. As a stream it gives the current part, headers
 * included, and ends where that does.
 */
final class MultipartReader extends InputStream {
    private static final int BUFFER_BYTES = 16 << 10;

    private final InputStream body;
    private final byte[] delimiter;
    private final byte[] buffer = new byte[BUFFER_BYTES];
    private int position;
    private int limit;
    /** The bytes from the position up to here are known to belong to the part. */
    private int contentEnd;

    private long receivedBytes;

    MultipartReader(InputStream body, String boundary) {
        this.body = body;
        this.delimiter = ("\r\n--" + boundary).getBytes(ISO_8859_1);
        // The first delimiter has no line break of its own.
        buffer[limit++] = '\r';
        buffer[limit++] = '\n';
    }

    /** How much of the body has been passed. */
    long passedBytes() {
        return receivedBytes - (limit - position);
    }

    /** Steps over the delimiter at which a part has ended. Returns false if that was the last. */
    boolean nextPart() throws IOException {
        if (contentBytes() > 0) {
            throw new IllegalStateException("The part has not been read to its end");
        }
        while (limit - position < delimiter.length + 2) {
            fill();
        }
        String ending = new String(buffer, position + delimiter.length, 2, ISO_8859_1);
        position += delimiter.length + 2;
        contentEnd = position;
        return switch (ending) {
            case "\r\n" -> true;
            case "--" -> false;
            default -> throw malformed("its boundary occurs within a part");
        };
    }

    @Override
    public int read() throws IOException {
        return contentBytes() == 0 ? -1 : buffer[position++] & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, into.length);
        if (length == 0) {
            return 0;
        }
        int count = Math.min(length, contentBytes());
        System.arraycopy(buffer, position, into, offset, count);
        position += count;
        return count == 0 ? -1 : count;
    }

    /** How many of the part's bytes are in the buffer; 0 only at its end. */
    private int contentBytes() throws IOException {
        while (position == contentEnd) {
            if (limit - position < delimiter.length) {
                fill();
            } else if (isDelimiterAt(position)) {
                return 0;
            } else {
                do {
                    contentEnd++;
                } while (contentEnd + delimiter.length <= limit && !isDelimiterAt(contentEnd));
            }
        }
        return contentEnd - position;
    }

    private boolean isDelimiterAt(int index) {
        return buffer[index] == '\r'
                && Arrays.equals(buffer, index, index + delimiter.length, delimiter, 0, delimiter.length);
    }

    private void fill() throws IOException {
        System.arraycopy(buffer, position, buffer, 0, limit - position);
        limit -= position;
        position = 0;
        contentEnd = 0;
        int count = body.read(buffer, limit, buffer.length - limit);
        if (count < 0) {
            throw malformed("it ends before its last boundary");
        }
        limit += count;
        receivedBytes += count;
    }

    static S3Exception malformed(String why) {
        return MALFORMED_POST_REQUEST.because("The body is not well-formed multipart/form-data: " + why + ".");
    }
}
