package dev.cutset.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.security.MessageDigest;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.w3c.dom.Node;
import software.amazon.awssdk.http.auth.aws.signer.AwsV4HttpSigner;
import software.amazon.awssdk.http.auth.spi.signer.HttpSigner;

/** An error has the fields that Amazon's has, since clients act on some and people debug by the others. */
class ErrorFieldsTest {
    private static final Instant LONG_AGO = Instant.parse("2020-01-02T03:04:05Z");

    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String bucket = endpoint.newBucket();
    private final String path = "/" + bucket + "/key";
    private final RawRequest get = RawRequest.of("GET", path);
    private final RawRequest put = RawRequest.put(path, "");

    @BeforeEach
    void storeAnEmptyObject() {
        assertThat(endpoint.send(put).outcome()).isEqualTo("200");
    }

    @Test
    void ofWhatIsMissing() {
        assertError(get.withTarget(path + "%20%3C"), "NoSuchKey", "Key=key <", "Resource=" + path + "%20%3C");
        assertError(get.withTarget(path + "%01"), "NoSuchKey", "Key=key\uFFFD");
        assertError(get.withTarget("/absent/key"), "NoSuchBucket", "BucketName=absent");
        assertError(get.withTarget(path + "?uploadId=none"), "NoSuchUpload", "UploadId=none");
        assertError(put.with("x-amz-copy-source", bucket + "/source"), "NoSuchKey", "Key=source");
        assertError(put.with("x-amz-copy-source", "absent/key"), "NoSuchBucket", "BucketName=absent");
        assertError(put.withTarget(path + "2").with("if-match", "*"), "NoSuchKey", "Key=key2");
    }

    @Test
    void ofRangesAndConditions() {
        assertError(
                get.with("range", "bytes=0-8388607"),
                "InvalidRange",
                "ActualObjectSize=0",
                "RangeRequested=bytes=0-8388607");
        assertError(
                get.withTarget(path + "?partNumber=2"), "InvalidPart", "PartNumberRequested=2", "ActualPartCount=1");
        assertError(get.with("if-match", "other"), "PreconditionFailed", "Condition=If-Match");
        assertError(put.with("if-none-match", "*"), "PreconditionFailed", "Condition=If-None-Match");
        assertError(
                put.withTarget(path + "2").with("x-amz-copy-source", path).with("x-amz-copy-source-if-match", "other"),
                "PreconditionFailed",
                "Condition=x-amz-copy-source-If-Match");
    }

    @Test
    void ofBadArguments() {
        assertError(
                get.withTarget("/" + bucket + "?max-keys=many"),
                "InvalidArgument",
                "ArgumentName=max-keys",
                "ArgumentValue=many");
        assertError(put.withTarget("/UPPER"), "InvalidBucketName", "BucketName=UPPER");
        assertError(RawRequest.of("DELETE", "/" + bucket), "BucketNotEmpty", "BucketName=" + bucket);
        assertError(put.withTarget(path + "x".repeat(1022)), "KeyTooLongError", "Size=1025", "MaxSizeAllowed=1024");
        assertError(put.with("x-amz-meta-a", "x".repeat(3000)), "MetadataTooLarge", "Size=3001", "MaxSizeAllowed=2048");
        assertError(put.with("x-amz-tagging", "a=1&a=2"), "InvalidTag", "TagKey=a");
        assertError(
                put.with("x-amz-object-lock-event-hold", "ON"),
                "NotImplemented",
                "Header=x-amz-object-lock-event-hold");
        assertError(get.withTarget(path + "%zz"), "InvalidURI", "URI=" + path + "%zz");
        assertError(RawRequest.of("PATCH", path), "MethodNotAllowed", "Method=PATCH", "ResourceType=OBJECT");
        assertThat(endpoint.send(RawRequest.of("PUT", "/")).headers()).containsEntry("allow", "POST, GET");
    }

    @Test
    void ofBadBodies() {
        String other = "AAAAAAAAAAAAAAAAAAAAAA==";
        assertError(
                put.with("content-md5", other),
                "BadDigest",
                "ExpectedDigest=" + other,
                "CalculatedDigest=1B2M2Y8AsgTpgAmY7PhCfg==");
        assertError(put.with("content-md5", "bad"), "InvalidDigest", "Content-MD5=bad");
        assertError(
                put.with("x-amz-content-sha256", "0".repeat(64)),
                "XAmzContentSHA256Mismatch",
                "ClientComputedContentSHA256=" + "0".repeat(64),
                "S3ComputedContentSHA256=e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855");
        assertError(
                put.with("content-length", 6L << 30).with("expect", "100-continue"),
                "EntityTooLarge",
                "ProposedSize=" + (6L << 30),
                "MaxSizeAllowed=" + (5L << 30));
    }

    @Test
    void ofCompletions() {
        String id = endpoint.sdk()
                .createMultipartUpload(r -> r.bucket(bucket).key("key"))
                .uploadId();
        String upload = path + "?uploadId=" + id;
        String etag = S3Endpoint.md5Hex("text".getBytes(UTF_8));
        endpoint.send(RawRequest.put(upload + "&partNumber=1", "text"));
        endpoint.send(RawRequest.put(upload + "&partNumber=2", "text"));

        assertError(
                completion(upload, etag, 1, 2),
                "EntityTooSmall",
                "ProposedSize=4",
                "MinSizeAllowed=5242880",
                "PartNumber=1",
                "ETag=" + etag);
        assertError(completion(upload, etag, 3), "InvalidPart", "UploadId=" + id, "PartNumber=3", "ETag=" + etag);
        assertError(completion(upload, etag, 2, 1), "InvalidPartOrder", "UploadId=" + id);
    }

