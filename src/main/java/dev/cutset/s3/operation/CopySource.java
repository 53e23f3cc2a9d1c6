package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;

import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.encryption.AesKey;
import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Request;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The object that a copy reads, and the conditions that it must meet. */
public record CopySource(
        String bucket,
        String key,
        @Nullable VersionId version,
        RequestConditions conditions,
        @Nullable AesKey customerKey) {
    static final String HEADER = "x-amz-copy-source";
    static final String RANGE_HEADER = "x-amz-copy-source-range";

    static CopySource of(S3Request request) {
        if (!request.headers().getOrDefault("content-length", "0").equals("0")) {
            throw INVALID_REQUEST.because("A copy takes no body.");
        }
        String[] pathAndVersion = S3Request.asText(HEADER, Objects.requireNonNull(request.header(HEADER)))
                .split("\\?versionId=", 2);
        VersionId version = VersionArguments.parse(HEADER, pathAndVersion.length == 2 ? pathAndVersion[1] : null);
        String path = PercentCoding.decodePath(pathAndVersion[0]);
        String[] bucketAndKey = path.substring(path.startsWith("/") ? 1 : 0).split("/", 2);
        if (bucketAndKey.length != 2 || bucketAndKey[0].isEmpty() || bucketAndKey[1].isEmpty()) {
            throw INVALID_ARGUMENT
                    .because(HEADER + " must be BUCKET/KEY, percent-encoded.")
                    .argument(HEADER, pathAndVersion[0]);
        }
        return new CopySource(
                bucketAndKey[0],
                bucketAndKey[1],
                version,
                RequestConditions.ofCopySource(request),
                EncryptionHeaders.ofCopySource(request));
    }

    public boolean is(String otherBucket, String otherKey) {
        return bucket.equals(otherBucket) && key.equals(otherKey);
    }
}
