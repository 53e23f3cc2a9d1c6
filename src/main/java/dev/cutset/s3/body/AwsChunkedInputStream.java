package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.INCOMPLETE_BODY;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.MALFORMED_TRAILER;

import dev.cutset.s3.auth.SignatureChain;
import dev.cutset.s3.wire.S3Exception;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Strips the {@code aws-chunked} framing and checks its signatures.
 *
 * <pre>
 * SIZE[;chunk-signature=HEX] CRLF DATA CRLF     for each chunk
 * 0[;chunk-signature=HEX] CRLF
 * NAME:VALUE CRLF                               for each trailing header
 * CRLF
 * </pre>
 *
 * Data goes straight to the reader's array, so no chunk is ever held, whatever size it claims. The price is that bytes
 * are handed out before their signature is checked: trust none of them until the end of the stream has been read.
 */
final class AwsChunkedInputStream extends BulkInputStream {
    private static final Pattern CHUNK_HEAD = Pattern.compile("([0-9a-fA-F]{1,15})(?:;chunk-signature=([!-~]*))?");
    private static final String TRAILER_SIGNATURE = "x-amz-trailer-signature";
    private static final int MAX_LINE_BYTES = 256;
    private static final int MAX_TRAILER_LINES = 8;

    private final InputStream framed;
    private final @Nullable SignatureChain chain;
    private final boolean hasTrailer;
    private final Map<String, String> trailer = new TreeMap<>();
    private long leftInChunk;
    private @Nullable String chunkSignature;
    private boolean ended;

    /** @param chain null for unsigned chunks */
    AwsChunkedInputStream(InputStream framed, @Nullable SignatureChain chain, boolean hasTrailer) {
        this.framed = framed;
        this.chain = chain;
        this.hasTrailer = hasTrailer;
    }

    /** The trailing headers, once the end has been read. */
    Map<String, String> trailer() {
        return trailer;
    }

    @Override
    protected int readSome(byte[] into, int offset, int length) throws IOException {
        if (leftInChunk == 0 && !ended) {
            beginChunk();
        }
        if (ended) {
            return -1;
        }
        int count = framed.read(into, offset, (int) Math.min(length, leftInChunk));
        if (count < 0) {
            throw cutShort();
        }
        if (chain != null) {
            chain.update(into, offset, count);
        }
        leftInChunk -= count;
        if (leftInChunk == 0) {
            if (framed.read() != '\r' || framed.read() != '\n') {
                throw INCOMPLETE_BODY.because("A chunk does not have the size that it declares.");
            }
            verifyChunk();
        }
        return count;
    }

    private void beginChunk() throws IOException {
        String line = nextLine();
        if (line == null) {
            throw cutShort();
        }
        Matcher head = CHUNK_HEAD.matcher(line);
        if (!head.matches()) {
            throw INVALID_REQUEST.because("An aws-chunked body must begin each chunk with its size in hexadecimal.");
        }
        leftInChunk = Long.parseLong(head.group(1), 16);
        chunkSignature = head.group(2);
        if (leftInChunk == 0) {
            verifyChunk();
            readTrailer();
            ended = true;
        }
    }

    private void verifyChunk() {
        if (chain != null) {
            chain.endChunk(chunkSignature);
        }
    }

    /** Reads to the end, because some clients put an empty line between the checksum and its signature. */
    private void readTrailer() throws IOException {
        boolean closed = false;
        int lines = 0;
        for (String line = nextLine(); line != null; line = nextLine()) {
            closed = line.isEmpty();
            if (++lines > MAX_TRAILER_LINES || !(closed || addToTrailer(line))) {
                throw MALFORMED_TRAILER.because("Only the declared trailer, as name:value, may follow the last chunk.");
            }
        }
        if (!closed) {
            throw cutShort();
        }
        String signature = trailer.remove(TRAILER_SIGNATURE);
        if (chain != null && hasTrailer) {
            StringBuilder signed = new StringBuilder();
            trailer.forEach((name, value) ->
                    signed.append(name).append(':').append(value).append('\n'));
            chain.endTrailer(signed.toString(), signature);
        }
    }

    private boolean addToTrailer(String line) {
        String[] halves = line.split(":", 2);
        return hasTrailer
                && halves.length == 2
                && trailer.put(halves[0].toLowerCase(Locale.ROOT), halves[1].strip()) == null;
    }

    /** Returns the line without its ending, or null at the end of the body. */
    private @Nullable String nextLine() throws IOException {
        StringBuilder line = new StringBuilder();
        for (int b = framed.read(); b != '\n'; b = framed.read()) {
            if (b < 0) {
                if (line.isEmpty()) {
                    return null;
                }
                throw cutShort();
            }
            if (line.length() == MAX_LINE_BYTES) {
                throw INVALID_REQUEST.because(
                        "A line of the aws-chunked framing is over " + MAX_LINE_BYTES + " bytes.");
            }
            line.append((char) b);
        }
        boolean hasReturn = !line.isEmpty() && line.charAt(line.length() - 1) == '\r';
        return line.substring(0, line.length() - (hasReturn ? 1 : 0));
    }

    private static S3Exception cutShort() {
        return INCOMPLETE_BODY.because("The aws-chunked body ends before its last chunk and trailer are complete.");
    }
}
