package dev.cutset.s3;

import static dev.cutset.s3.Refusals.assertRefused;
import static dev.cutset.s3.Refusals.assertStatus;
import static dev.cutset.s3.S3Endpoint.md5Hex;
import static dev.cutset.s3.S3Endpoint.randomBytes;
import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static software.amazon.awssdk.services.s3.model.ServerSideEncryption.AES256;
import static software.amazon.awssdk.services.s3.model.ServerSideEncryption.AWS_KMS;

import dev.cutset.s3.RawConnection.Answer;
import dev.cutset.s3.operation.EncryptionHeaders;
import dev.cutset.testing.TestKeys;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ServerSideEncryption;
import software.amazon.awssdk.services.s3.model.ServerSideEncryptionRule;

/** Encryption as a client meets it. The shared gateway has the master keys main, its default, and other. */
class EncryptionTest {
    private static final String SSE = "x-amz-server-side-encryption";
    private static final String SOURCE_SSE = "x-amz-copy-source-server-side-encryption";

    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final S3Client s3 = endpoint.sdk();
    private final String bucket = endpoint.newBucket();

    enum Kind {
        CLEAR(Map.of()),
        S3(Map.of(SSE, "AES256")),
        KMS(Map.of(SSE, "aws:kms", SSE + "-aws-kms-key-id", "other")),
        CUSTOMER(customer(SSE, "mine"));

        @SuppressWarnings("ImmutableEnumChecker") // Map.of
        final Map<String, String> toWrite;

        Kind(Map<String, String> toWrite) {
            this.toWrite = toWrite;
        }

        Map<String, String> toRead() {
            return this == CUSTOMER ? toWrite : Map.of();
        }

        Map<String, String> toCopyFrom() {
            return this == CUSTOMER ? customer(SOURCE_SSE, "mine") : Map.of();
        }

        void assertShownBy(Answer answer) {
            Map<String, String> shown = new HashMap<>(answer.headers());
            shown.keySet().removeIf(name -> !name.startsWith(SSE));
            Map<String, String> expected = new HashMap<>(toWrite);
            expected.remove(SSE + "-customer-key");
            assertThat(shown).isEqualTo(expected);
        }
    }

    private static Map<String, String> customer(String prefix, String key) {
        return Map.of(
                prefix + "-customer-algorithm",
                "AES256",
                prefix + "-customer-key",
                TestKeys.base64(key),
                prefix + "-customer-key-md5",
                TestKeys.md5Base64(key));
    }

    @ParameterizedTest
    @EnumSource(names = "CLEAR", mode = EnumSource.Mode.EXCLUDE)
    void anObjectComesBackWholeAndInRanges(Kind kind) {
        for (int size : new int[] {0, 13, 65_536, 131_072, 4 * MIB + 70_001}) {
            byte[] content = randomBytes(size);
            Answer put = succeed(RawRequest.put(at("key"), content), kind.toWrite);

            kind.assertShownBy(put);
            assertThat(put.headers().get("etag").contains(md5Hex(content))).isEqualTo(kind == Kind.S3);
            assertHolds("key", content, kind);
            assertThat(s3.listObjectsV2(r -> r.bucket(bucket)).contents().getFirst())
                    .satisfies(listed -> assertThat(listed.size()).isEqualTo(size))
                    .satisfies(listed ->
                            assertThat(listed.eTag()).isEqualTo(put.headers().get("etag")));
            for (int first : new int[] {0, 12, 65_535, 65_536, 4 * MIB - 2000, size - 1}) {
                if (first >= 0 && first < size) {
                    assertRange("key", content, first, Math.min(size, first + 70_000), kind);
                }
            }
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"S3", "CUSTOMER"})
    void partsOfAnySizeMakeAnObject(Kind kind) {
        byte[] content = randomBytes(10 * MIB + 1010);
        int[] ends = {5 * MIB + 7, 10 * MIB + 10, content.length};
        succeed(RawRequest.put(at("source"), Arrays.copyOfRange(content, ends[1] - 5, content.length)), kind.toWrite);
        Answer created = succeed(RawRequest.of("POST", at("key?uploads")), kind.toWrite);
        kind.assertShownBy(created);
        String upload = at("key?uploadId=" + created.all("UploadId").getFirst());
        succeed(RawRequest.put(upload + "&partNumber=2", "sent before"), kind.toRead());
        List<String> etags = new ArrayList<>();
        for (int part = 0; part < 2; part++) {
            byte[] bytes = Arrays.copyOfRange(content, part == 0 ? 0 : ends[0], ends[part]);
            Answer answer = succeed(RawRequest.put(upload + "&partNumber=" + (2 * part + 2), bytes), kind.toRead());
            kind.assertShownBy(answer);
            etags.add(answer.headers().get("etag"));
        }
        RawRequest copy = RawRequest.of("PUT", upload + "&partNumber=6")
                .with("x-amz-copy-source", bucket + "/source")
                .with("x-amz-copy-source-range", "bytes=5-1004");
        etags.add(succeed(with(copy, kind.toCopyFrom()), kind.toRead())
                .all("ETag")
                .getFirst());
        assertThat(succeed(RawRequest.of("GET", upload), Map.of()).all("Size"))
                .containsExactly("5242887", "5242883", "1000");
        StringBuilder list = new StringBuilder("<CompleteMultipartUpload>");
        for (int part = 0; part < 3; part++) {
            list.append(
                    "<Part><PartNumber>%d</PartNumber><ETag>%s</ETag></Part>".formatted(2 * part + 2, etags.get(part)));
        }
        succeed(
                RawRequest.of("POST", upload)
                        .with("x-amz-mp-object-size", content.length)
                        .withBody(list + "</CompleteMultipartUpload>"),
                kind.toRead());

        assertHolds("key", content, kind);
        for (int first : new int[] {ends[0] - 1, ends[0], ends[0] + 1, ends[1] - 70_000}) {
            assertRange("key", content, first, first + 70_500, kind);
        }
        assertRange("key", content, ends[0] - 3, ends[0], kind);
        assertThat(succeed(RawRequest.of("GET", at("key?partNumber=3")), kind.toRead())
                        .body())
                .isEqualTo(Arrays.copyOfRange(content, ends[1], ends[2]));
    }

