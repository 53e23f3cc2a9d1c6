package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;

import java.math.BigInteger;
import java.security.MessageDigest;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** An additional checksum. Its value is in Base64, to which a composite checksum adds a dash and its number of parts */
public record Checksum(ChecksumAlgorithm algorithm, String value) {
    public static final String TYPE_HEADER = "x-amz-checksum-type";

    private static final List<ChecksumAlgorithm> ALGORITHMS = List.of(ChecksumAlgorithm.values());

    /** What the checksum of a multipart object is taken over: its parts' checksums, or its bytes. */
    public enum ChecksumType {
        COMPOSITE,
        FULL_OBJECT
    }

    public static Checksum of(ChecksumAlgorithm algorithm, byte[] digest) {
        return new Checksum(algorithm, Base64.getEncoder().encodeToString(digest));
    }

    /** Finds the checksum in a request's headers or in stored metadata, which use the same names. */
    public static @Nullable Checksum in(Map<String, String> headers) {
        Checksum found = null;
        for (ChecksumAlgorithm algorithm : ALGORITHMS) {
            String value = headers.get(algorithm.header());
            if (value != null) {
                if (found != null) {
                    throw INVALID_REQUEST.because("Expecting a single x-amz-checksum- header.");
                }
                found = new Checksum(algorithm, value);
            }
        }
        return found;
    }

    public static Checksum composite(ChecksumAlgorithm algorithm, List<Checksum> parts) {
        MessageDigest digest = algorithm.newDigest();
        parts.forEach(part -> digest.update(part.bytes()));
        return new Checksum(algorithm, of(algorithm, digest.digest()).value + "-" + parts.size());
    }

    /** The CRC of this checksum's bytes followed by those of the next. */
    public Checksum followedBy(Checksum next, long nextBytes) {
        long crc = algorithm.concatenate(
                new BigInteger(1, bytes()).longValue(), new BigInteger(1, next.bytes()).longValue(), nextBytes);
        return of(algorithm, algorithm.toBytes(crc));
    }

    public ChecksumType type() {
        return value.contains("-") ? ChecksumType.COMPOSITE : ChecksumType.FULL_OBJECT;
    }

    /** A client may leave out a composite's number of parts. */
    public boolean isClaimedBy(Checksum claimed) {
        return algorithm == claimed.algorithm && (value.equals(claimed.value) || value.startsWith(claimed.value + "-"));
    }

    public Map<String, String> asHeader() {
        return Map.of(algorithm.header(), value);
    }

    boolean isWellFormed() {
        try {
            return bytes().length == algorithm.lengthBytes();
        } catch (IllegalArgumentException e) {
            return false;
        }
    }

    byte[] bytes() {
        return Base64.getDecoder().decode(value);
    }
}
