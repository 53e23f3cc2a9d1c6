package dev.cutset.s3;

import static dev.cutset.s3.Refusals.assertRefused;
import static dev.cutset.s3.S3Endpoint.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static software.amazon.awssdk.core.sync.RequestBody.fromBytes;

import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.ChecksumType;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadRequest;
import software.amazon.awssdk.services.s3.model.CompleteMultipartUploadResponse;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.CreateMultipartUploadRequest;
import software.amazon.awssdk.services.s3.model.MultipartUpload;
import software.amazon.awssdk.services.s3.model.ObjectAttributes;
import software.amazon.awssdk.services.s3.model.ObjectPart;
import software.amazon.awssdk.services.s3.model.Part;
import software.amazon.awssdk.services.s3.model.UploadPartCopyRequest;

/** Multipart uploads, through the AWS SDK on its default settings. */
class MultipartTest {
    private static final byte[] FIRST = randomBytes(5 << 20);
    private static final byte[] SECOND = randomBytes((5 << 20) + 1);
    private static final byte[] LAST = randomBytes(1000);

    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final S3Client s3 = endpoint.sdk();
    private final String bucket = endpoint.newBucket();
    private String uploadId;
    private ChecksumAlgorithm algorithm;

    @Test
    void theObjectIsTheLastUploadOfEachListedPart() {
        begin(r -> r.contentType("a/b").metadata(Map.of("m", "1")).tagging("t=1"));
        CompletedPart last = upload(10_000, LAST);
        CompletedPart replaced = upload(3, FIRST);
        upload(2, randomBytes(7));
        CompletedPart second = upload(3, SECOND);
        CompletedPart first = upload(1, FIRST);
        assertThat(s3.listPartsPaginator(r ->
                                r.bucket(bucket).key("key").uploadId(uploadId).maxParts(3))
                        .parts())
                .extracting(Part::partNumber, part -> part.size().intValue())
                .containsExactly(tuple(1, FIRST.length), tuple(2, 7), tuple(3, SECOND.length), tuple(10_000, 1000));
        assertRefused("NoSuchKey", () -> endpoint.read(bucket, "key"));
        assertRefused("InvalidPart", () -> complete(first, replaced, last));

        byte[] md5s = join(Stream.of(FIRST, SECOND, LAST)
                .map(part -> HexFormat.of().parseHex(S3Endpoint.md5Hex(part)))
                .toArray(byte[][]::new));
        String etag = complete(first, second, last).eTag();
        assertThat(etag).isEqualTo('"' + S3Endpoint.md5Hex(md5s) + "-3\"");
        assertThat(complete(first, second, last).eTag()).as("a retry").isEqualTo(etag);
        assertRefused("NoSuchUpload", () -> complete(first, last));
        assertRefused("NoSuchUpload", () -> upload(4, LAST));
        assertRefused("NoSuchUpload", this::abort);

        var object = s3.getObjectAsBytes(r -> r.bucket(bucket).key("key"));
        assertThat(object.asByteArray()).isEqualTo(join(FIRST, SECOND, LAST));
        assertThat(object.response())
                .extracting("contentType", "metadata", "tagCount", "eTag")
                .containsExactly("a/b", Map.of("m", "1"), 1, etag);
        endpoint.awaitBlobsOnDisk(bucket, 3);
    }

    @Test
    void rangesAndPartNumbersCrossEveryBoundary() {
        begin(_ -> {});
        complete(upload(1, FIRST), upload(2, SECOND), upload(3, LAST));
        byte[] whole = join(FIRST, SECOND, LAST);
        // Shards of a stripe end near each MiB, and parts after five.
        for (int edge : new int[] {1 << 20, 4 << 20, FIRST.length, FIRST.length + SECOND.length}) {
            for (int[] range :
                    new int[][] {{edge - 1, edge}, {edge, edge}, {edge - 70_000, edge + 500}, {3, edge - 1}}) {
                var answer = s3.getObjectAsBytes(
                        r -> r.bucket(bucket).key("key").range("bytes=" + range[0] + "-" + range[1]));
                assertThat(answer.response().contentRange())
                        .isEqualTo("bytes " + range[0] + "-" + range[1] + "/" + whole.length);
                assertThat(answer.asByteArray()).isEqualTo(Arrays.copyOfRange(whole, range[0], range[1] + 1));
            }
        }
        var second = s3.getObjectAsBytes(r -> r.bucket(bucket).key("key").partNumber(2));
        assertThat(second.asByteArray()).isEqualTo(SECOND);
        assertThat(second.response().partsCount()).isEqualTo(3);
        assertThat(s3.headObject(r -> r.bucket(bucket).key("key").partNumber(3)).contentLength())
                .isEqualTo(LAST.length);
        assertRefused(
                "InvalidPart",
                () -> s3.getObjectAsBytes(r -> r.bucket(bucket).key("key").partNumber(4)));
    }

