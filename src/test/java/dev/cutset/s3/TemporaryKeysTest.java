package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.access.TemporaryKeys;
import dev.cutset.s3.RawConnection.Answer;
import dev.cutset.s3.wire.PercentCoding;
import java.time.Duration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;

class TemporaryKeysTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String bucket = endpoint.newBucket();
    private Credentials reader;

    @BeforeEach
    void makeAReader() {
        endpoint.gateway().put(bucket + "/table/one", new byte[1]);
        endpoint.gateway().put(bucket + "/other", new byte[1]);
        endpoint.gateway().api("PUT", "/users/of-" + bucket, "{\"policies\": [\"readonly\"]}");
        String key = endpoint.gateway()
                .api("POST", "/users/of-" + bucket + "/keys", "{}")
                .get("accessKey")
                .asString();
        reader = endpoint.bean(AccessKeys.class).find(key).orElseThrow();
    }

    @Test
    void aSessionHasWhatBothItsKeyAndItsPolicyAllowUntilThatKeyIsRevoked() {
        String policy = """
                {"Version": "2012-10-17", "Statement": {"Effect": "Allow", "Action": "s3:*", "Resource": "arn:aws:s3:::%s/table/*"}}
                """.formatted(bucket);
        AwsSessionCredentials session = sessionIn(assume("&Policy=" + PercentCoding.encode(policy)));

        assertThat(as(session, "GET", "/table/one").status()).isEqualTo(200);
        assertThat(as(session, "GET", "/other").outcome()).isEqualTo("403 AccessDenied");
        assertThat(as(session, "DELETE", "/table/one").outcome()).isEqualTo("403 AccessDenied");
        endpoint.bean(AccessKeys.class).revoke(reader.accessKey());
        assertThat(as(session, "GET", "/table/one").outcome()).endsWith("InvalidToken");
    }

    @Test
    void aTokenServesOnlyItsOwnKeysAndGivesNoFurtherSession() {
        AwsSessionCredentials first = sessionIn(assume(""));
        String otherToken = sessionIn(assume("")).sessionToken();

        assertThat(as(first, "GET", "/other").status()).isEqualTo(200);
        assertThat(as(
                                AwsSessionCredentials.create(first.accessKeyId(), first.secretAccessKey(), otherToken),
                                "GET",
                                "/other")
                        .outcome())
                .endsWith("InvalidToken");
        RawRequest again = RawRequest.of("POST", "/?Action=AssumeRole").signed(signing -> signing.identity(first));
        assertThat(endpoint.send(again).outcome()).isEqualTo("403 AccessDenied");
        assertThat(endpoint.sendAsIs(RawRequest.of("POST", "/?Action=AssumeRole"))
                        .outcome())
                .isEqualTo("403 AccessDenied");
    }

    @Test
    void aSessionExpires() {
        var ended = endpoint.bean(TemporaryKeys.class).issue(reader, Duration.ZERO, null);
        var session = AwsSessionCredentials.create(
                ended.credentials().accessKey(), ended.credentials().secretKey(), ended.token());

        assertThat(as(session, "GET", "/other").outcome()).isEqualTo("400 ExpiredToken");
    }

    @ParameterizedTest
    @CsvSource({
        "&DurationSeconds=899, ValidationError",
        "&DurationSeconds=604801, ValidationError",
        "&PolicyArns.member.1.arn=narrow, ValidationError",
        "&Policy=%7B, MalformedPolicyDocument",
        "&Policy=, MalformedPolicyDocument"
    })
    void whatCannotBeHonouredIsRefused(String arguments, String code) {
        assertThat(assume(arguments).outcome()).isEqualTo("400 " + code);
    }

    private Answer assume(String arguments) {
        return endpoint.send(RawRequest.of("POST", "/")
                .withBody("Action=AssumeRole&Version=2011-06-15" + arguments)
                .basic(reader.accessKey(), reader.secretKey()));
    }

    private static AwsSessionCredentials sessionIn(Answer answer) {
        assertThat(answer.status()).as(answer.text()).isEqualTo(200);
        return AwsSessionCredentials.create(
                answer.all("AccessKeyId").getFirst(),
                answer.all("SecretAccessKey").getFirst(),
                answer.all("SessionToken").getFirst());
    }

    private Answer as(AwsSessionCredentials session, String method, String key) {
        return endpoint.send(RawRequest.of(method, "/" + bucket + key).signed(signing -> signing.identity(session)));
    }
}
