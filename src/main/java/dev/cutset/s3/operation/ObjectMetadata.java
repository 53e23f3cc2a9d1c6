package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.METADATA_TOO_LARGE;
import static java.util.stream.Collectors.joining;

import dev.cutset.s3.wire.S3Request;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** An object's metadata is one flat map, in which each entry is named after the header that sets it. */
public final class ObjectMetadata {
    static final String USER_PREFIX = "x-amz-meta-";
    static final List<String> SYSTEM = List.of(
            "cache-control", "content-disposition", "content-encoding", "content-language", "content-type", "expires");

    private static final int MAX_USER_BYTES = 2048;
    private static final int MAX_SYSTEM_BYTES = 2048;

    private ObjectMetadata() {}

    /** The system and user metadata, the tags, the lock and the storage class that a request gives its object. */
    static Map<String, String> of(S3Request request) {
        Map<String, String> metadata = headersIn(request.headers());
        metadata.computeIfPresent("content-encoding", (name, value) -> withoutAwsChunked(value));
        metadata.entrySet().removeIf(entry -> entry.getValue().isEmpty() && SYSTEM.contains(entry.getKey()));

        int userBytes = 0;
        int systemBytes = 0;
        for (Map.Entry<String, String> entry : metadata.entrySet()) {
            int bytes = entry.getKey().length() + entry.getValue().length();
            if (entry.getKey().startsWith(USER_PREFIX)) {
                userBytes += bytes - USER_PREFIX.length();
            } else {
                systemBytes += bytes;
            }
        }
        if (userBytes > MAX_USER_BYTES || systemBytes > MAX_SYSTEM_BYTES) {
            throw METADATA_TOO_LARGE
                    .because("The user metadata has " + userBytes + " bytes and the system metadata " + systemBytes
                            + "; each may have 2 KB.")
                    .with("Size", Math.max(userBytes, systemBytes))
                    .with("MaxSizeAllowed", MAX_USER_BYTES);
        }
        return StorageClass.in(request.headers())
                .storedIn(ObjectTags.of(request)
                        .storedIn(LockArguments.of(request).storedIn(metadata)));
    }

    /** The entries that a GET returns as headers: the system and the user metadata. */
    public static Map<String, String> headersIn(Map<String, String> entries) {
        Map<String, String> headers = new HashMap<>();
        entries.forEach((name, value) -> {
            if (name.startsWith(USER_PREFIX) || SYSTEM.contains(name)) {
                headers.put(name, value);
            }
        });
        return headers;
    }

    /** That coding describes the request's framing, not the object. */
    private static String withoutAwsChunked(String codings) {
        return Arrays.stream(codings.split(",", -1))
                .filter(coding -> !coding.strip().equalsIgnoreCase("aws-chunked"))
                .collect(joining(","))
                .strip();
    }
}
