package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static java.util.stream.Collectors.toSet;

import dev.cutset.object.encryption.EncryptionChoice.ByBucketDefault;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.ChecksumAlgorithm;
import dev.cutset.s3.operation.S3Operation.AbortMultipartUpload;
import dev.cutset.s3.operation.S3Operation.CompleteMultipartUpload;
import dev.cutset.s3.operation.S3Operation.CopyObject;
import dev.cutset.s3.operation.S3Operation.CreateMultipartUpload;
import dev.cutset.s3.operation.S3Operation.DeleteObject;
import dev.cutset.s3.operation.S3Operation.GetObjectAttributes;
import dev.cutset.s3.operation.S3Operation.ListBuckets;
import dev.cutset.s3.operation.S3Operation.ListMultipartUploads;
import dev.cutset.s3.operation.S3Operation.ListObjectVersions;
import dev.cutset.s3.operation.S3Operation.ListObjects;
import dev.cutset.s3.operation.S3Operation.ListObjectsV2;
import dev.cutset.s3.operation.S3Operation.ListParts;
import dev.cutset.s3.operation.S3Operation.PutObject;
import dev.cutset.s3.operation.S3Operation.UploadPart;
import dev.cutset.s3.operation.S3Operation.UploadPartCopy;
import dev.cutset.s3.wire.S3Request;
import java.util.Arrays;
import java.util.List;
import java.util.Set;

/** Reads each operation's arguments from the head of its request. */
final class OperationParsers {
    private static final int MAX_BUCKETS_A_PAGE = 10_000;
    private static final List<String> ATTRIBUTES =
            List.of("ETag", "Checksum", "ObjectParts", "StorageClass", "ObjectSize");

    private OperationParsers() {}

    static ListBuckets listBuckets(S3Request request) {
        String max = request.parameter("max-buckets");
        long count = max == null ? Integer.MAX_VALUE : S3Request.wholeNumber("max-buckets", max);
        if (max != null && (count < 1 || count > MAX_BUCKETS_A_PAGE)) {
            throw INVALID_ARGUMENT
                    .because("max-buckets must be between 1 and " + MAX_BUCKETS_A_PAGE + ".")
                    .argument("max-buckets", max);
        }
        return new ListBuckets(
                text(request, "prefix"),
                text(request, "continuation-token"),
                (int) count,
                request.parameter("bucket-region"));
    }

    static ListObjects listObjects(S3Request request) {
        return new ListObjects(request.bucket(), ListQuery.of(request, "max-keys"), text(request, "marker"));
    }

    static ListObjectsV2 listObjectsV2(S3Request request) {
        if (!text(request, "list-type").equals("2")) {
            throw INVALID_ARGUMENT.because("list-type must be 2.").argument("list-type", text(request, "list-type"));
        }
        return new ListObjectsV2(
                request.bucket(),
                ListQuery.of(request, "max-keys"),
                request.parameter("start-after"),
                request.parameter("continuation-token"),
                Boolean.parseBoolean(request.parameter("fetch-owner")));
    }

    static ListObjectVersions listObjectVersions(S3Request request) {
        return new ListObjectVersions(
                request.bucket(),
                ListQuery.of(request, "max-keys"),
                text(request, "key-marker"),
                VersionIdMarker.of(request));
    }

    static ListMultipartUploads listMultipartUploads(S3Request request) {
        return new ListMultipartUploads(
                request.bucket(),
                ListQuery.of(request, "max-uploads"),
                text(request, "key-marker"),
                text(request, "upload-id-marker"));
    }

    static GetObjectAttributes getObjectAttributes(S3Request request) {
        Set<String> wanted = Arrays.stream(request.headers()
                        .getOrDefault("x-amz-object-attributes", "")
                        .split(",", -1))
                .map(String::strip)
                .collect(toSet());
        if (!ATTRIBUTES.containsAll(wanted)) {
            throw INVALID_ARGUMENT
                    .because("x-amz-object-attributes must list some of " + ATTRIBUTES + ".")
                    .argument("x-amz-object-attributes", request.header("x-amz-object-attributes"));
        }
        return new GetObjectAttributes(
                request.bucket(),
                request.key(),
                VersionArguments.in(request),
                wanted,
                PartsQuery.of(request.headers(), "x-amz-"),
                RequestConditions.of(request),
                EncryptionHeaders.ofRead(request));
    }

