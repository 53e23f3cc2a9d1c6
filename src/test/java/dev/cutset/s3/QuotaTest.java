package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.S3Exception;
import tools.jackson.databind.JsonNode;

class QuotaTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final S3Client s3 = endpoint.sdk();
    private final String bucket = endpoint.newBucket();
    private final String route = "/buckets/" + bucket + "/quota";

    @Test
    void theLimitIsExactAndOnlyGrowthIsRefused() {
        setQuota("1000");
        put("a", 600);
        assertRefused(() -> put("b", 401));
        assertRefused(() -> s3.copyObject(r ->
                r.sourceBucket(bucket).sourceKey("a").destinationBucket(bucket).destinationKey("b")));
        put("b", 400);

        assertThat(setQuota("10")).hasToString("{\"bytes\":10,\"usedBytes\":1000}");
        put("a", 600);
        put("b", 1);
        assertRefused(() -> put("b", 2));
        assertThat(endpoint.read(bucket, "b")).hasSize(1);

        assertThat(endpoint.gateway().api("PUT", route, "null").get("bytes").isNull())
                .isTrue();
        put("b", 2000);
    }

    @Test
    void oldVersionsAndUnfinishedUploadsCount() {
        s3.putBucketVersioning(r -> r.bucket(bucket).versioningConfiguration(v -> v.status("Enabled")));
        setQuota("1000");
        put("a", 300);
        put("a", 300);
        s3.deleteObject(r -> r.bucket(bucket).key("a"));
        String upload = s3.createMultipartUpload(r -> r.bucket(bucket).key("b")).uploadId();

        assertRefused(() -> putPart(upload, 401));
        String etag = putPart(upload, 400);
        assertRefused(() -> put("c", 1));
        s3.completeMultipartUpload(r -> r.bucket(bucket)
                .key("b")
                .uploadId(upload)
                .multipartUpload(m ->
                        m.parts(CompletedPart.builder().partNumber(1).eTag(etag).build())));

        assertThat(endpoint.gateway().api("GET", route).get("usedBytes").asLong())
                .isEqualTo(1000);
    }

    @Test
    void ofManyWritersJustAsManySucceedAsFit() {
        setQuota("1050");
        try (var writers = Executors.newVirtualThreadPerTaskExecutor()) {
            IntStream.range(0, 40)
                    .forEach(i -> writers.execute(() -> {
                        try {
                            put("key" + i, 100);
                        } catch (S3Exception refusal) {
                            assertThat(refusal.statusCode()).isEqualTo(403);
                        }
                    }));
        }

        assertThat(endpoint.keys(bucket)).hasSize(10);
    }

    @Test
    void aBadQuotaChangesNothing() {
        setQuota("5");
        for (String bad : List.of("{\"bytes\": -1}", "{\"bytes\": 1.5}", "{\"bytes\": \"1GB\"}", "{\"size\": 1}")) {
            assertThat(endpoint.gateway().tryApi("PUT", route, bad).statusCode())
                    .as(bad)
                    .isEqualTo(400);
        }

        assertThat(endpoint.gateway().api("GET", route).get("bytes").asLong()).isEqualTo(5);
        assertThat(endpoint.gateway()
                        .tryApi("PUT", "/buckets/absent/quota", "{\"bytes\": 1}")
                        .statusCode())
                .isEqualTo(404);
    }

    private JsonNode setQuota(String bytes) {
        return endpoint.gateway().api("PUT", route, "{\"bytes\": " + bytes + "}");
    }

    private void put(String key, int size) {
        s3.putObject(r -> r.bucket(bucket).key(key), RequestBody.fromBytes(new byte[size]));
    }

    private String putPart(String upload, int size) {
        return s3.uploadPart(
                        r -> r.bucket(bucket).key("b").uploadId(upload).partNumber(1),
                        RequestBody.fromBytes(new byte[size]))
                .eTag();
    }

    private static void assertRefused(Runnable write) {
        assertThatThrownBy(write::run).isInstanceOfSatisfying(S3Exception.class, refusal -> {
            assertThat(refusal.statusCode()).isEqualTo(403);
            assertThat(refusal.awsErrorDetails().errorCode()).isEqualTo("QuotaExceeded");
        });
    }
}
