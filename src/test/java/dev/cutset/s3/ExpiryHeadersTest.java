package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import dev.cutset.s3.wire.S3Dates;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;

/** The headers that tell what a lifecycle rule has in store. */
class ExpiryHeadersTest {
    private static final String FAR = "expiry-date=\"Thu, 01 Jan 2099 00:00:00 GMT\", rule-id=\"far\"";
    private static final String FAR_RULE = "Rule{ID{far}Status{Enabled}Filter{Prefix{a}}Expiration{Date{2099-01-01}}}";

    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final S3Client s3 = endpoint.sdk();
    private final String bucket = endpoint.newBucket();

    @Test
    void everyWriteAndReadOfAnObjectNamesItsDate() {
        rules(FAR_RULE);
        String id = s3.createMultipartUpload(r -> r.bucket(bucket).key("a")).uploadId();
        String etag = s3.uploadPart(
                        r -> r.bucket(bucket).key("a").uploadId(id).partNumber(1), RequestBody.fromString("part"))
                .eTag();

        assertThat(List.of(
                        s3.completeMultipartUpload(r -> r.bucket(bucket)
                                        .key("a")
                                        .uploadId(id)
                                        .multipartUpload(m -> m.parts(CompletedPart.builder()
                                                .partNumber(1)
                                                .eTag(etag)
                                                .build())))
                                .expiration(),
                        expiration(RawRequest.put(path("a1"), "text")),
                        expiration(RawRequest.of("PUT", path("a2")).with("x-amz-copy-source", path("a1"))),
                        expiration(RawRequest.of("GET", path("a2"))),
                        expiration(RawRequest.of("HEAD", path("a2")))))
                .containsOnly(FAR);
        assertThat(expiration(RawRequest.put(path("b"), "text"))).isNull();
    }

    @Test
    void theEarliestRuleWinsAndItsIdCannotBreakTheHeader() {
        rules(FAR_RULE + "Rule{ID{\"é&#xd;&#xa;x: y}Status{Enabled}Filter{Tag{Key{k}Value{a+b c}}}Expiration{Days{2}}}"
                + "Rule{Status{Disabled}Filter{}Expiration{Days{1}}}");

        String header = expiration(RawRequest.put(path("a"), "").with("x-amz-tagging", "k=a%2Bb%20c"));

        Instant written = s3.headObject(r -> r.bucket(bucket).key("a")).lastModified();
        assertThat(header)
                .isEqualTo("expiry-date=\"" + S3Dates.http(midnightAfter(written, 2))
                        + "\", rule-id=\"%22%C3%A9%0D%0Ax%3A%20y\"");
        s3.deleteObjectTagging(r -> r.bucket(bucket).key("a"));
        assertThat(expiration(RawRequest.of("HEAD", path("a")))).isEqualTo(FAR);
    }

    @Test
    void aNoncurrentVersionDoesNotGetTheDateOfTheCurrentOne() {
        rules(FAR_RULE);
        s3.putBucketVersioning(r -> r.bucket(bucket).versioningConfiguration(v -> v.status("Enabled")));
        String older = endpoint.send(RawRequest.put(path("a"), "1")).headers().get("x-amz-version-id");
        String newer = endpoint.send(RawRequest.put(path("a"), "2")).headers().get("x-amz-version-id");

        assertThat(expiration(RawRequest.of("HEAD", path("a?versionId=" + newer))))
                .isEqualTo(FAR);
        assertThat(expiration(RawRequest.of("HEAD", path("a?versionId=" + older))))
                .isNull();
    }

    @Test
    void anUploadNamesTheDateOfItsAbort() {
        rules("Rule{ID{tidy up}Status{Enabled}Prefix{a}AbortIncompleteMultipartUpload{DaysAfterInitiation{30}}}");

        var created = s3.createMultipartUpload(r -> r.bucket(bucket).key("a"));
        var listed = s3.listParts(r -> r.bucket(bucket).key("a").uploadId(created.uploadId()));

        Instant begun = s3.listMultipartUploads(r -> r.bucket(bucket))
                .uploads()
                .getFirst()
                .initiated();
        assertThat(List.of(created.abortDate(), listed.abortDate())).containsOnly(midnightAfter(begun, 30));
        assertThat(List.of(created.abortRuleId(), listed.abortRuleId())).containsOnly("tidy up");
        assertThat(s3.createMultipartUpload(r -> r.bucket(bucket).key("b")).abortDate())
                .isNull();
    }

    private static Instant midnightAfter(Instant start, int days) {
        return start.truncatedTo(ChronoUnit.DAYS).plus(Duration.ofDays(days + 1));
    }

    private void rules(String shorthand) {
        expiration(RawRequest.put(
                "/" + bucket + "?lifecycle", LifecycleRulesTest.xml("LifecycleConfiguration{" + shorthand + "}")));
    }

    private String expiration(RawRequest request) {
        Answer answer = endpoint.send(request);
        assertThat(answer.status()).as(answer.text()).isEqualTo(200);
        return answer.headers().get("x-amz-expiration");
    }

    private String path(String key) {
        return "/" + bucket + "/" + key;
    }
}