    @Test
    void aCopyIsEncryptedAsItsOwnRequestSays() {
        byte[] content = randomBytes(200_000);
        for (Kind from : Kind.values()) {
            succeed(RawRequest.put(at("source"), content), from.toWrite);
            for (Kind to : Kind.values()) {
                to.assertShownBy(succeed(with(copyOf("source", "copy"), from.toCopyFrom()), to.toWrite));
                assertHolds("copy", content, to);
            }
        }
    }

    @Test
    void aCopyOntoItselfEncryptsOrChangesTheKeyAndTagsLeaveItReadable() {
        byte[] content = randomBytes(1000);
        succeed(RawRequest.put(at("key"), content), Map.of());
        succeed(copyOf("key", "key"), Kind.S3.toWrite);
        succeed(RawRequest.put(at("key?tagging"), "<Tagging><TagSet/></Tagging>"), Map.of());
        assertHolds("key", content, Kind.S3);

        succeed(copyOf("key", "key").with("x-amz-metadata-directive", "REPLACE"), Kind.S3.toWrite);
        assertHolds("key", content, Kind.S3);
        succeed(copyOf("key", "key"), customer(SSE, "earlier"));
        assertRefusal(copyOf("key", "key").with("x-amz-metadata-directive", "REPLACE"), Map.of(), "InvalidRequest");
        succeed(with(copyOf("key", "key"), customer(SOURCE_SSE, "earlier")), Kind.CUSTOMER.toWrite);
        assertHolds("key", content, Kind.CUSTOMER);
    }

    @Test
    void eachVersionKeepsItsOwnKey() {
        s3.putBucketVersioning(r -> r.bucket(bucket).versioningConfiguration(v -> v.status("Enabled")));
        Map<Kind, String> versions = new HashMap<>();
        for (Kind kind : Kind.values()) {
            Answer put =
                    succeed(RawRequest.put(at("key"), randomBytes(kind.name().length())), kind.toWrite);
            versions.put(kind, put.headers().get("x-amz-version-id"));
        }
        versions.forEach((kind, id) ->
                assertHolds("key?versionId=" + id, randomBytes(kind.name().length()), kind));
    }

    @Test
    void aBucketsDefaultAppliesToWritesThatAskForNothing() {
        assertRefused("ServerSideEncryptionConfigurationNotFoundError", () -> rule());
        assertRefused("KMS.NotFoundException", () -> setDefault(AWS_KMS, "unknown"));
        assertRefused("InvalidArgument", () -> setDefault(AES256, "other"));
        setDefault(AWS_KMS, "arn:aws:kms:other");
        assertThat(rule().applyServerSideEncryptionByDefault().kmsMasterKeyID()).isEqualTo("other");

        byte[] content = randomBytes(300);
        s3.putObject(r -> r.bucket(bucket).key("default"), RequestBody.fromBytes(content));
        succeed(RawRequest.put(at("own"), content), Kind.S3.toWrite);
        Kind.KMS.assertShownBy(succeed(RawRequest.of("POST", at("parts?uploads")), Map.of()));
        s3.deleteBucketEncryption(r -> r.bucket(bucket));
        succeed(RawRequest.put(at("later"), content), Map.of());

        assertHolds("default", content, Kind.KMS);
        assertHolds("own", content, Kind.S3);
        assertHolds("later", content, Kind.CLEAR);
    }

