package dev.cutset.s3;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.access.Credentials;
import dev.cutset.access.Identity;
import dev.cutset.s3.wire.S3Request;
import dev.cutset.testing.Gateway;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.Base64;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import software.amazon.awssdk.checksums.spi.ChecksumAlgorithm;
import software.amazon.awssdk.http.ContentStreamProvider;
import software.amazon.awssdk.http.SdkHttpMethod;
import software.amazon.awssdk.http.SdkHttpRequest;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.SignRequest;
import software.amazon.awssdk.http.auth.spi.signer.SignedRequest;
import software.amazon.awssdk.identity.spi.AwsCredentialsIdentity;

/** An HTTP request that a test may bend at will. Signing is left to the AWS SDK, so that it is not ours twice. */
@SuppressWarnings("ArrayRecordComponent") // Messages are never compared.
public record RawRequest(String method, String target, Map<String, String> headers, byte[] body) {
    public static final String ACCESS_KEY = Gateway.ACCESS_KEY;
    public static final String SECRET_KEY = Gateway.SECRET_KEY;
    public static final Credentials ROOT = new Credentials(ACCESS_KEY, SECRET_KEY, Identity.ROOT);

    /** How a signature covers the body. */
    public enum SigningForm {
        HASHED,
        UNSIGNED,
        SIGNED_CHUNKS,
        SIGNED_CHUNKS_AND_TRAILER,
        UNSIGNED_CHUNKS_AND_TRAILER;

        public boolean hasTrailer() {
            return name().endsWith("TRAILER");
        }
    }

    public static RawRequest of(String method, String target) {
        return new RawRequest(method, target, Map.of("host", "localhost"), new byte[0]);
    }

    public static RawRequest put(String target, byte[] body) {
        return of("PUT", target).withBody(body);
    }

    public static RawRequest put(String target, String body) {
        return of("PUT", target).withBody(body);
    }

    /** Sets a header or, given null, removes it. */
    public RawRequest with(String name, Object value) {
        Map<String, String> changed = new HashMap<>(headers);
        changed.compute(name, (_, _) -> value == null ? null : value.toString());
        return new RawRequest(method, target, changed, body);
    }

    public RawRequest withBody(String text) {
        return withBody(text.getBytes(UTF_8));
    }

    public RawRequest withBody(byte[] bytes) {
        return new RawRequest(method, target, headers, bytes).with("content-length", bytes.length);
    }

    public RawRequest withTarget(String other) {
        return new RawRequest(method, other, headers, body);
    }

    public RawRequest basic(String accessKey, String secretKey) {
        return with(
                "authorization",
                "Basic " + Base64.getEncoder().encodeToString((accessKey + ":" + secretKey).getBytes(UTF_8)));
    }

    public RawRequest asRoot() {
        return basic(ACCESS_KEY, SECRET_KEY);
    }

    public RawRequest signed() {
        return signed(_ -> {});
    }

    /** The forms without a trailer ignore its algorithm. */
    public RawRequest signed(SigningForm form, ChecksumAlgorithm trailer) {
        return signed(signing -> {
            signing.putProperty(
                    AwsV4HttpSigner.PAYLOAD_SIGNING_ENABLED, !form.name().startsWith("UNSIGNED"));
            signing.putProperty(
                    AwsV4HttpSigner.CHUNK_ENCODING_ENABLED, form.name().contains("CHUNKS"));
            if (form.hasTrailer()) {
                signing.putProperty(AwsV4HttpSigner.CHECKSUM_ALGORITHM, trailer);
            }
        });
    }

    public RawRequest signed(Consumer<SignRequest.Builder<AwsCredentialsIdentity>> choices) {
        // The SDK leaves a body unsigned only over TLS; the scheme is no part of the signature.
        SdkHttpRequest.Builder unsigned = SdkHttpRequest.builder()
                .method(SdkHttpMethod.fromValue(method))
                .uri(URI.create("https://" + headers.get("host") + target));
        headers.forEach(unsigned::putHeader);
        SignRequest.Builder<AwsCredentialsIdentity> signing = SignRequest.builder(
                        AwsCredentialsIdentity.create(ACCESS_KEY, SECRET_KEY))
                .request(unsigned.build())
                .payload(ContentStreamProvider.fromByteArray(body))
                .putProperty(AwsV4HttpSigner.SERVICE_SIGNING_NAME, "s3")
                .putProperty(AwsV4HttpSigner.REGION_NAME, "us-east-1")
                .putProperty(AwsV4HttpSigner.DOUBLE_URL_ENCODE, false)
                .putProperty(AwsV4HttpSigner.NORMALIZE_PATH, false);
        choices.accept(signing);
        SignedRequest signed = AwsV4HttpSigner.create().sign(signing.build());

        Map<String, String> sent = new HashMap<>();
        signed.request()
                .forEachHeader((name, values) -> sent.put(name.toLowerCase(Locale.ROOT), String.join(",", values)));
        String query =
                signed.request().encodedQueryParameters().map("?"::concat).orElse("");
        try (InputStream framed = signed.payload().orElseThrow().newStream()) {
            return new RawRequest(method, target.split("\\?", 2)[0] + query, sent, framed.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The request as a server on loopback would see it. */
    public S3Request parsed() {
        return S3Request.parse(method, target, headers, true, "");
    }
}