    @Test
    void ofCredentials() {
        Clock stopped = Clock.fixed(LONG_AGO, ZoneOffset.UTC);
        assertError(get.basic("stranger", "secret"), "InvalidAccessKeyId", "AWSAccessKeyId=stranger");
        assertError(get.signed().with("x-amz-meta-late", "1"), "AccessDenied", "HeadersNotSigned=x-amz-meta-late");
        assertThat(assertError(
                        get.signed(signing -> signing.putProperty(HttpSigner.SIGNING_CLOCK, stopped)),
                        "RequestTimeTooSkewed",
                        "RequestTime=20200102T030405Z",
                        "MaxAllowedSkewMilliseconds=900000"))
                .containsKey("ServerTime");
        RawRequest expired = get.signed(signing -> signing.putProperty(HttpSigner.SIGNING_CLOCK, stopped)
                .putProperty(AwsV4HttpSigner.AUTH_LOCATION, AwsV4HttpSigner.AuthLocation.QUERY_STRING)
                .putProperty(AwsV4HttpSigner.EXPIRATION_DURATION, Duration.ofMinutes(1)));
        assertThat(fieldsOf(endpoint.sendAsIs(expired)))
                .containsEntry("X-Amz-Expires", "60")
                .containsEntry("Expires", "2020-01-02T03:05:05.000Z")
                .containsKey("ServerTime");
    }

    @Test
    void aChangedHeaderShowsInWhatWasSignedHere() throws Exception {
        RawRequest changed = get.with("host", "s3.example.com").signed().with("host", "upstream:9000");

        Map<String, String> fields =
                assertError(changed, "SignatureDoesNotMatch", "AWSAccessKeyId=" + RawRequest.ACCESS_KEY);

        byte[] canonical = fields.get("CanonicalRequest").getBytes(UTF_8);
        assertThat(fields.get("CanonicalRequest")).startsWith("GET\n" + path + "\n\nhost:upstream:9000\n");
        assertThat(HexFormat.ofDelimiter(" ").parseHex(fields.get("CanonicalRequestBytes")))
                .isEqualTo(canonical);
        assertThat(fields.get("StringToSign"))
                .startsWith("AWS4-HMAC-SHA256\n" + changed.headers().get("x-amz-date") + "\n")
                .endsWith("/aws4_request\n"
                        + HexFormat.of()
                                .formatHex(MessageDigest.getInstance("SHA-256").digest(canonical)));
        assertThat(changed.headers().get("authorization")).endsWith("Signature=" + fields.get("SignatureProvided"));
    }

    @Test
    void headsThatAreTooLargeOrNotHttpCloseTheConnectionAndSaySo() throws IOException {
        RawRequest padded = get.with("padding", "x".repeat(66_000));
        for (RawRequest request :
                List.of(padded, get.withTarget(path + "x".repeat(66_000)), get.with("content-length", "minus"))) {
            Answer answer = endpoint.send(request);
            assertThat(answer.headers())
                    .containsEntry("connection", "close")
                    .containsEntry("x-amz-request-id", fieldsOf(answer).get("RequestId"));
        }
        int adminPort = URI.create(endpoint.gateway().adminUrl()).getPort();
        try (RawConnection wire = new RawConnection(new Socket(InetAddress.getLoopbackAddress(), adminPort))) {
            assertThat(wire.exchange(get.with("padding", "x".repeat(33_000))).headers())
                    .containsEntry("connection", "close");
        }
    }

    private static RawRequest completion(String upload, String etag, int... numbers) {
        return RawRequest.of("POST", upload)
                .withBody(IntStream.of(numbers)
                        .mapToObj(number ->
                                "<Part><PartNumber>" + number + "</PartNumber><ETag>" + etag + "</ETag></Part>")
                        .collect(joining("", "<CompleteMultipartUpload>", "</CompleteMultipartUpload>")));
    }

    /** Each expected field is given as {@code name=value}. Returns them all. */
    private Map<String, String> assertError(RawRequest request, String code, String... expected) {
        Answer answer = endpoint.send(request);
        Map<String, String> fields = fieldsOf(answer);
        assertThat(fields).containsEntry("Code", code).containsKeys("Message", "RequestId", "HostId");
        assertThat(answer.headers())
                .containsEntry("x-amz-request-id", fields.get("RequestId"))
                .containsEntry("x-amz-id-2", fields.get("HostId"))
                .containsKeys("date", "server");
        assertThat(fields.entrySet()).map(Object::toString).contains(expected);
        return fields;
    }

    /** Read by the JDK's parser, which is as strict as a client's. */
    private static Map<String, String> fieldsOf(Answer answer) {
        Map<String, String> fields = new HashMap<>();
        for (Node field = answer.xml().getFirstChild(); field != null; field = field.getNextSibling()) {
            fields.put(field.getNodeName(), field.getTextContent());
        }
        return fields;
    }
}