    @ParameterizedTest
    @EnumSource(names = {"KMS", "CUSTOMER"})
    void aFormsFieldsChooseItsEncryption(Kind kind) {
        String anyoneMayWrite =
                "{'Effect': 'Allow', 'Principal': '*', 'Action': 's3:PutObject', 'Resource': '~" + bucket + "/*'}";
        s3.deletePublicAccessBlock(r -> r.bucket(bucket));
        s3.putBucketPolicy(r -> r.bucket(bucket).policy(Sender.policyOf(anyoneMayWrite)));
        Map<String, String> fields = new LinkedHashMap<>(kind.toWrite);
        fields.put("key", "key");
        fields.put("file", "posted");
        StringBuilder form = new StringBuilder();
        fields.forEach((name, value) -> form.append(
                "--border\r\nContent-Disposition: form-data; name=\"%s\"\r\n\r\n%s\r\n".formatted(name, value)));

        kind.assertShownBy(Sender.ANONYMOUS.require(RawRequest.of("POST", "/" + bucket)
                .with("content-type", "multipart/form-data; boundary=border")
                .withBody(form + "--border--\r\n")));

        assertHolds("key", "posted".getBytes(StandardCharsets.UTF_8), kind);
    }

    @Test
    void aBucketCanBlockCustomersKeys() {
        String rule = "<ServerSideEncryptionConfiguration><Rule><BlockedEncryptionTypes><EncryptionType>SSE-C"
                + "</EncryptionType></BlockedEncryptionTypes></Rule></ServerSideEncryptionConfiguration>";
        succeed(RawRequest.put("/" + bucket + "?encryption", rule), Map.of());

        assertRefusal(RawRequest.put(at("key"), "text"), Kind.CUSTOMER.toWrite, "AccessDenied");
        assertThat(rule().blockedEncryptionTypes().encryptionTypeAsStrings()).containsExactly("SSE-C");
    }

    @Test
    void aCustomersObjectTellsNothingWithoutItsKey() {
        succeed(RawRequest.put(at("key"), "secret"), Kind.CUSTOMER.toWrite);
        succeed(RawRequest.put(at("clear"), "text"), Map.of());
        String upload = at("parts?partNumber=1&uploadId="
                + succeed(RawRequest.of("POST", at("parts?uploads")), Kind.CUSTOMER.toWrite)
                        .all("UploadId")
                        .getFirst());

        for (Map<String, String> wrong : List.of(Map.<String, String>of(), customer(SSE, "another"))) {
            assertRefusal(RawRequest.of("GET", at("key")), wrong, "InvalidRequest");
            assertRefusal(RawRequest.of("GET", at("key")).with("if-none-match", "*"), wrong, "InvalidRequest");
            assertRefusal(
                    RawRequest.of("GET", at("key?attributes")).with("x-amz-object-attributes", "ETag"),
                    wrong,
                    "InvalidRequest");
            assertRefusal(RawRequest.put(upload, "text"), wrong, "InvalidRequest");
        }
        assertStatus(400, () -> s3.headObject(r -> r.bucket(bucket).key("key")));
        assertRefusal(copyOf("key", "copy"), customer(SOURCE_SSE, "another"), "InvalidRequest");
        assertRefusal(RawRequest.of("GET", at("clear")), Kind.CUSTOMER.toWrite, "InvalidRequest");
        assertThat(endpoint.keys(bucket)).containsExactly("clear", "key");
    }