    @Test
    void aRefusedCompletionCanBeTriedAgain() {
        s3.putObject(r -> r.bucket(bucket).key("key"), fromBytes(LAST));
        begin(_ -> {});
        CompletedPart small = upload(1, LAST);
        CompletedPart empty = upload(2, new byte[0]);
        assertRefused("EntityTooSmall", () -> complete(small, empty));
        assertRefused("InvalidPartOrder", () -> complete(empty, small));
        assertRefused("InvalidPartOrder", () -> complete(small, small));
        assertRefused(
                "InvalidPart", () -> complete(small.toBuilder().partNumber(5).build()));
        assertRefused(
                "InvalidPart",
                () -> complete(small.toBuilder().checksumCRC32("AAAAAA==").build()));
        assertRefused("MalformedXML", this::complete);
        assertRefused("InvalidRequest", () -> complete(r -> r.mpuObjectSize(1L), small));
        assertRefused("PreconditionFailed", () -> complete(r -> r.ifNoneMatch("*"), empty));
        assertRefused("NoSuchUpload", () -> complete(r -> r.key("another"), small));
        assertThat(endpoint.read(bucket, "key")).isEqualTo(LAST);

        complete(empty);
        assertThat(endpoint.read(bucket, "key")).isEmpty();
    }

    @Test
    void anAbortLeavesNothing() {
        begin(_ -> {});
        CompletedPart part = upload(1, FIRST);
        endpoint.awaitBlobsOnDisk(bucket, 1);
        abort();
        assertRefused("NoSuchUpload", () -> complete(part));
        assertThat(s3.listMultipartUploads(r -> r.bucket(bucket)).uploads()).isEmpty();
        endpoint.awaitBlobsOnDisk(bucket, 0);
    }

    @Test
    void partsAreCopiedFromRangesOfObjects() {
        s3.putObject(r -> r.bucket(bucket).key("source"), fromBytes(SECOND));
        algorithm = ChecksumAlgorithm.SHA256;
        begin(_ -> {});
        assertRefused("InvalidRange", () -> copy(1, r -> r.copySourceRange("bytes=1-" + SECOND.length)));
        assertRefused("InvalidArgument", () -> copy(1, r -> r.copySourceRange("bytes=1-")));
        assertRefused("PreconditionFailed", () -> copy(1, r -> r.copySourceIfMatch("other")));
        CompletedPart tail = copy(2, r -> r.copySourceRange("bytes=10-19"));
        assertThat(tail.checksumSHA256()).isEqualTo(S3Endpoint.checksum(algorithm, Arrays.copyOfRange(SECOND, 10, 20)));
        complete(copy(1, _ -> {}), tail);
        assertThat(endpoint.read(bucket, "key")).isEqualTo(join(SECOND, Arrays.copyOfRange(SECOND, 10, 20)));
    }

    @Test
    void aCompositeChecksumIsThatOfThePartsChecksums() {
        algorithm = ChecksumAlgorithm.SHA256;
        begin(_ -> {});
        CompletedPart[] parts = {upload(1, FIRST), upload(2, LAST)};
        assertRefused(
                "InvalidRequest",
                () -> s3.uploadPart(
                        r -> r.bucket(bucket)
                                .key("key")
                                .uploadId(uploadId)
                                .partNumber(3)
                                .checksumAlgorithm("SHA1"),
                        fromBytes(LAST)));
        String first = S3Endpoint.checksum(algorithm, FIRST);
        String last = S3Endpoint.checksum(algorithm, LAST);
        String expected = S3Endpoint.checksum(
                        algorithm,
                        join(
                                Base64.getDecoder().decode(first),
                                Base64.getDecoder().decode(last)))
                + "-2";
        assertRefused("BadDigest", () -> complete(r -> r.checksumSHA256(first + "-2"), parts));
        assertThat(complete(r -> r.checksumSHA256(expected), parts).checksumType())
                .isEqualTo(ChecksumType.COMPOSITE);

        assertThat(s3.getObjectAsBytes(r -> r.bucket(bucket).key("key").checksumMode(ChecksumMode.ENABLED))
                        .response()
                        .checksumSHA256())
                .isEqualTo(expected);
        var page = s3.getObjectAttributes(r -> r.bucket(bucket)
                        .key("key")
                        .objectAttributes(ObjectAttributes.OBJECT_PARTS)
                        .partNumberMarker(1))
                .objectParts();
        assertThat(page.totalPartsCount()).isEqualTo(2);
        assertThat(page.parts())
                .extracting(ObjectPart::partNumber, ObjectPart::checksumSHA256)
                .containsExactly(tuple(2, last));

        var copy = s3.copyObject(r -> r.sourceBucket(bucket)
                        .sourceKey("key")
                        .destinationBucket(bucket)
                        .destinationKey("copy"))
                .copyObjectResult();
        assertThat(copy.checksumSHA256()).isEqualTo(S3Endpoint.checksum(algorithm, join(FIRST, LAST)));
    }

