package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.SERVICE_UNAVAILABLE;
import static dev.cutset.s3.wire.S3Error.SLOW_DOWN;
import static java.nio.file.StandardOpenOption.DELETE_ON_CLOSE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.ToLongFunction;
import java.util.zip.CRC32C;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/**
 * Finds the size of a body that declares none, since a blob's code and geometry follow from its size. Such a body waits
 * in a file until it has ended. The file is unlinked as it is opened, so a crash leaves none behind.
 */
@Component
public final class BodySpool {
    private static final Logger log = LoggerFactory.getLogger(BodySpool.class);
    private static final int PIECE_BYTES = 64 << 10;
    private static final long MAX_RESERVE_BYTES = 1L << 30;

    private final Path folder;
    private final long maxBytes;
    private final ToLongFunction<Path> spareBytes;

    @Autowired
    BodySpool(@Value("${cutset.buffers.spool-dir:}") String folder) {
        this(
                Path.of(folder.isBlank() ? System.getProperty("java.io.tmpdir") : folder),
                Payload.MAX_BYTES,
                BodySpool::spareBytesIn);
    }

    BodySpool(Path folder, long maxBytes, ToLongFunction<Path> spareBytes) {
        this.folder = folder;
        this.maxBytes = maxBytes;
        this.spareBytes = spareBytes;
    }

    /** The catalog may live on the same disk, so a tenth of it, or a gibibyte if that is less, is left free. */
    private static long spareBytesIn(Path folder) {
        File disk = folder.toFile();
        return disk.getUsableSpace() - Math.min(MAX_RESERVE_BYTES, disk.getTotalSpace() / 10);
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
        } catch (IOException e) {
            log.warn("A body of unknown size cannot be kept in {}: {}", folder, e.toString());
            throw SERVICE_UNAVAILABLE.because(
                    "A body of unknown size waits in the gateway's spool folder, which cannot be written. Send Content-Length.");
        }
    }

    private SizedBody spool(byte[] piece, Payload rest) throws IOException {
        FileChannel file =
                FileChannel.open(Files.createTempFile(folder, "cutset-", ".body"), READ, WRITE, DELETE_ON_CLOSE);
        try {
            CheckedOutputStream out = new CheckedOutputStream(Channels.newOutputStream(file), new CRC32C());
            long sizeBytes = 0;
            for (int count = piece.length; count > 0; count = rest.readNBytes(piece, 0, piece.length)) {
                sizeBytes += count;
                if (sizeBytes > maxBytes) {
                    throw Payload.tooLarge(sizeBytes);
                }
                if (spareBytes.applyAsLong(folder) < count) {
                    throw SLOW_DOWN.because(
                            "A body of unknown size waits in the gateway's spool folder, whose disk is nearly full. Send Content-Length.");
                }
                out.write(piece, 0, count);
            }
            return new SizedBody(
                    sizeBytes,
                    new SpooledBytes(file.position(0), out.getChecksum().getValue()));
        } catch (IOException | RuntimeException e) {
            file.close();
            throw e;
        }
    }

    /** The client's checksums were taken on the way into the file, so this one covers the way out. */
    private static final class SpooledBytes extends CheckedInputStream {
        private final long writtenCrc;

        SpooledBytes(FileChannel file, long writtenCrc) {
            super(Channels.newInputStream(file), new CRC32C());
            this.writtenCrc = writtenCrc;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int count = super.read(into, offset, length);
            if (count < 0 && getChecksum().getValue() != writtenCrc) {
                throw new IOException("A body came back changed from the spool folder");
            }
            return count;
        }
    }
}
