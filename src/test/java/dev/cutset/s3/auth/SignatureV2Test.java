package dev.cutset.s3.auth;

import static dev.cutset.s3.Refusals.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawRequest;
import dev.cutset.s3.operation.S3Route.RouteTarget;
import dev.cutset.s3.operation.S3Routes;
import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Request;
import java.security.GeneralSecurityException;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;

/** Each test writes out the text that it signs. BrowserClientsTest has boto3 do the signing. */
class SignatureV2Test {
    private static final Instant NOW = Instant.parse("2026-03-01T12:00:00Z");
    private static final String DATE = "Sun, 01 Mar 2026 12:00:00 +0000";
    private static final long SOON = NOW.getEpochSecond() + 1;

    @Test
    void aHeaderCoversTheTypeTheAmazonHeadersAndTheSubresources() {
        RawRequest put = signed(
                RawRequest.of("PUT", "/b/a%20b?uploadId=u&partNumber=2&x-id=1")
                        .with("date", DATE)
                        .with("content-type", "text/plain")
                        .with("x-amz-meta-b", "2")
                        .with("x-amz-meta-a", "1"),
                "PUT\n\ntext/plain\n" + DATE + "\nx-amz-meta-a:1\nx-amz-meta-b:2\n/b/a%20b?partNumber=2&uploadId=u");

        assertThat(senderOf(put)).isEqualTo(RawRequest.ACCESS_KEY);
        assertThat(senderOf(
                        put.with("host", "b.s3.test").withTarget(put.target().substring(2))))
                .isEqualTo(RawRequest.ACCESS_KEY);
        assertRefused("SignatureDoesNotMatch", () -> senderOf(put.with("host", "other.s3.test")));
        assertRefused("SignatureDoesNotMatch", () -> senderOf(put.with("content-type", "text/html")));
        assertRefused(
                "SignatureDoesNotMatch",
                () -> senderOf(put.withTarget(put.target().replace("=2", "=3"))));
    }

    @Test
    void aHeaderMustBeTimely() {
        RawRequest get = RawRequest.of("GET", "/b");
        assertThat(senderOf(signed(get.with("x-amz-date", DATE), "GET\n\n\n\nx-amz-date:" + DATE + "\n/b/")))
                .isEqualTo(RawRequest.ACCESS_KEY);

        String old = DATE.replace("12:00", "11:44");
        assertRefused(
                "RequestTimeTooSkewed", () -> senderOf(signed(get.with("date", old), "GET\n\n\n" + old + "\n/b")));
        assertRefused("AccessDenied", () -> senderOf(signed(get, "GET\n\n\n\n/b")));
        assertRefused("InvalidArgument", () -> senderOf(get.with("authorization", "AWS nothing")));
    }

    @Test
    void aPresignedUrlExpiresAndCannotBeTurnedToAnotherUse() {
        RawRequest url = presigned(SOON);
        assertThat(senderOf(url)).isEqualTo(RawRequest.ACCESS_KEY);

        assertRefused("AccessDenied", () -> senderOf(presigned(NOW.getEpochSecond())));
        assertRefused("SignatureDoesNotMatch", () -> senderOf(url.with("x-amz-copy-source", "b/secret")));
        for (String added : new String[] {"retention", "legal-hold=x", "acl", "X-Amz-Acl=public-read"}) {
            assertRefused("SignatureDoesNotMatch", () -> senderOf(url.withTarget(url.target() + "&" + added)));
        }
    }

    @Test
    void aSignedParameterCannotBeHiddenInTheValueOfAnother() {
        String target = "/b/k?response-content-disposition=a%26b&versionId=v";
        RawRequest get = signed(
                RawRequest.of("GET", target).with("date", DATE),
                "GET\n\n\n" + DATE + "\n/b/k?response-content-disposition=a&b&versionId=v");

        assertThat(senderOf(get)).isEqualTo(RawRequest.ACCESS_KEY);
        assertRefused(
                "InvalidArgument", () -> senderOf(get.withTarget(target.replace("&versionId=", "%26versionId%3D"))));
    }

    @Test
    void everyParameterThatCouldChangeAWriteIsSigned() {
        assertThat(S3Routes.all().stream()
                        .filter(route -> !route.method().equals("GET") && route.target() != RouteTarget.SERVICE)
                        .flatMap(route -> route.parameters().stream())
                        .filter(name -> !name.startsWith("success_action_")))
                .isNotEmpty()
                .isSubsetOf(SignedTextV2.SIGNED_PARAMETERS);
    }

    @Test
    void itCanBeTurnedOffInFormsToo() {
        Map<String, String> form =
                Map.of("awsaccesskeyid", RawRequest.ACCESS_KEY, "policy", "e30=", "signature", signatureOf("e30="));
        assertThat(authenticator(true).authenticateForm(form).credentials()).isEqualTo(RawRequest.ROOT);

        assertRefused("InvalidRequest", () -> authenticator(false).authenticateForm(form));
        assertRefused(
                "InvalidRequest",
                () -> authenticator(false).authenticate(presigned(SOON).parsed(), Optional::empty));
    }

    private static RawRequest presigned(long expires) {
        return RawRequest.of(
                "PUT",
                "/b/k?AWSAccessKeyId=" + RawRequest.ACCESS_KEY + "&Expires=" + expires + "&Signature="
                        + PercentCoding.encode(signatureOf("PUT\n\n\n" + expires + "\n/b/k")));
    }

    private static RawRequest signed(RawRequest request, String text) {
        return request.with("authorization", "AWS " + RawRequest.ACCESS_KEY + ":" + signatureOf(text));
    }

    private static String signatureOf(String text) {
        try {
            Mac mac = Mac.getInstance("HmacSHA1");
            mac.init(new SecretKeySpec(RawRequest.SECRET_KEY.getBytes(UTF_8), "HmacSHA1"));
            return Base64.getEncoder().encodeToString(mac.doFinal(text.getBytes(UTF_8)));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    private static String senderOf(RawRequest request) {
        S3Request parsed = S3Request.parse(request.method(), request.target(), request.headers(), false, "s3.test");
        return authenticator(true)
                .authenticate(parsed, Optional::empty)
                .credentials()
                .accessKey();
    }

    private static Authenticator authenticator(boolean acceptsV2) {
        return new Authenticator(
                _ -> Optional.of(RawRequest.ROOT), _ -> Optional.empty(), Clock.fixed(NOW, ZoneOffset.UTC), acceptsV2);
    }
}
