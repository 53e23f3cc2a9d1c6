package dev.cutset.s3.operation;

import static dev.cutset.s3.body.Checksum.TYPE_HEADER;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;

import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.ChecksumAlgorithm;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The checksum that a multipart upload's parts, and then its object, are to have. */
public record UploadChecksum(ChecksumAlgorithm algorithm, Checksum.ChecksumType type) {
    private static final String ALGORITHM_HEADER = "x-amz-checksum-algorithm";

    /** Reads a request's headers, or an upload's metadata. */
    public static @Nullable UploadChecksum in(Map<String, String> headers) {
        ChecksumAlgorithm algorithm = algorithmIn(headers);
        Checksum.ChecksumType type = typeIn(headers);
        if (algorithm == null && type != null) {
            throw INVALID_REQUEST.because(TYPE_HEADER + " needs " + ALGORITHM_HEADER + ".");
        }
        return algorithm == null ? null : of(algorithm, type);
    }

    public static @Nullable ChecksumAlgorithm algorithmIn(Map<String, String> headers) {
        String algorithm = headers.get(ALGORITHM_HEADER);
        return algorithm == null ? null : ChecksumAlgorithm.named(algorithm);
    }

    /** Without a type, takes the algorithm's default. */
    public static UploadChecksum of(ChecksumAlgorithm algorithm, Checksum.@Nullable ChecksumType type) {
        boolean onlyFull = algorithm == ChecksumAlgorithm.CRC64NVME;
        if (type == null) {
            return new UploadChecksum(
                    algorithm, onlyFull ? Checksum.ChecksumType.FULL_OBJECT : Checksum.ChecksumType.COMPOSITE);
        }
        if (type == Checksum.ChecksumType.COMPOSITE ? onlyFull : !algorithm.isCrc()) {
            throw INVALID_REQUEST.because("The " + type + " checksum type cannot be used with " + algorithm + ".");
        }
        return new UploadChecksum(algorithm, type);
    }

    static Checksum.@Nullable ChecksumType typeIn(Map<String, String> headers) {
        String type = headers.get(TYPE_HEADER);
        try {
            return type == null ? null : Checksum.ChecksumType.valueOf(type);
        } catch (IllegalArgumentException e) {
            throw INVALID_REQUEST.because(TYPE_HEADER + " must be COMPOSITE or FULL_OBJECT.");
        }
    }

    public Map<String, String> asHeaders() {
        return Map.of(ALGORITHM_HEADER, algorithm.name(), TYPE_HEADER, type.name());
    }

    /** The object's checksum, from those of its parts and their sizes. */
    public Checksum over(List<Checksum> parts, List<Long> sizesBytes) {
        if (type == Checksum.ChecksumType.COMPOSITE) {
            return Checksum.composite(algorithm, parts);
        }
        Checksum whole = parts.getFirst();
        for (int i = 1; i < parts.size(); i++) {
            whole = whole.followedBy(parts.get(i), sizesBytes.get(i));
        }
        return whole;
    }
}
