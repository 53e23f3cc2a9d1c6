package dev.cutset.s3.auth;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static java.util.stream.Collectors.joining;

import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Request;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The text that a Signature V2 is made over. It has one char for each byte. */
final class SignedTextV2 {
    /**
     * V2 signs only these parameters. They include every one that selects an operation, even where clients have never
     * learnt to sign it: otherwise whoever holds a presigned PUT could add {@code ?retention} and lock the object.
     */
    static final Set<String> SIGNED_PARAMETERS = Set.of("""
            accelerate acl analytics annotation attributes cors delete encryption inventory legal-hold lifecycle \
            location logging metrics notification object-lock ownershipControls partNumber policy policyStatus \
            publicAccessBlock replication requestPayment response-cache-control response-content-disposition \
            response-content-encoding response-content-language response-content-type response-expires restore \
            retention select select-type tagging torrent uploadId uploads versionId versioning versions website\
            """.split(" ", -1));

    private SignedTextV2() {}

    /** Amazon's form first, and then those of clients that name the same resource in another way. */
    static Stream<String> formsOf(S3Request request, String dateLine) {
        String head = String.join(
                "\n",
                request.method(),
                request.headers().getOrDefault("content-md5", ""),
                request.headers().getOrDefault("content-type", ""),
                dateLine,
                amazonHeaders(request));
        String query = subresources(request);
        return paths(request).map(path -> head + path + query);
    }

    /** A presigned URL carries them as parameters. */
    private static String amazonHeaders(S3Request request) {
        Map<String, String> sorted = new TreeMap<>();
        request.parameters().forEach((name, value) -> {
            if (name.toLowerCase(Locale.ROOT).startsWith("x-amz-")) {
                sorted.put(name.toLowerCase(Locale.ROOT), S3Request.asHeaderValue(name, value));
            }
        });
        // Last, so that the value which is signed is the one that takes effect.
        sorted.putAll(request.headers());
        return sorted.entrySet().stream()
                .filter(header -> header.getKey().startsWith("x-amz-"))
                .map(header -> header.getKey() + ":" + header.getValue().strip() + "\n")
                .collect(joining());
    }

    /** The bucket is part of the path even where the host names it. */
    private static Stream<String> paths(S3Request request) {
        if (request.bucket().isEmpty()) {
            return Stream.of("/");
        }
        String bucket = "/" + PercentCoding.encode(request.bucket());
        if (request.key().isEmpty()) {
            return Stream.of(bucket + "/", bucket);
        }
        String sent = S3Request.asHeaderValue("The path", request.rawPath());
        boolean bucketInHost = PercentCoding.decodePath(request.rawPath()).equals("/" + request.key());
        return Stream.of(bucketInHost ? bucket + sent : sent, bucket + "/" + PercentCoding.encodePath(request.key()))
                .distinct();
    }

    private static String subresources(S3Request request) {
        String query = new TreeMap<>(request.parameters())
                .entrySet().stream()
                        .filter(parameter -> SIGNED_PARAMETERS.contains(parameter.getKey()))
                        .map(parameter -> parameter.getValue().isEmpty()
                                ? parameter.getKey()
                                : parameter.getKey() + "=" + unambiguous(parameter.getKey(), parameter.getValue()))
                        .collect(joining("&"));
        return query.isEmpty() ? "" : "?" + query;
    }

    /** Values are signed decoded, so a signed parameter could be hidden in the one before it, and lose its effect. */
    private static String unambiguous(String name, String value) {
        if (Stream.of(value.split("&", -1))
                .skip(1)
                .anyMatch(piece -> SIGNED_PARAMETERS.contains(piece.split("=", 2)[0]))) {
            throw INVALID_ARGUMENT
                    .because(
                            "In Signature V2 the value of " + name + " would read as two parameters. Use Signature V4.")
                    .argument(name, value);
        }
        return S3Request.asHeaderValue(name, value);
    }
}
