package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.BAD_DIGEST;
import static dev.cutset.s3.wire.S3Error.CONTENT_SHA256_MISMATCH;
import static dev.cutset.s3.wire.S3Error.ENTITY_TOO_LARGE;
import static dev.cutset.s3.wire.S3Error.INCOMPLETE_BODY;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.MALFORMED_TRAILER;
import static dev.cutset.s3.wire.S3Error.MAX_MESSAGE_LENGTH_EXCEEDED;
import static dev.cutset.s3.wire.S3Error.MISSING_CONTENT_LENGTH;
import static dev.cutset.s3.wire.S3Error.REQUEST_TIMEOUT;

import dev.cutset.s3.auth.SignatureChain;
import dev.cutset.s3.wire.S3Exception;
import java.io.IOException;
import java.io.InputStream;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * A request's body, decoded, and held to everything that the headers promise of it. Read it, then call {@link #verify}:
 * until that returns, nothing read may be committed. Every failure is an {@link S3Exception}.
 */
public final class Payload extends BulkInputStream {
    /** Amazon's limit on one PUT, one part and one copy. */
    public static final long MAX_BYTES = 5L << 30;

    /** Opening is put off until the first read, because it tells a waiting client to send the body. */
    @FunctionalInterface
    public interface PayloadSource {
        InputStream open() throws IOException;
    }

    private final DeclaredBody declared;
    private final PayloadSource source;
    private final @Nullable SignatureChain chain;
    private final @Nullable ChecksumAlgorithm algorithm;
    private final @Nullable MessageDigest checksum;
    private final @Nullable MessageDigest sha256;
    private @Nullable InputStream decoded;
    private long readBytes;

    /** A required checksum is computed even if the client sends none, and is the only one that it may send. */
    public Payload(
            Map<String, String> headers,
            @Nullable SignatureChain chain,
            @Nullable ChecksumAlgorithm required,
            PayloadSource source) {
        this.declared = DeclaredBody.of(headers);
        if (declared.framing().isSigned() && chain == null) {
            throw INVALID_REQUEST.because("Signed chunks need a request that is signed with Signature V4.");
        }
        String announced = headers.get("x-amz-sdk-checksum-algorithm");
        this.algorithm = agreed(
                agreed(declared.algorithm(), announced == null ? null : ChecksumAlgorithm.named(announced)), required);
        this.source = source;
        this.chain = chain;
        this.checksum = algorithm == null ? null : algorithm.newDigest();
        this.sha256 = declared.sha256() == null ? null : ChecksumAlgorithm.SHA256.newDigest();
    }

    /** The size of a body that is to be stored. */
    public long sizeBytes() {
        if (declared.sizeBytes() < 0) {
            throw MISSING_CONTENT_LENGTH.because(
                    "Give the size in Content-Length, or in x-amz-decoded-content-length for an aws-chunked body.");
        }
        if (declared.sizeBytes() > MAX_BYTES) {
            throw tooLarge(declared.sizeBytes());
        }
        return declared.sizeBytes();
    }

    /** Whether the body comes in HTTP's chunks, so that only its end tells its size. */
    public boolean isOpenEnded() {
        return declared.openEnded();
    }

    static S3Exception tooLarge(long sizeBytes) {
        return ENTITY_TOO_LARGE
                .because("One request stores at most 5 GiB. Use a multipart upload for more.")
                .with("ProposedSize", sizeBytes)
                .with("MaxSizeAllowed", MAX_BYTES);
    }

    /** Reads and verifies a small body, whose size need not be declared. */
    public byte[] readVerified(int maxBytes) {
        try {
            if (declared.sizeBytes() <= maxBytes) {
                byte[] bytes = readNBytes(maxBytes + 1);
                if (bytes.length <= maxBytes) {
                    verify(ChecksumAlgorithm.MD5.newDigest().digest(bytes));
                    return bytes;
                }
            }
        } catch (IOException e) {
            throw lost(e);
        }
        throw MAX_MESSAGE_LENGTH_EXCEEDED
                .because("The body of this request may have at most " + maxBytes + " bytes.")
                .with("MaxMessageLengthBytes", maxBytes);
    }

