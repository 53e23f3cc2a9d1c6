package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.SERVICE_UNAVAILABLE;
import static dev.cutset.s3.wire.S3Error.SLOW_DOWN;

import dev.cutset.blob.SpoolFile;
import dev.cutset.blob.SpoolFolder;
import dev.cutset.blob.SpoolFolder.SpoolFullException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.stereotype.Component;

/**
 * Finds the size of a body that declares none, since a blob's code and geometry follow from its size. Such a body waits
 * in the spool until it has ended.
 */
@Component
public final class BodySpool {
    private static final Logger log = LoggerFactory.getLogger(BodySpool.class);
    private static final int PIECE_BYTES = 64 << 10;

    private final SpoolFolder folder;
    private final long maxBytes;

    @Autowired
    BodySpool(SpoolFolder folder) {
        this(folder, Payload.MAX_BYTES);
    }

    BodySpool(SpoolFolder folder, long maxBytes) {
        this.folder = folder;
        this.maxBytes = maxBytes;
    }

    /** A body that declares its size is not read here. Either way, the payload is still to be verified. */
    public SizedBody measure(Payload body) {
        if (!body.isOpenEnded()) {
            return new SizedBody(body.sizeBytes(), body);
        }
        try {
            byte[] piece = body.readNBytes(PIECE_BYTES);
            return piece.length < PIECE_BYTES
                    ? new SizedBody(piece.length, new ByteArrayInputStream(piece))
                    : spool(piece, body);
        } catch (SpoolFullException e) {
            throw SLOW_DOWN.because(
                    "A body of unknown size waits in the gateway's spool folder, whose disk is nearly full. Send Content-Length.");
        } catch (IOException e) {
            log.warn("A body of unknown size cannot be kept in {}: {}", folder.path(), e.toString());
            throw SERVICE_UNAVAILABLE.because(
                    "A body of unknown size waits in the gateway's spool folder, which cannot be written. Send Content-Length.");
        }
    }

    private SizedBody spool(byte[] piece, Payload rest) throws IOException {
        SpoolFile file = folder.newFile();
        try {
            long sizeBytes = 0;
            for (int count = piece.length; count > 0; count = rest.readNBytes(piece, 0, piece.length)) {
                sizeBytes += count;
                if (sizeBytes > maxBytes) {
                    throw Payload.tooLarge(sizeBytes);
                }
                file.append(ByteBuffer.wrap(piece, 0, count));
            }
            return new SizedBody(sizeBytes, file.stream(file.endRun()));
        } catch (IOException | RuntimeException | Error e) {
            file.clear();
            throw e;
        }
    }
}
