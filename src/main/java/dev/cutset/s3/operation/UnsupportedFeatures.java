package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.NOT_IMPLEMENTED;
import static java.util.Map.entry;
import static java.util.stream.Collectors.toSet;

import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Refuses what Cutset does not implement. The lists name what is understood, so that a feature Amazon adds next year
 * is refused too: {@code PUT /b/k?restore} must never overwrite an object, nor an encrypted write be stored in clear.
 */
public final class UnsupportedFeatures {
    private static final Set<String> UNDERSTOOD_HEADERS = Set.of(
            "x-amz-acl",
            "x-amz-algorithm",
            "x-amz-api-version",
            "x-amz-bucket-object-lock-enabled",
            "x-amz-bucket-object-lock-token",
            "x-amz-bypass-governance-retention",
            "x-amz-checksum-algorithm",
            "x-amz-checksum-crc32",
            "x-amz-checksum-crc32c",
            "x-amz-checksum-crc64nvme",
            "x-amz-checksum-md5",
            "x-amz-checksum-mode",
            "x-amz-checksum-sha1",
            "x-amz-checksum-sha256",
            "x-amz-checksum-sha512",
            "x-amz-checksum-type",
            "x-amz-confirm-remove-self-bucket-access",
            "x-amz-content-sha256",
            "x-amz-copy-source",
            "x-amz-copy-source-if-match",
            "x-amz-copy-source-if-modified-since",
            "x-amz-copy-source-if-none-match",
            "x-amz-copy-source-if-unmodified-since",
            "x-amz-copy-source-range",
            "x-amz-credential",
            "x-amz-date",
            "x-amz-decoded-content-length",
            "x-amz-expected-bucket-owner",
            "x-amz-expires",
            "x-amz-grant-full-control",
            "x-amz-grant-read",
            "x-amz-grant-read-acp",
            "x-amz-grant-write",
            "x-amz-grant-write-acp",
            "x-amz-if-match-initiated-time",
            "x-amz-if-match-last-modified-time",
            "x-amz-if-match-size",
            "x-amz-metadata-directive",
            "x-amz-mfa",
            "x-amz-mp-object-size",
            "x-amz-object-lock-legal-hold",
            "x-amz-object-lock-mode",
            "x-amz-object-lock-retain-until-date",
            "x-amz-object-ownership",
            "x-amz-request-payer",
            "x-amz-sdk-checksum-algorithm",
            "x-amz-security-token",
            "x-amz-signature",
            "x-amz-signedheaders",
            "x-amz-source-expected-bucket-owner",
            "x-amz-tagging",
            "x-amz-tagging-directive",
            "x-amz-te",
            "x-amz-trailer",
            "x-amz-transition-default-minimum-object-size",
            "x-amz-user-agent");

    /** Headers of features that are not implemented, with the values that ask for what Cutset does anyway. */
    private static final Map<String, Set<String>> HARMLESS_VALUES = Map.ofEntries(
            entry("x-amz-bucket-namespace", Set.of("global")),
            entry("x-amz-object-annotation-directive", Set.of("COPY", "EXCLUDE")),
            entry("x-amz-object-lock-event-hold", Set.of("OFF")),
            entry(
                    StorageClass.HEADER,
                    Stream.of(StorageClass.values()).map(StorageClass::name).collect(toSet())));

    private static final Set<String> SUBRESOURCES = Set.of(
            "abac",
            "accelerate",
            "acl",
            "analytics",
            "annotation",
            "annotationName",
            "attributes",
            "cors",
            "delete",
            "encryption",
            "intelligent-tiering",
            "inventory",
            "legal-hold",
            "lifecycle",
            "location",
            "logging",
            "metrics",
            "notification",
            "object-lock",
            "ownershipControls",
            "partNumber",
            "policy",
            "policyStatus",
            "publicAccessBlock",
            "replication",
            "requestPayment",
            "restore",
            "retention",
            "select",
            "session",
            "tagging",
            "torrent",
            "uploadId",
            "uploads",
            "versionId",
            "versioning",
            "versions",
            "website");

    private UnsupportedFeatures() {}

    static void refuseUnimplemented(S3Request request, Set<String> understoodParameters) {
        request.parameters().forEach((name, value) -> {
            if (!understoodParameters.contains(name) && !isIgnorable(request, name, value)) {
                throw name.equals("partNumber") && !request.isRead()
                        ? INVALID_ARGUMENT
                                .because("partNumber needs an uploadId.")
                                .argument(name, value)
                        : unimplemented("the subresource or parameter ?" + name + " for this request");
            }
        });

        request.headers().forEach((name, value) -> {
            // An empty value asks for nothing, whatever the header.
            if (name.startsWith("x-amz-") && !value.isEmpty()) {
                checkHeader(request, name, value);
            }
        });
        if (!request.isRead() && request.header("content-range") != null) {
            throw unimplemented("writing a range of an object").with("Header", "Content-Range");
        }
    }

    static boolean isSubresource(String parameter) {
        return SUBRESOURCES.contains(parameter);
    }

    public static S3Exception unimplemented(String feature) {
        return NOT_IMPLEMENTED.because("Cutset does not implement " + feature + ".");
    }

    /** Amazon sets names in x- aside for the client's own use, and reads carry things such as cache busters. */
    private static boolean isIgnorable(S3Request request, String name, String value) {
        return name.regionMatches(true, 0, "x-", 0, 2)
                || (request.isRead() && !value.isEmpty() && !SUBRESOURCES.contains(name));
    }

    private static void checkHeader(S3Request request, String name, String value) {
        Set<String> harmless = HARMLESS_VALUES.get(name);
        if (harmless != null) {
            if (!harmless.contains(value)) {
                throw unimplemented(name + ": " + value).with("Header", name);
            }
        } else if (!UNDERSTOOD_HEADERS.contains(name)
                && !EncryptionHeaders.ALL.contains(name)
                && !name.startsWith(ObjectMetadata.USER_PREFIX)
                && (!request.isRead() || name.startsWith("x-amz-server-side-encryption"))) {
            throw unimplemented("the header " + name).with("Header", name);
        }
    }
}