    @Test
    void aFullObjectChecksumIsThatOfTheBytes() {
        algorithm = ChecksumAlgorithm.SHA1;
        assertRefused("InvalidRequest", () -> begin(r -> r.checksumType(ChecksumType.FULL_OBJECT)));
        algorithm = ChecksumAlgorithm.CRC32;
        begin(r -> r.checksumType(ChecksumType.FULL_OBJECT));
        CompletedPart[] parts = {upload(1, FIRST), upload(2, LAST)};
        String expected = S3Endpoint.checksum(algorithm, join(FIRST, LAST));
        assertRefused("BadDigest", () -> complete(r -> r.checksumCRC32("AAAAAA=="), parts));
        assertRefused("BadDigest", () -> complete(r -> r.checksumType(ChecksumType.COMPOSITE), parts));
        complete(r -> r.checksumCRC32(expected), parts);
        assertThat(s3.getObjectAsBytes(r -> r.bucket(bucket).key("key").checksumMode(ChecksumMode.ENABLED))
                        .response())
                .extracting("checksumCRC32", "checksumType")
                .containsExactly(expected, "FULL_OBJECT");
    }

    @Test
    void uploadsAreListedOnceEvenAsTheyAreAborted() {
        List<String> begun = new ArrayList<>();
        for (String key : List.of("a", "a", "a", "b/1", "b/2", "c", "c")) {
            begin(r -> r.key(key));
            begun.add(key + " " + uploadId);
        }
        var folders = s3.listMultipartUploadsPaginator(
                r -> r.bucket(bucket).delimiter("/").maxUploads(1));
        assertThat(folders.uploads()).extracting(MultipartUpload::key).containsExactly("a", "a", "a", "c", "c");
        assertThat(folders.commonPrefixes()).extracting("prefix").containsExactly("b/");

        List<String> listed = new ArrayList<>();
        for (var page : s3.listMultipartUploadsPaginator(r -> r.bucket(bucket).maxUploads(2))) {
            for (MultipartUpload upload : page.uploads()) {
                listed.add(upload.key() + " " + upload.uploadId());
                s3.abortMultipartUpload(r -> r.bucket(bucket).key(upload.key()).uploadId(upload.uploadId()));
            }
        }
        assertThat(listed).containsExactlyInAnyOrderElementsOf(begun);
    }

    private void begin(Consumer<CreateMultipartUploadRequest.Builder> more) {
        uploadId = s3.createMultipartUpload(
                        r -> more.accept(r.bucket(bucket).key("key").checksumAlgorithm(algorithm)))
                .uploadId();
    }

    private CompletedPart upload(int number, byte[] data) {
        var part = s3.uploadPart(
                r -> r.bucket(bucket)
                        .key("key")
                        .uploadId(uploadId)
                        .partNumber(number)
                        .checksumAlgorithm(algorithm),
                fromBytes(data));
        return CompletedPart.builder()
                .partNumber(number)
                .eTag(part.eTag())
                .checksumCRC32(part.checksumCRC32())
                .checksumSHA256(part.checksumSHA256())
                .build();
    }

    private CompletedPart copy(int number, Consumer<UploadPartCopyRequest.Builder> more) {
        var part = s3.uploadPartCopy(r -> more.accept(r.sourceBucket(bucket)
                        .sourceKey("source")
                        .destinationBucket(bucket)
                        .destinationKey("key")
                        .uploadId(uploadId)
                        .partNumber(number)))
                .copyPartResult();
        return CompletedPart.builder()
                .partNumber(number)
                .eTag(part.eTag())
                .checksumSHA256(part.checksumSHA256())
                .build();
    }

    private CompleteMultipartUploadResponse complete(CompletedPart... parts) {
        return complete(_ -> {}, parts);
    }

    private CompleteMultipartUploadResponse complete(
            Consumer<CompleteMultipartUploadRequest.Builder> more, CompletedPart... parts) {
        return s3.completeMultipartUpload(
                r -> more.accept(r.bucket(bucket).key("key").uploadId(uploadId).multipartUpload(u -> u.parts(parts))));
    }

    private void abort() {
        s3.abortMultipartUpload(r -> r.bucket(bucket).key("key").uploadId(uploadId));
    }

    private static byte[] join(byte[]... pieces) {
        ByteArrayOutputStream joined = new ByteArrayOutputStream();
        Arrays.stream(pieces).forEach(joined::writeBytes);
        return joined.toByteArray();
    }
}
