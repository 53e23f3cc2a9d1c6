package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;

import dev.cutset.object.encryption.AesKey;
import dev.cutset.s3.wire.S3Request;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The arguments of a GET or HEAD of an object.
 *
 * @param overrides headers that the answer is to have in place of the stored ones
 */
public record ReadOptions(
        RequestConditions conditions,
        @Nullable String range,
        @Nullable String ifRange,
        @Nullable Integer partNumber,
        boolean withChecksum,
        Map<String, String> overrides,
        @Nullable AesKey customerKey) {
    private static final String OVERRIDE_PREFIX = "response-";
    static final List<String> OVERRIDES =
            ObjectMetadata.SYSTEM.stream().map(name -> OVERRIDE_PREFIX + name).toList();

    static ReadOptions of(S3Request request) {
        Integer partNumber = request.parameter("partNumber") == null ? null : PartsQuery.number(request);
        if (partNumber != null && request.header("range") != null) {
            throw INVALID_REQUEST.because("Ask for a Range or for a partNumber, not for both.");
        }
        Map<String, String> overrides = new HashMap<>();
        request.parameters().forEach((name, value) -> {
            if (OVERRIDES.contains(name)) {
                overrides.put(name.substring(OVERRIDE_PREFIX.length()), S3Request.asHeaderValue(name, value));
            }
        });
        return new ReadOptions(
                RequestConditions.of(request),
                request.header("range"),
                request.header("if-range"),
                partNumber,
                "ENABLED".equalsIgnoreCase(request.header("x-amz-checksum-mode")),
                overrides,
                EncryptionHeaders.ofRead(request));
    }
}