    /**
     * Checks every digest, checksum and signature that is still open.
     *
     * @param md5 of the bytes read; the caller has it already, for the ETag
     * @return the additional checksum, if there is one
     */
    public @Nullable Checksum verify(byte[] md5) {
        if (readSome(new byte[1], 0, 1) >= 0) {
            throw new IllegalStateException("The body has not been read to its end");
        }
        String actualSha256 = sha256 == null ? null : HexFormat.of().formatHex(sha256.digest());
        if (!Objects.equals(actualSha256, declared.sha256())) {
            throw CONTENT_SHA256_MISMATCH
                    .because("x-amz-content-sha256 does not match the body.")
                    .with("ClientComputedContentSHA256", declared.sha256())
                    .with("S3ComputedContentSHA256", actualSha256);
        }
        if (declared.md5() != null && !MessageDigest.isEqual(declared.md5().bytes(), md5)) {
            throw BAD_DIGEST
                    .because("Content-MD5 does not match the body.")
                    .with("ExpectedDigest", declared.md5().value())
                    .with(
                            "CalculatedDigest",
                            Checksum.of(ChecksumAlgorithm.MD5, md5).value());
        }
        Checksum claimed = claimedChecksum();
        if (algorithm == null || checksum == null) {
            return null;
        }
        byte[] actual = checksum.digest();
        if (claimed != null && !(claimed.isWellFormed() && MessageDigest.isEqual(claimed.bytes(), actual))) {
            throw BAD_DIGEST
                    .because("The " + algorithm + " checksum does not match the body.")
                    .with("ExpectedDigest", claimed.value())
                    .with("CalculatedDigest", Checksum.of(algorithm, actual).value());
        }
        return Checksum.of(algorithm, actual);
    }

    @Override
    protected int readSome(byte[] into, int offset, int length) {
        int count;
        try {
            count = decoded().read(into, offset, length);
        } catch (IOException e) {
            throw lost(e);
        }
        readBytes += Math.max(count, 0);
        long size = declared.sizeBytes();
        if (size >= 0 && (count < 0 ? readBytes < size : readBytes > size)) {
            throw INCOMPLETE_BODY
                    .because("The body does not have the " + size + " bytes that were declared.")
                    .with("NumberBytesExpected", size)
                    .with("NumberBytesProvided", readBytes);
        }
        if (count > 0 && sha256 != null) {
            sha256.update(into, offset, count);
        }
        if (count > 0 && checksum != null) {
            checksum.update(into, offset, count);
        }
        return count;
    }

    private InputStream decoded() throws IOException {
        if (decoded == null) {
            DeclaredBody.Framing framing = declared.framing();
            decoded = framing == DeclaredBody.Framing.PLAIN
                    ? source.open()
                    : new AwsChunkedInputStream(source.open(), chain, framing.hasTrailer());
        }
        return decoded;
    }

    private @Nullable Checksum claimedChecksum() {
        Map<String, String> trailer = decoded instanceof AwsChunkedInputStream chunks ? chunks.trailer() : Map.of();
        ChecksumAlgorithm trailing = declared.trailing();
        if (!trailer.keySet().equals(trailing == null ? Set.of() : Set.of(trailing.header()))) {
            throw MALFORMED_TRAILER.because("The trailer is not the one that x-amz-trailer declares.");
        }
        return trailing == null ? declared.checksum() : Checksum.in(trailer);
    }

    private static @Nullable ChecksumAlgorithm agreed(
            @Nullable ChecksumAlgorithm sent, @Nullable ChecksumAlgorithm expected) {
        if (sent != null && expected != null && sent != expected) {
            throw INVALID_REQUEST.because("The checksum must be " + expected + ", not " + sent + ".");
        }
        return sent != null ? sent : expected;
    }

    private S3Exception lost(IOException failure) {
        return failure.getCause() instanceof TimeoutException
                ? REQUEST_TIMEOUT.because("The body stalled after " + readBytes + " bytes.")
                : INCOMPLETE_BODY.because("The body broke off after " + readBytes + " bytes.");
    }
}