    @Test
    void headersThatContradictEachOtherStoreNothing() {
        RawRequest put = RawRequest.put(at("key"), "text");
        RawRequest mine = with(put, Kind.CUSTOMER.toWrite);

        assertRefusal(put, Map.of(SSE, "aes:kms"), "InvalidArgument");
        assertRefusal(put, Map.of(SSE, "aws:kms:dsse"), "NotImplemented");
        assertRefusal(put, Map.of(SSE + "-aws-kms-key-id", "other"), "InvalidArgument");
        assertRefusal(put, Map.of(SSE, "aws:kms", SSE + "-aws-kms-key-id", "unknown"), "KMS.NotFoundException");
        assertRefusal(mine, Kind.S3.toWrite, "InvalidArgument");
        assertRefusal(mine.with(SSE + "-customer-key-md5", null), Map.of(), "InvalidArgument");
        assertRefusal(mine, Map.of(SSE + "-customer-key-md5", TestKeys.md5Base64("another")), "InvalidArgument");
        assertRefusal(mine, Map.of(SSE + "-customer-key", TestKeys.base64("mine") + "AAAA"), "InvalidArgument");
        assertRefusal(mine, Map.of(SSE + "-customer-algorithm", "DES"), "InvalidEncryptionAlgorithmError");
        for (int size : new int[] {10, 300_000}) {
            assertRefusal(
                    RawRequest.put(at("key"), randomBytes(size)).with("content-md5", TestKeys.md5Base64("any")),
                    Kind.KMS.toWrite,
                    "BadDigest");
        }
        assertRefusal(RawRequest.of("GET", at("key")), Kind.S3.toWrite, "InvalidArgument");
        assertRefused("InvalidRequest", () -> EncryptionHeaders.ofWrite(Kind.CUSTOMER.toWrite, false));
        assertThat(endpoint.keys(bucket)).isEmpty();
    }

    @Test
    void theSdkVerifiesItsChecksumsBothWays() {
        byte[] content = randomBytes(700_000);
        s3.putObject(r -> r.bucket(bucket).key("key").serverSideEncryption(AWS_KMS), RequestBody.fromBytes(content));

        var got = s3.getObjectAsBytes(r -> r.bucket(bucket).key("key").checksumMode("ENABLED"));
        assertThat(got.asByteBuffer()).isEqualTo(ByteBuffer.wrap(content));
        assertThat(got.response().checksumCRC32()).isNotNull();
        assertThat(got.response().ssekmsKeyId()).isEqualTo("main");
    }

    private ServerSideEncryptionRule rule() {
        return s3.getBucketEncryption(r -> r.bucket(bucket))
                .serverSideEncryptionConfiguration()
                .rules()
                .getFirst();
    }

    private void setDefault(ServerSideEncryption scheme, String masterKey) {
        ServerSideEncryptionRule rule = ServerSideEncryptionRule.builder()
                .applyServerSideEncryptionByDefault(
                        byDefault -> byDefault.sseAlgorithm(scheme).kmsMasterKeyID(masterKey))
                .build();
        s3.putBucketEncryption(r -> r.bucket(bucket).serverSideEncryptionConfiguration(all -> all.rules(rule)));
    }

    private void assertHolds(String key, byte[] content, Kind kind) {
        Answer got = succeed(RawRequest.of("GET", at(key)), kind.toRead());
        assertThat(Arrays.mismatch(got.body(), content)).isEqualTo(-1);
        kind.assertShownBy(got);
        Answer head = succeed(RawRequest.of("HEAD", at(key)), kind.toRead());
        kind.assertShownBy(head);
        assertThat(head.headers()).containsEntry("content-length", "" + content.length);
    }

    private void assertRange(String key, byte[] content, int from, int to, Kind kind) {
        Answer got =
                succeed(RawRequest.of("GET", at(key)).with("range", "bytes=" + from + "-" + (to - 1)), kind.toRead());
        assertThat(Arrays.mismatch(got.body(), Arrays.copyOfRange(content, from, to)))
                .as("bytes %d to %d", from, to)
                .isEqualTo(-1);
    }

    private void assertRefusal(RawRequest request, Map<String, String> headers, String code) {
        Answer answer = endpoint.send(with(request, headers));
        assertThat(answer.all("Code")).as(answer.text()).containsExactly(code);
        assertThat(answer.text()).doesNotContain(TestKeys.base64("mine"), TestKeys.base64("another"));
    }

    private Answer succeed(RawRequest request, Map<String, String> headers) {
        Answer answer = endpoint.send(with(request, headers));
        assertThat(answer.status()).as(answer::text).isBetween(200, 206);
        return answer;
    }

    private static RawRequest with(RawRequest request, Map<String, String> headers) {
        RawRequest all = request;
        for (Map.Entry<String, String> header : headers.entrySet()) {
            all = all.with(header.getKey(), header.getValue());
        }
        return all;
    }

    private RawRequest copyOf(String source, String target) {
        return RawRequest.of("PUT", at(target)).with("x-amz-copy-source", bucket + "/" + source);
    }

    private String at(String key) {
        return "/" + bucket + "/" + key;
    }
}
