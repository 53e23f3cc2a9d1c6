package dev.cutset.s3;

import static dev.cutset.s3.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static software.amazon.awssdk.core.sync.RequestBody.fromString;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.awscore.presigner.PresignedRequest;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

/** Who may do what. */
class AccessTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final AccessKeys keys = endpoint.bean(AccessKeys.class);
    private final String own = endpoint.newBucket();
    private final String other = endpoint.newBucket();

    @BeforeEach
    void fill() {
        List.of(own, other)
                .forEach(
                        bucket -> endpoint.sdk().putObject(r -> r.bucket(bucket).key("key"), fromString("text")));
    }

    @Test
    void aReadingKeyReadsItsBucketsAndNothingElse() {
        Credentials reader = keys.create(List.of(own), false);
        try (S3Client s3 = endpoint.sdkFor(reader)) {
            assertThat(s3.getObjectAsBytes(r -> r.bucket(own).key("key")).asUtf8String())
                    .isEqualTo("text");
            assertThat(s3.listBuckets().buckets()).extracting("name").containsExactly(own);
            assertRefused("AccessDenied", () -> s3.listObjectsV2(r -> r.bucket(other)));
            assertRefused(
                    "AccessDenied",
                    () -> s3.getObjectAsBytes(r -> r.bucket(other).key("key")));
            assertRefused(
                    "AccessDenied",
                    () -> s3.getObjectAsBytes(r -> r.bucket("no-such-bucket").key("key")));
        }
        for (String write : List.of(
                "PUT ",
                "DELETE ",
                "PUT ?acl",
                "POST ?delete",
                "PUT /key",
                "DELETE /key",
                "PUT /key?tagging",
                "DELETE /key?tagging",
                "POST /key?uploads",
                "PUT /key?uploadId=u&partNumber=1",
                "POST /key?uploadId=u",
                "DELETE /key?uploadId=u")) {
            String[] methodAndRest = write.split(" ", -1);
            RawRequest request = RawRequest.of(methodAndRest[0], "/" + own + methodAndRest[1])
                    .basic(reader.accessKey(), reader.secretKey());
            assertThat(endpoint.send(request).outcome()).as(write).isEqualTo("403 AccessDenied");
        }
    }

    @Test
    void aCopyNeedsRightsOnBothEnds() {
        try (S3Client s3 = endpoint.sdkFor(keys.create(List.of(own), true))) {
            s3.copyObject(r ->
                    r.sourceBucket(own).sourceKey("key").destinationBucket(own).destinationKey("copy"));
            assertRefused(
                    "AccessDenied",
                    () -> s3.copyObject(r -> r.sourceBucket(other)
                            .sourceKey("key")
                            .destinationBucket(own)
                            .destinationKey("in")));
            assertRefused(
                    "AccessDenied",
                    () -> s3.copyObject(r -> r.sourceBucket(own)
                            .sourceKey("key")
                            .destinationBucket(other)
                            .destinationKey("out")));
            String id = s3.createMultipartUpload(r -> r.bucket(own).key("in")).uploadId();
            assertRefused(
                    "AccessDenied",
                    () -> s3.uploadPartCopy(r -> r.sourceBucket(other)
                            .sourceKey("key")
                            .destinationBucket(own)
                            .destinationKey("in")
                            .uploadId(id)
                            .partNumber(1)));
        }
        assertThat(endpoint.keys(own)).containsExactly("copy", "key");
    }

    @Test
    void aWritingKeyStaysInsideItsBuckets() {
        String id = endpoint.sdk()
                .createMultipartUpload(r -> r.bucket(other).key("key"))
                .uploadId();
        try (S3Client s3 = endpoint.sdkFor(keys.create(List.of(own), true))) {
            s3.createBucket(r -> r.bucket(own));
            assertRefused("AccessDenied", () -> s3.createBucket(r -> r.bucket(own + "-more")));
            assertRefused("AccessDenied", () -> s3.deleteBucket(r -> r.bucket(own)));
            assertRefused(
                    "NoSuchUpload",
                    () -> s3.listParts(r -> r.bucket(own).key("key").uploadId(id)));
            assertRefused(
                    "NoSuchUpload",
                    () -> s3.abortMultipartUpload(r -> r.bucket(own).key("key").uploadId(id)));
        }
    }

    @Test
    void aSecretIsShownOnceAndARevokedKeyStopsAtOnce() {
        Credentials key = keys.create(List.of(own), true);
        assertThat(keys.list().toString() + key).contains(key.accessKey()).doesNotContain(key.secretKey());
        try (S3Client s3 = endpoint.sdkFor(key)) {
            s3.headBucket(r -> r.bucket(own));
            assertThat(keys.revoke(key.accessKey())).isTrue();
            assertRefused("InvalidAccessKeyId", () -> s3.listObjects(r -> r.bucket(own)));
        }
        assertThat(keys.revoke(key.accessKey())).isFalse();
    }

    @Test
    void aPresignedUrlAllowsOneThing() {
        try (S3Presigner presigner = S3Presigner.builder()
                .endpointOverride(endpoint.url())
                .region(Region.EU_WEST_1)
                .credentialsProvider(S3Endpoint.provider(RawRequest.ROOT))
                .build()) {
            RawRequest put = message(presigner.presignPutObject(p -> p.signatureDuration(Duration.ofMinutes(10))
                            .putObjectRequest(r -> r.bucket(own).key("a b+é").metadata(Map.of("m", "1")))))
                    .withBody("sent");
            assertThat(endpoint.sendAsIs(put.with("x-amz-meta-m", "2")).outcome())
                    .isEqualTo("403 SignatureDoesNotMatch");
            assertThat(endpoint.sendAsIs(put.with("x-amz-copy-source", other + "/key"))
                            .outcome())
                    .isEqualTo("403 AccessDenied");
            assertThat(endpoint.sendAsIs(put).outcome()).isEqualTo("200");

            RawRequest get = message(presigner.presignGetObject(p -> p.signatureDuration(Duration.ofMinutes(10))
                    .getObjectRequest(r -> r.bucket(own).key("a b+é"))));
            assertThat(endpoint.sendAsIs(get).text()).isEqualTo("sent");
            assertThat(endpoint.sendAsIs(new RawRequest("DELETE", get.target(), get.headers(), get.body()))
                            .outcome())
                    .isEqualTo("403 SignatureDoesNotMatch");
        }
    }

    @Test
    void aStrangerIsRefusedWithoutAChallenge() {
        RawConnection.Answer answer = endpoint.sendAsIs(RawRequest.of("GET", "/" + own + "/key"));
        assertThat(answer.outcome()).isEqualTo("403 AccessDenied");
        assertThat(answer.headers()).doesNotContainKeys("www-authenticate", "set-cookie");
    }

    private static RawRequest message(PresignedRequest presigned) {
        URI url = presigned.httpRequest().getUri();
        RawRequest message =
                RawRequest.of(presigned.httpRequest().method().name(), url.getRawPath() + "?" + url.getRawQuery());
        for (Map.Entry<String, List<String>> header : presigned.signedHeaders().entrySet()) {
            message = message.with(header.getKey(), header.getValue().getFirst());
        }
        return message;
    }
}
