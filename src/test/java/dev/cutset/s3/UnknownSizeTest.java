package dev.cutset.s3;

import static dev.cutset.s3.S3Endpoint.randomBytes;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.CompletedPart;

/** Bodies that come in HTTP's chunks, with no length. */
class UnknownSizeTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String bucket = endpoint.newBucket();
    private final String path = "/" + bucket + "/key";

    @ParameterizedTest
    @ValueSource(ints = {0, 3, (64 << 10) - 1, 64 << 10, (64 << 10) + 1, 5_000_000})
    void areStored(int size) {
        byte[] data = randomBytes(size);

        Answer answer = endpoint.send(inChunks(RawRequest.put(path, data)
                .with("x-amz-checksum-crc32", S3Endpoint.checksum(ChecksumAlgorithm.CRC32, data))));

        assertThat(answer.headers()).containsEntry("etag", '"' + S3Endpoint.md5Hex(data) + '"');
        assertThat(endpoint.read(bucket, "key")).isEqualTo(data);
    }

    @Test
    void mayBeParts() {
        String id = endpoint.sdk()
                .createMultipartUpload(r -> r.bucket(bucket).key("key"))
                .uploadId();
        byte[] data = randomBytes(300_000);

        String etag = endpoint.send(inChunks(RawRequest.put(path + "?partNumber=1&uploadId=" + id, data)))
                .headers()
                .get("etag");

        endpoint.sdk()
                .completeMultipartUpload(r -> r.bucket(bucket)
                        .key("key")
                        .uploadId(id)
                        .multipartUpload(parts -> parts.parts(
                                CompletedPart.builder().partNumber(1).eTag(etag).build())));
        assertThat(endpoint.read(bucket, "key")).isEqualTo(data);
    }

    @Test
    void areHeldToTheirPromisesAndNeverStoredInPart() throws IOException {
        endpoint.send(RawRequest.put(path, "old"));
        RawRequest put = inChunks(RawRequest.put(path, randomBytes(200_000))).asRoot();
        Map<RawRequest, String> refusals = Map.of(
                put.with("content-md5", "1B2M2Y8AsgTpgAmY7PhCfg=="),
                "400 BadDigest",
                put.with("x-amz-checksum-crc32", "AAAAAA=="),
                "400 BadDigest",
                put.with("x-amz-content-sha256", "0".repeat(64)),
                "400 XAmzContentSHA256Mismatch",
                put.with("x-amz-decoded-content-length", 199_000),
                "400 IncompleteBody",
                put.with("content-encoding", "aws-chunked"),
                "411 MissingContentLength",
                put.with("transfer-encoding", "gzip, chunked"),
                "411 MissingContentLength",
                put.with("if-none-match", "*"),
                "412 PreconditionFailed",
                RawRequest.of("PUT", path),
                "411 MissingContentLength");
        refusals.forEach((request, outcome) -> assertThat(endpoint.send(request).outcome())
                .as("%s", request.headers())
                .isEqualTo(outcome));

        for (int sent : new int[] {100, put.body().length - "0\r\n\r\n".length()}) {
            try (RawConnection wire = endpoint.connect()) {
                wire.sendHead(put);
                wire.sendBody(put.body(), 0, sent);
                wire.stopSending();
                assertThat(wire.receive().outcome()).isEqualTo("400 IncompleteBody");
            }
        }
        assertThat(endpoint.read(bucket, "key")).asString().isEqualTo("old");
    }

    @Test
    void areNotAskedForWithoutABucket() throws IOException {
        try (RawConnection wire = endpoint.connect()) {
            wire.sendHead(inChunks(RawRequest.put("/no-such-bucket/key", "text"))
                    .with("expect", "100-continue")
                    .asRoot());
            assertThat(wire.receive().outcome()).isEqualTo("404 NoSuchBucket");
        }
    }

    private static RawRequest inChunks(RawRequest request) {
        ByteArrayOutputStream framed = new ByteArrayOutputStream();
        for (int at = 0; at < request.body().length; at += 10_000) {
            int count = Math.min(10_000, request.body().length - at);
            framed.writeBytes((Integer.toHexString(count) + "\r\n").getBytes(UTF_8));
            framed.write(request.body(), at, count);
            framed.writeBytes("\r\n".getBytes(UTF_8));
        }
        framed.writeBytes("0\r\n\r\n".getBytes(UTF_8));
        return request.withBody(framed.toByteArray())
                .with("content-length", null)
                .with("transfer-encoding", "chunked");
    }
}
