package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FormUploadTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String bucket = endpoint.newBucket();
    private final Map<String, String> fields = fieldsUntil(Instant.now().plusSeconds(3600));

    @Test
    void aFormsFieldsDescribeItsObject() {
        Answer answer = post(fields, "hello");

        assertThat(answer.status()).as(answer.text()).isEqualTo(201);
        assertThat(answer.all("Key")).containsExactly("up/a.txt");
        var stored = endpoint.sdk().getObjectAsBytes(r -> r.bucket(bucket).key("up/a.txt"));
        assertThat(stored.asUtf8String()).isEqualTo("hello");
        assertThat(stored.response().contentType()).isEqualTo("text/plain");
        assertThat(stored.response().metadata()).containsExactly(Map.entry("name", "a.txt"));
    }

    @ParameterizedTest
    @CsvSource({
        "key, elsewhere, hello, 403 AccessDenied",
        "Content-Type, image/png, hello, 403 AccessDenied",
        "x-amz-meta-more, 1, hello, 403 AccessDenied",
        "x-amz-signature, 00, hello, 403 SignatureDoesNotMatch",
        "x-amz-signature, , hello, 400 InvalidArgument",
        "x-amz-checksum-crc32, AAAAAA==, hello, 400 BadDigest",
        "x-ignore-this, 1, h, 400 EntityTooSmall",
        "x-ignore-this, 1, hello world, 400 EntityTooLarge"
    })
    void aFormThatLeavesItsPolicyStoresNothing(String field, String value, String file, String outcome) {
        fields.compute(field, (_, _) -> value);

        assertThat(post(fields, file).outcome()).isEqualTo(outcome);
        assertThat(endpoint.keys(bucket)).isEmpty();
    }

    @Test
    void norDoesOneThatHasExpiredOrIsNotSigned() {
        assertThat(post(fieldsUntil(Instant.now().minusSeconds(1)), "hello").text())
                .contains("Policy expired");
        assertThat(post(Map.of("key", "up/a"), "hello").outcome()).isEqualTo("403 AccessDenied");
        assertThat(endpoint.keys(bucket)).isEmpty();
    }

    private Map<String, String> fieldsUntil(Instant expires) {
        Map<String, String> signed = SignedForms.fieldsFor(bucket, """
                ["starts-with", "$key", "up/"], ["starts-with", "$Content-Type", "text/"], ["content-length-range", 2, 10],
                ["starts-with", "$x-amz-meta-name", ""], {"success_action_status": "201"}""", expires);
        signed.putAll(Map.of(
                "key",
                "up/${filename}",
                "Content-Type",
                "text/plain",
                "x-amz-meta-name",
                "${filename}",
                "success_action_status",
                "201"));
        return signed;
    }

    private Answer post(Map<String, String> form, String file) {
        String part = "--edge\r\nContent-Disposition: form-data; name=\"%s\"%s\r\n\r\n%s\r\n";
        var body = new StringBuilder();
        form.forEach((name, value) -> body.append(part.formatted(name, "", value)));
        body.append(part.formatted("file", "; filename=\"a.txt\"", file)).append("--edge--\r\n");
        return endpoint.sendAsIs(RawRequest.of("POST", "/" + bucket)
                .with("content-type", "multipart/form-data; boundary=edge")
                .withBody(body.toString()));
    }
}
