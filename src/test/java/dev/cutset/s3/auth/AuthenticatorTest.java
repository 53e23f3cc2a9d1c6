package dev.cutset.s3.auth;

import static dev.cutset.s3.RawRequest.ACCESS_KEY;
import static dev.cutset.s3.RawRequest.SECRET_KEY;
import static dev.cutset.s3.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.s3.RawRequest;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4FamilyHttpSigner.AuthLocation;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

class AuthenticatorTest {
    private static final Clock CLOCK = Clock.fixed(Instant.parse("2026-03-01T00:05:00Z"), ZoneOffset.UTC);
    private static final RawRequest GET = RawRequest.of("GET", "/bucket/key");

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/",
                "/bucket/a/.././/b",
                "/bucket/a%2Bb%20c%25~",
                "/bucket/%F0%9F%98%80",
                "/bucket?list-type=2&prefix=a%20b%2B%2F&delimiter=&x-id=1",
                "/bucket/key?uploads",
                "/bucket?a-b=1&a=2&B=3"
            })
    void acceptsWhatTheSdkSigns(String target) {
        RawRequest request = RawRequest.of("GET", target).with("x-amz-meta-spaced", "a   b");
        assertThat(senderOf(sign(request, Duration.ZERO))).isEqualTo(ACCESS_KEY);
        assertThat(senderOf(presign(request, Duration.ZERO, Duration.ofMinutes(1))))
                .isEqualTo(ACCESS_KEY);
    }

    @Test
    void takesAnyRegion() {
        RawRequest request = GET.signed(signing -> signing.putProperty(AwsV4HttpSigner.SIGNING_CLOCK, CLOCK)
                .putProperty(AwsV4HttpSigner.REGION_NAME, "basement-2"));
        assertThat(senderOf(request)).isEqualTo(ACCESS_KEY);
    }

    @Test
    void aSignatureCoversTheMethodPathQueryAndHeaders() {
        RawRequest signed =
                sign(RawRequest.of("GET", "/bucket/key?partNumber=1").with("range", "bytes=0-1"), Duration.ZERO);
        for (RawRequest changed : new RawRequest[] {
            new RawRequest("DELETE", signed.target(), signed.headers(), signed.body()),
            signed.withTarget("/bucket/other?partNumber=1"),
            signed.withTarget("/bucket/key?partNumber=2"),
            signed.withTarget("/bucket/key?partNumber=1&acl"),
            signed.with("range", "bytes=0-2"),
            signed.with("host", "elsewhere"),
            signed.with("x-amz-content-sha256", "UNSIGNED-PAYLOAD")
        }) {
            assertRefused("SignatureDoesNotMatch", () -> senderOf(changed));
        }
    }

    @Test
    void aProxyMayDropTheHeadersThatSpeakOnlyOfOneHop() {
        String scope = "20260301/us-east-1/s3/aws4_request";
        String names = "expect;host;transfer-encoding;x-amz-content-sha256;x-amz-date";
        // The Java SDK never signs them, so this is botocore's signature of a request that had both.
        RawRequest forwarded = RawRequest.of("PUT", "/bucket/key")
                .with("x-amz-date", "20260301T000500Z")
                .with("x-amz-content-sha256", "UNSIGNED-PAYLOAD")
                .with(
                        "authorization",
                        "AWS4-HMAC-SHA256 Credential=" + ACCESS_KEY + "/" + scope + ", SignedHeaders=" + names
                                + ", Signature=6091656b2dcfaa9b33e22aa9dae20dd0e749ce96b6d240d7bc70c05ff235ed6f");

        assertThat(senderOf(forwarded)).isEqualTo(ACCESS_KEY);
        assertRefused("SignatureDoesNotMatch", () -> senderOf(forwarded.with("expect", "other")));
    }

    @Test
    void refusesAnAmazonHeaderThatIsNotSigned() {
        RawRequest url = presign(RawRequest.of("PUT", "/bucket/key"), Duration.ZERO, Duration.ofHours(1));
        assertRefused("AccessDenied", () -> senderOf(url.with("x-amz-copy-source", "/private/key")));
        assertRefused("AccessDenied", () -> senderOf(sign(GET, Duration.ZERO).with("x-amz-meta-a", "b")));
    }

    @Test
    void tellsAWrongSecretFromAnUnknownKey() {
        assertRefused("SignatureDoesNotMatch", () -> senderOf(signAs(ACCESS_KEY, "wrong")));
        assertRefused("InvalidAccessKeyId", () -> senderOf(signAs("NOBODY", SECRET_KEY)));
        assertRefused("SignatureDoesNotMatch", () -> senderOf(GET.basic(ACCESS_KEY, "wrong")));
        assertRefused("InvalidAccessKeyId", () -> senderOf(GET.basic("NOBODY", SECRET_KEY)));
    }

    @Test
    void aCookieMayBeSignedButIsNeverEchoed() {
        RawRequest signed = sign(GET.with("cookie", "login=mine"), Duration.ZERO);
        assertThat(senderOf(signed)).isEqualTo(ACCESS_KEY);
        assertThatThrownBy(() -> senderOf(signed.with("cookie", "login=theirs")))
                .isInstanceOfSatisfying(S3Exception.class, refusal -> {
                    assertThat(refusal.error().code()).isEqualTo("SignatureDoesNotMatch");
                    assertThat(refusal.field("CanonicalRequest")).isNull();
                    assertThat(refusal.field("CanonicalRequestBytes")).isNull();
                });
    }

    @Test
    void allowsFifteenMinutesOfSkew() {
        assertThat(senderOf(sign(GET, Duration.ofMinutes(-15)))).isEqualTo(ACCESS_KEY);
        assertThat(senderOf(sign(GET, Duration.ofMinutes(15)))).isEqualTo(ACCESS_KEY);
        assertRefused("RequestTimeTooSkewed", () -> senderOf(sign(GET, Duration.ofSeconds(-901))));
        assertRefused("RequestTimeTooSkewed", () -> senderOf(sign(GET, Duration.ofSeconds(901))));
    }

    @Test
    void aPresignedUrlWorksForItsLifetimeAlone() {
        assertThat(senderOf(presign(GET, Duration.ofDays(-6), Duration.ofDays(7))))
                .isEqualTo(ACCESS_KEY);
        RawRequest expired = presign(GET, Duration.ofSeconds(-61), Duration.ofSeconds(60));
        assertRefused("AccessDenied", () -> senderOf(expired));
        assertRefused("AccessDenied", () -> senderOf(presign(GET, Duration.ofHours(1), Duration.ofDays(1))));
        assertRefused("SignatureDoesNotMatch", () -> senderOf(withLifetime(expired, "600")));
        assertRefused("AuthorizationQueryParametersError", () -> senderOf(withLifetime(expired, "604801")));
        assertRefused("AuthorizationQueryParametersError", () -> senderOf(withLifetime(expired, "soon")));
    }

    @Test
    void takesBasicOnlyWhereNobodyCanListen() {
        RawRequest basic = GET.basic(ACCESS_KEY, SECRET_KEY);
        assertThat(senderOf(basic)).isEqualTo(ACCESS_KEY);
        S3Request exposed = S3Request.parse("GET", basic.target(), basic.headers(), false, "");
        assertRefused("AccessDenied", () -> authenticator().authenticate(exposed, Optional::empty));
    }

    @Test
    void namesWhatIsWrongWithOtherCredentials() {
        RawRequest signed = sign(GET, Duration.ZERO);
        String header = signed.headers().get("authorization");
        assertThat(senderOf(GET)).as("anonymous").isEmpty();
        assertRefused("AccessDenied", () -> senderOf(signed.with("x-amz-date", "yesterday")));
        assertRefused("InvalidRequest", () -> senderOf(GET.with("authorization", "AWS key:signature")));
        assertRefused("InvalidRequest", () -> senderOf(GET.withTarget("/bucket/key?AWSAccessKeyId=k&Signature=s")));
        assertRefused("InvalidToken", () -> senderOf(signed.with("x-amz-security-token", "token")));
        for (String malformed : new String[] {
            "Basic !",
            "AWS4-HMAC-SHA256 nothing",
            header.replace("/s3/", "/sts/"),
            header.replace("/20260301/", "/20260228/"),
            header.replace("host;", ""),
            header.replace("host;", "host;host;")
        }) {
            assertRefused("AuthorizationHeaderMalformed", () -> senderOf(signed.with("authorization", malformed)));
        }
    }

    private static RawRequest withLifetime(RawRequest url, String seconds) {
        return url.withTarget(url.target().replace("X-Amz-Expires=60", "X-Amz-Expires=" + seconds));
    }

    private static RawRequest sign(RawRequest request, Duration skew) {
        return request.signed(signing -> signing.putProperty(AwsV4HttpSigner.SIGNING_CLOCK, Clock.offset(CLOCK, skew)));
    }

    private static RawRequest signAs(String accessKey, String secretKey) {
        return GET.signed(signing -> signing.identity(AwsCredentialsIdentity.create(accessKey, secretKey))
                .putProperty(AwsV4HttpSigner.SIGNING_CLOCK, CLOCK));
    }

    private static RawRequest presign(RawRequest request, Duration skew, Duration lifetime) {
        return request.signed(signing -> signing.putProperty(AwsV4HttpSigner.SIGNING_CLOCK, Clock.offset(CLOCK, skew))
                .putProperty(AwsV4HttpSigner.AUTH_LOCATION, AuthLocation.QUERY_STRING)
                .putProperty(AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, false)
                .putProperty(AwsV4HttpSigner.EXPIRATION_DURATION, lifetime));
    }

    private static String senderOf(RawRequest request) {
        return authenticator()
                .authenticate(request.parsed(), Optional::empty)
                .credentials()
                .accessKey();
    }

    private static Authenticator authenticator() {
        return new Authenticator(
                key -> Optional.ofNullable(Map.of(ACCESS_KEY, RawRequest.ROOT).get(key)),
                _ -> Optional.empty(),
                CLOCK,
                false);
    }
}
