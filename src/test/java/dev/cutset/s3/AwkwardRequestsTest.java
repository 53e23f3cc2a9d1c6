package dev.cutset.s3;

import static dev.cutset.s3.S3Endpoint.randomBytes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static software.amazon.awssdk.checksums.DefaultChecksumAlgorithm.CRC32;

import dev.cutset.s3.RawConnection.Answer;
import dev.cutset.s3.RawRequest.SigningForm;
import dev.cutset.s3.wire.PercentCoding;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The kinds of request that have broken other S3 servers, sent byte by byte. */
class AwkwardRequestsTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String bucket = endpoint.newBucket();
    private final String path = "/" + bucket + "/key";

    @ParameterizedTest
    @EnumSource(SigningForm.class)
    void everyFormOfBodyIsStoredDecoded(SigningForm form) {
        byte[] data = randomBytes(300_000);
        assertThat(endpoint.send(RawRequest.put(path, data).signed(form, CRC32)).outcome())
                .isEqualTo("200");
        Answer answer = get(path);
        assertThat(answer.body()).isEqualTo(data);
        assertThat(answer.headers()).doesNotContainKey("content-encoding");
    }

    @Test
    void aTrailerMayBeCrc64AndComeInsideHttpChunks() {
        String framed = "4\r\n1234\r\n5\r\n56789\r\n0\r\nx-amz-checksum-crc64nvme:rosUhgp5mIg=\r\n\r\n";
        RawRequest put = RawRequest.put(path, Integer.toHexString(framed.length()) + "\r\n" + framed + "\r\n0\r\n\r\n")
                .with("content-length", null)
                .with("transfer-encoding", "chunked")
                .with("content-encoding", "gzip,aws-chunked")
                .with("x-amz-content-sha256", "STREAMING-UNSIGNED-PAYLOAD-TRAILER")
                .with("x-amz-trailer", "x-amz-checksum-crc64nvme");
        assertThat(endpoint.send(put).outcome()).isEqualTo("411 MissingContentLength");
        assertThat(endpoint.send(put.with("x-amz-decoded-content-length", 9)).outcome())
                .isEqualTo("200");

        Answer answer = endpoint.send(RawRequest.of("GET", path).with("x-amz-checksum-mode", "ENABLED"));
        assertThat(answer.text()).isEqualTo("123456789");
        assertThat(answer.headers())
                .containsEntry("content-encoding", "gzip")
                .containsEntry("x-amz-checksum-crc64nvme", "rosUhgp5mIg=");
    }

    @Test
    void aBadBodyLeavesTheOldObjectAndNoShard() throws IOException {
        put(path, "old");
        RawRequest large = RawRequest.put(path, randomBytes(9 << 20));
        assertThat(endpoint.send(large.with("content-md5", "1B2M2Y8AsgTpgAmY7PhCfg=="))
                        .outcome())
                .isEqualTo("400 BadDigest");
        assertThat(endpoint.send(large.with("x-amz-checksum-crc32c", "AAAAAA=="))
                        .outcome())
                .isEqualTo("400 BadDigest");
        assertThat(endpoint.send(large.with("x-amz-content-sha256", "0".repeat(64)))
                        .outcome())
                .isEqualTo("400 XAmzContentSHA256Mismatch");
        RawRequest tampered = large.signed(SigningForm.SIGNED_CHUNKS, null);
        tampered.body()[tampered.body().length - 200] ^= 1;
        assertThat(endpoint.send(tampered).outcome()).isEqualTo("403 SignatureDoesNotMatch");

        for (boolean waitsForAnswer : new boolean[] {true, false}) {
            try (RawConnection wire = endpoint.connect()) {
                wire.sendHead(large.signed());
                wire.sendBody(large.body(), 0, large.body().length - 1);
                if (waitsForAnswer) {
                    wire.stopSending();
                    assertThat(wire.receive().outcome()).isEqualTo("400 IncompleteBody");
                }
            }
        }
        endpoint.awaitBlobsOnDisk(bucket, 1);
        assertThat(get(path).text()).isEqualTo("old");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "application/x-www-form-urlencoded",
                "multipart/form-data; boundary=b",
                "text/plain; charset=nonsense",
                "APPLICATION/JSON",
                "not a type"
            })
    void noContentTypeChangesABody(String type) {
        String body = "a=1&b=%zz\r\n--b\r\nContent-Disposition: form-data; name=x\r\n\r\n1\r\n--b--\r\n";
        assertThat(endpoint.send(RawRequest.put(path + "?x-id=PutObject", body)
                                .with("content-type", type)
                                .signed())
                        .outcome())
                .isEqualTo("200");
        Answer answer = get(path);
        assertThat(answer.text()).isEqualTo(body);
        assertThat(answer.headers()).containsEntry("content-type", type);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "text"})
    void expectIsAnsweredAndTheConnectionLivesOn(String body) throws IOException {
        try (RawConnection wire = endpoint.connect()) {
            RawRequest put =
                    RawRequest.put(path, body).with("expect", "100-continue").signed();
            for (int time = 0; time < 2; time++) {
                wire.sendHead(put);
                assertThat(wire.receive().status()).isEqualTo(100);
                wire.sendBody(put.body(), 0, put.body().length);
                assertThat(wire.receive().outcome()).isEqualTo("200");
            }
            assertThat(wire.exchange(RawRequest.of("GET", path).signed()).text())
                    .isEqualTo(body);
        }
    }

    @Test
    void aRefusalComesBeforeTheBodyIsAskedFor() throws IOException {
        put(path, "old");
        RawRequest put = RawRequest.of("PUT", path)
                .with("content-length", 1 << 20)
                .with("expect", "100-continue")
                .asRoot();
        Map<RawRequest, String> refusals = Map.of(
                put.with("authorization", null), "403 AccessDenied",
                put.withTarget("/no-such-bucket/key"), "404 NoSuchBucket",
                put.withTarget(path + "?partNumber=1&uploadId=none"), "404 NoSuchUpload",
                put.withTarget(path + "x".repeat(1022)), "400 KeyTooLongError",
                put.with("if-none-match", "*"), "412 PreconditionFailed",
                put.with("content-length", (5L << 30) + 1), "400 EntityTooLarge",
                put.with("content-md5", "bad"), "400 InvalidDigest",
                put.with("x-amz-meta-big", "x".repeat(10_000)), "400 MetadataTooLarge",
                put.with("x-amz-server-side-encryption", "aws:kms:dsse"), "501 NotImplemented",
                put.withTarget(path + "?tagging").with("content-length", 5 << 20), "400 MaxMessageLengthExceeded");
        for (Map.Entry<RawRequest, String> refusal : refusals.entrySet()) {
            try (RawConnection wire = endpoint.connect()) {
                wire.sendHead(refusal.getKey());
                assertThat(wire.receive().outcome()).isEqualTo(refusal.getValue());
            }
        }
    }

    @Test
    void aRefusalReachesAClientThatSendsItsWholeBodyFirst() {
        Answer answer = endpoint.send(RawRequest.put("/no-such-bucket/key", new byte[20 << 20]));
        assertThat(answer.outcome()).isEqualTo("404 NoSuchBucket");
        assertThat(answer.headers()).containsEntry("connection", "close");
    }

    @Test
    void aSuccessSaysThatItEndsTheConnectionIfItsBodyIsStillToCome() throws IOException {
        RawRequest delete = RawRequest.of("DELETE", path).withBody("unread").asRoot();
        try (RawConnection wire = endpoint.connect()) {
            wire.sendHead(delete);
            Answer answer = wire.receive();
            assertThat(answer.outcome()).isEqualTo("204");
            assertThat(answer.headers()).containsEntry("connection", "close");
        }
    }

    @Test
    void aBrokenHttpChunkIsAnIncompleteBody() {
        put(path, "old");
        RawRequest put = RawRequest.put(path, "3\r\nnew\r\nnot a size\r\n")
                .with("content-length", null)
                .with("transfer-encoding", "chunked");
        assertThat(endpoint.send(put).outcome()).isEqualTo("400 IncompleteBody");
        assertThat(get(path).text()).isEqualTo("old");
    }

    @Test
    void eachKeyIsItsOwnObject() {
        List<String> keys = List.of(
                "a/.././/b",
                "b",
                "/x",
                "x",
                "dir/",
                "dir",
                "a+b c",
                "a b+c",
                "100%",
                "%2F",
                "a;b",
                "a",
                "a\\b",
                "a/b",
                "\u00e9",
                "e\u0301",
                ".",
                "..",
                "../../../up",
                "/",
                "?#",
                "nul\0",
                "line\r\n",
                "WEB-INF/web.xml",
                "k".repeat(1024),
                "é".repeat(512));
        keys.forEach(key -> put("/" + bucket + "/" + PercentCoding.encodePath(key), key));
        for (String key : keys) {
            assertThat(endpoint.send(RawRequest.of("GET", "/" + bucket + "/" + PercentCoding.encodePath(key))
                                    .signed())
                            .text())
                    .isEqualTo(key);
        }
        assertThat(endpoint.keys(bucket)).containsExactlyInAnyOrderElementsOf(keys);
        for (String unencoded : List.of("a;b", "a\\b", "\u00e9")) {
            assertThat(get("/" + bucket + "/" + unencoded).text()).isEqualTo(unencoded);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"api", "error", "actuator", "login", "static", "webjars", "favicon.ico"})
    void noBucketNameIsReserved(String name) {
        put("/" + name, "");
        put("/" + name + "/health", name);
        assertThat(get("/" + name + "/health").text()).isEqualTo(name);
        assertThat(get("/" + name).all("Key")).containsExactly("health");
    }

    @ParameterizedTest
    @ValueSource(strings = {"ab", "UPPER", "under_score", "-dash", "a..b", "10.0.0.1", "nul%00"})
    void aBadBucketNameIsRefused(String name) {
        assertThat(endpoint.send(RawRequest.put("/" + name, "")).outcome()).isEqualTo("400 InvalidBucketName");
    }

    @ParameterizedTest
    @CsvSource({
        "bytes=-5, 206, bytes 5-9/10, 56789",
        "bytes=5-, 206, bytes 5-9/10, 56789",
        "bytes=8-99, 206, bytes 8-9/10, 89",
        "bytes=10-, 416 InvalidRange, bytes */10,",
        "bytes=3-1, 200, , 0123456789"
    })
    void aRangeIsExact(String range, String outcome, String contentRange, String body) {
        put(path, "0123456789");
        Answer answer = endpoint.send(RawRequest.of("GET", path).with("range", range));
        assertThat(answer.outcome()).isEqualTo(outcome);
        assertThat(answer.headers().get("content-range")).isEqualTo(contentRange);
        assertThat(answer.status() == 416 ? null : answer.text()).isEqualTo(body);
        assertThat(endpoint.send(RawRequest.of("GET", path).with("range", range).with("if-range", "\"stale\""))
                        .outcome())
                .isEqualTo("200");
    }

    @Test
    void whatIsNotImplementedChangesNothing() {
        put(path, "old");
        for (RawRequest request : List.of(
                RawRequest.put(path + "?restore", "<RestoreRequest/>"),
                RawRequest.put(path, "new").with("x-amz-acl", "aws-exec-read"),
                RawRequest.of("DELETE", path + "?retention"),
                RawRequest.of("DELETE", "/" + bucket + "?replication"))) {
            assertThat(endpoint.send(request).outcome()).isEqualTo("501 NotImplemented");
        }
        assertThat(endpoint.send(RawRequest.of("TRACE", path)).outcome()).isEqualTo("405 MethodNotAllowed");
        assertThat(get(path).text()).isEqualTo("old");
    }

    @Test
    void ofSeveralCreatesAtOnceExactlyOneWins() throws IOException {
        List<RawConnection> wires = new ArrayList<>();
        for (int i = 0; i < 4; i++) {
            wires.add(endpoint.connect());
            wires.get(i)
                    .sendHead(RawRequest.put(path, "" + i)
                            .with("if-none-match", "*")
                            .with("expect", "100-continue")
                            .signed());
            assertThat(wires.get(i).receive().status()).isEqualTo(100);
        }
        // All have passed the early check, so only the commit can tell them apart.
        for (int i = 0; i < 4; i++) {
            wires.get(i).sendBody(("" + i).getBytes(UTF_8), 0, 1);
        }
        List<String> outcomes = new ArrayList<>();
        for (RawConnection wire : wires) {
            outcomes.add(wire.receive().outcome());
            wire.close();
        }
        assertThat(outcomes).containsOnlyOnce("200").containsOnly("200", "412 PreconditionFailed");
        assertThat(get(path).text()).isEqualTo("" + outcomes.indexOf("200"));
        endpoint.awaitBlobsOnDisk(bucket, 1);
    }

    @Test
    void everyErrorIsS3sXml() {
        assertThat(get(path + "%zz").outcome()).isEqualTo("400 InvalidURI");
        assertThat(endpoint.send(RawRequest.of("GET", path).with("content-length", "minus"))
                        .outcome())
                .isEqualTo("400 InvalidRequest");
        assertThat(endpoint.send(RawRequest.of("GET", path).with("padding", "x".repeat(66_000)))
                        .outcome())
                .isEqualTo("400 RequestHeaderSectionTooLarge");
        assertThat(endpoint.send(RawRequest.of("POST", "/" + bucket + "?delete").withBody("<Delete><Object>"))
                        .outcome())
                .isEqualTo("400 MalformedXML");
        Answer missing = get(path);
        assertThat(missing.outcome()).isEqualTo("404 NoSuchKey");
        assertThat(missing.all("RequestId")).containsExactly(missing.headers().get("x-amz-request-id"));
        assertThat(missing.headers())
                .containsEntry("content-type", "application/xml")
                .doesNotContainKey("etag");
    }

    @Test
    void headerValuesKeepTheirBytes() {
        endpoint.send(RawRequest.put(path, "").with("x-amz-meta-name", "Zoë 😀"));
        assertThat(get(path).headers())
                .containsEntry("x-amz-meta-name", "Zoë 😀")
                .containsEntry("content-type", "binary/octet-stream");
    }

    @Test
    void aHostUnderTheDomainIsABucket() {
        String host = bucket + "." + S3Endpoint.DOMAIN + ":9";
        assertThat(endpoint.send(RawRequest.put("/dir/key", "text")
                                .with("host", host)
                                .signed())
                        .outcome())
                .isEqualTo("200");
        assertThat(endpoint.send(RawRequest.of("GET", "/").with("host", host).signed())
                        .all("Key"))
                .containsExactly("dir/key");
        assertThat(get("/" + bucket + "/dir/key").text()).isEqualTo("text");
    }

    private void put(String target, String body) {
        assertThat(endpoint.send(RawRequest.put(target, body)).outcome())
                .as(target)
                .isEqualTo("200");
    }

    private Answer get(String target) {
        return endpoint.send(RawRequest.of("GET", target));
    }
}
