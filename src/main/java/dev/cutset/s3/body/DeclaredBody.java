package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.BAD_DIGEST;
import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_DIGEST;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;

import dev.cutset.s3.wire.S3Request;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a request's headers say of its body.
 *
 * @param sizeBytes the size once decoded, or -1 if the headers do not give it
 * @param openEnded whether the size is left for the end of HTTP's own chunks to tell
 * @param sha256 in lower-case hexadecimal
 * @param checksum the additional checksum, when it comes in a header
 * @param trailing the algorithm of the additional checksum, when it comes after the body
 */
record DeclaredBody(
        Framing framing,
        long sizeBytes,
        boolean openEnded,
        @Nullable String sha256,
        @Nullable Checksum md5,
        @Nullable Checksum checksum,
        @Nullable ChecksumAlgorithm trailing) {

    enum Framing {
        PLAIN,
        SIGNED_CHUNKS,
        SIGNED_CHUNKS_AND_TRAILER,
        UNSIGNED_CHUNKS_AND_TRAILER;

        boolean isSigned() {
            return this == SIGNED_CHUNKS || this == SIGNED_CHUNKS_AND_TRAILER;
        }

        boolean hasTrailer() {
            return this == SIGNED_CHUNKS_AND_TRAILER || this == UNSIGNED_CHUNKS_AND_TRAILER;
        }
    }

    static DeclaredBody of(Map<String, String> headers) {
        String hash = headers.getOrDefault("x-amz-content-sha256", "UNSIGNED-PAYLOAD");
        boolean isHash = hash.length() == 64 && hash.chars().allMatch(HexFormat::isHexDigit);
        Framing framing = isHash ? Framing.PLAIN : framing(hash);
        long sizeBytes = size(headers, framing);
        DeclaredBody declared = new DeclaredBody(
                framing,
                sizeBytes,
                sizeBytes < 0 && framing == Framing.PLAIN && isInHttpChunksAlone(headers),
                isHash ? hash.toLowerCase(Locale.ROOT) : null,
                md5(headers),
                checksum(headers),
                trailing(headers, framing));
        if (declared.checksum != null && declared.trailing != null) {
            throw INVALID_REQUEST.because("Send a checksum in a header or in a trailer, not in both.");
        }
        return declared;
    }

    @Nullable
    ChecksumAlgorithm algorithm() {
        return checksum != null ? checksum.algorithm() : trailing;
    }

    private static boolean isInHttpChunksAlone(Map<String, String> headers) {
        return headers.getOrDefault("transfer-encoding", "").strip().equalsIgnoreCase("chunked")
                && !headers.getOrDefault("content-encoding", "")
                        .toLowerCase(Locale.ROOT)
                        .contains("aws-chunked");
    }

    private static Framing framing(String keyword) {
        return switch (keyword) {
            case "UNSIGNED-PAYLOAD" -> Framing.PLAIN;
            case "STREAMING-AWS4-HMAC-SHA256-PAYLOAD" -> Framing.SIGNED_CHUNKS;
            case "STREAMING-AWS4-HMAC-SHA256-PAYLOAD-TRAILER" -> Framing.SIGNED_CHUNKS_AND_TRAILER;
            case "STREAMING-UNSIGNED-PAYLOAD-TRAILER" -> Framing.UNSIGNED_CHUNKS_AND_TRAILER;
            default ->
                throw INVALID_ARGUMENT
                        .because(
                                "x-amz-content-sha256 must be a SHA-256 in hexadecimal, UNSIGNED-PAYLOAD or a STREAMING- form.")
                        .argument("x-amz-content-sha256", keyword);
        };
    }

    private static long size(Map<String, String> headers, Framing framing) {
        String decoded = "x-amz-decoded-content-length";
        if (framing == Framing.PLAIN
                && headers.containsKey(decoded)
                && headers.containsKey("content-length")
                && !headers.get(decoded).equals(headers.get("content-length"))) {
            // Taking this body as it is would store its framing.
            throw INVALID_REQUEST.because("An aws-chunked body needs a STREAMING- form in x-amz-content-sha256.");
        }
        String name = framing == Framing.PLAIN && headers.containsKey("content-length") ? "content-length" : decoded;
        String value = headers.get(name);
        return value == null ? -1 : S3Request.wholeNumber(name, value);
    }

    private static @Nullable Checksum md5(Map<String, String> headers) {
        String value = headers.get("content-md5");
        Checksum md5 = value == null ? null : new Checksum(ChecksumAlgorithm.MD5, value);
        if (md5 != null && !md5.isWellFormed()) {
            throw INVALID_DIGEST
                    .because("Content-MD5 must be 16 bytes in Base64.")
                    .with("Content-MD5", value);
        }
        return md5;
    }

    private static @Nullable Checksum checksum(Map<String, String> headers) {
        Checksum checksum = Checksum.in(headers);
        if (checksum != null && !checksum.isWellFormed()) {
            throw BAD_DIGEST.because(checksum.algorithm().header() + " must be "
                    + checksum.algorithm().lengthBytes() + " bytes in Base64.");
        }
        return checksum;
    }

    private static @Nullable ChecksumAlgorithm trailing(Map<String, String> headers, Framing framing) {
        String name = headers.get("x-amz-trailer");
        if (name != null && !framing.hasTrailer()) {
            throw INVALID_REQUEST.because("x-amz-trailer needs a -TRAILER form in x-amz-content-sha256.");
        }
        return name == null ? null : ChecksumAlgorithm.ofHeader(name);
    }
}