    static PutObject putObject(S3Request request) {
        return new PutObject(
                request.bucket(),
                request.key(),
                ObjectMetadata.of(request),
                RequestConditions.of(request),
                EncryptionHeaders.ofWrite(request));
    }

    static CopyObject copyObject(S3Request request) {
        if (request.header(CopySource.RANGE_HEADER) != null) {
            throw INVALID_ARGUMENT
                    .because(CopySource.RANGE_HEADER + " is for copying into a part of an upload.")
                    .argument(CopySource.RANGE_HEADER, request.header(CopySource.RANGE_HEADER));
        }
        ChecksumAlgorithm algorithm = UploadChecksum.algorithmIn(request.headers());
        CopyObject copy = new CopyObject(
                request.bucket(),
                request.key(),
                CopySource.of(request),
                replaces(request, "x-amz-metadata-directive") ? ObjectMetadata.of(request) : null,
                replaces(request, "x-amz-tagging-directive") ? ObjectTags.of(request) : null,
                StorageClass.in(request.headers()),
                algorithm,
                LockArguments.of(request),
                RequestConditions.of(request),
                EncryptionHeaders.ofWrite(request));
        boolean changesNothing = copy.metadata() == null
                && algorithm == null
                && request.header(StorageClass.HEADER) == null
                && copy.encryption() instanceof ByBucketDefault
                && copy.source().customerKey() == null;
        // Copying an old version onto its key is how it is restored.
        if (changesNothing && copy.source().version() == null && copy.source().is(copy.bucket(), copy.key())) {
            throw INVALID_REQUEST.because(
                    "An object can be copied to itself only to replace its metadata, checksum or encryption.");
        }
        return copy;
    }

    static DeleteObject deleteObject(S3Request request) {
        return new DeleteObject(
                request.bucket(),
                request.key(),
                VersionArguments.in(request),
                RequestConditions.of(request),
                LockArguments.bypasses(request));
    }

    static CreateMultipartUpload createMultipartUpload(S3Request request) {
        return new CreateMultipartUpload(
                request.bucket(),
                request.key(),
                ObjectMetadata.of(request),
                UploadChecksum.in(request.headers()),
                EncryptionHeaders.ofWrite(request));
    }

    static UploadPart uploadPart(S3Request request) {
        return new UploadPart(
                request.bucket(),
                request.key(),
                text(request, "uploadId"),
                PartsQuery.number(request),
                EncryptionHeaders.ofUpload(request));
    }

    static UploadPartCopy uploadPartCopy(S3Request request) {
        String range = request.header(CopySource.RANGE_HEADER);
        return new UploadPartCopy(
                request.bucket(),
                request.key(),
                text(request, "uploadId"),
                PartsQuery.number(request),
                CopySource.of(request),
                range == null ? null : ByteRange.ofCopy(range),
                EncryptionHeaders.ofUpload(request));
    }

    static CompleteMultipartUpload completeMultipartUpload(S3Request request) {
        String size = request.header("x-amz-mp-object-size");
        return new CompleteMultipartUpload(
                request.bucket(),
                request.key(),
                text(request, "uploadId"),
                Checksum.in(request.headers()),
                UploadChecksum.typeIn(request.headers()),
                size == null ? null : S3Request.wholeNumber("x-amz-mp-object-size", size),
                RequestConditions.of(request),
                EncryptionHeaders.ofUpload(request));
    }

    static AbortMultipartUpload abortMultipartUpload(S3Request request) {
        String condition = "x-amz-if-match-initiated-time";
        return new AbortMultipartUpload(
                request.bucket(),
                request.key(),
                text(request, "uploadId"),
                RequestConditions.exactTime(condition, request.header(condition)));
    }

    static ListParts listParts(S3Request request) {
        return new ListParts(
                request.bucket(), request.key(), text(request, "uploadId"), PartsQuery.of(request.parameters(), ""));
    }

    private static String text(S3Request request, String parameter) {
        return request.parameters().getOrDefault(parameter, "");
    }

    private static boolean replaces(S3Request request, String header) {
        return switch (request.headers().getOrDefault(header, "COPY")) {
            case "COPY" -> false;
            case "REPLACE" -> true;
            default ->
                throw INVALID_ARGUMENT
                        .because(header + " must be COPY or REPLACE.")
                        .argument(header, request.header(header));
        };
    }
}
