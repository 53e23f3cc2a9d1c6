package dev.cutset.maintenance.transfer;

import static dev.cutset.testing.Samples.MIB;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.admin.api.ApiDescription;
import dev.cutset.blob.Md5;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.MinioServer;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import dev.cutset.testing.TestKeys;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.core.sync.RequestBody;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.CompletedPart;
import software.amazon.awssdk.services.s3.model.CreateMultipartUploadRequest;
import software.amazon.awssdk.services.s3.model.LifecycleRule;
import software.amazon.awssdk.services.s3.model.PutObjectRequest;
import software.amazon.awssdk.services.s3.model.S3Exception;
import software.amazon.awssdk.services.s3.model.ServerSideEncryptionRule;
import software.amazon.awssdk.services.s3.model.Tag;
import software.amazon.awssdk.services.s3.model.UploadPartResponse;
import tools.jackson.databind.JsonNode;

/** Imports from a real MinIO through the admin API, and compares the two stores as a client sees them. */
class MinioImportTest {
    private static final Instant FAR_AHEAD = Instant.parse("2100-01-02T03:04:05Z");

    @TempDir
    static Path folder;

    private static MinioServer minio;
    private static TestGateway gateway;
    private static ApiDescription description;
    private static S3Client there;
    private static S3Client here;

    @BeforeAll
    static void start() throws IOException, InterruptedException {
        minio = new MinioServer(Files.createDirectory(folder.resolve("minio")));
        gateway = new TestGateway(
                folder.resolve("cutset"),
                TestKeys.master("ours"),
                "cutset.encryption.default-key=ours",
                "spring.ssl.bundle.pem.private.truststore.certificate=" + minio.authority);
        description = new ApiDescription(gateway.api("GET", "/openapi.json"));
        there = StoreContents.client(minio.url(), MinioServer.ACCESS_KEY, MinioServer.SECRET_KEY, minio.trust());
        here = StoreContents.client(gateway.s3Url(), Gateway.ACCESS_KEY, Gateway.SECRET_KEY, null);
        minio.awaitAnswerTo(there::listBuckets);
    }

    @AfterAll
    static void stop() throws Exception {
        for (AutoCloseable started : Arrays.asList(here, there, gateway, minio)) {
            if (started != null) {
                started.close();
            }
        }
    }

    @Test
    void objectsArriveWithTheirDatesETagsPartsChecksumsMetadataAndEncryption() throws IOException {
        String bucket = "plain";
        there.createBucket(r -> r.bucket(bucket));
        for (String key : List.of("a b+c%2F&<ü>?#", "dir/", "dir-x", "dir/deep/er")) {
            put(there, bucket, key, key.endsWith("/") ? "" : key, _ -> {});
        }
        put(
                there,
                bucket,
                "labelled",
                "text",
                r -> r.contentType("text/x-odd; charset=utf-8")
                        .cacheControl("no-cache")
                        .contentDisposition("attachment")
                        .contentLanguage("de")
                        .expires(FAR_AHEAD)
                        .metadata(Map.of("colour", "deep blue", "with_underscore", "1"))
                        .tagging("a%20b=c%2Bd&empty="));
        put(there, bucket, "summed", "text", r -> r.checksumAlgorithm(ChecksumAlgorithm.SHA256));
        put(there, bucket, "sse-s3", "text", r -> r.serverSideEncryption("AES256"));
        put(there, bucket, "sse-kms", "text", r -> r.serverSideEncryption("aws:kms"));
        there.putObject(
                r -> r.bucket(bucket).key("zipped").contentEncoding("gzip"), RequestBody.fromBytes(zipped("text")));
        there.putObject(
                r -> r.bucket(bucket).key("whole").checksumAlgorithm(ChecksumAlgorithm.CRC32),
                RequestBody.fromBytes(Samples.bytes(1, MIB)));
        upload(
                bucket,
                "gaps",
                r -> r.checksumAlgorithm(ChecksumAlgorithm.CRC32),
                Map.of(1, 5 * MIB + 1, 3, 5 * MIB, 7, 10));
        upload(bucket, "empty-last-part", _ -> {}, Map.of(1, 5 * MIB, 2, 0));
        upload(bucket, "empty-only-part", _ -> {}, Map.of(1, 0));
        upload(bucket, "encrypted-parts", r -> r.serverSideEncryption("AES256"), Map.of(1, 5 * MIB, 2, 77));
        there.createMultipartUpload(r -> r.bucket(bucket).key("unfinished"));

        JsonNode report = importOf(bucket);

        assertThat(report.get("problems")).isEmpty();
        assertThat(report.get("objects").asInt()).isEqualTo(14);
        assertThat(report.get("unverified").asInt())
                .as("objects whose ETag hides their MD5")
                .isBetween(1, 2);
        assertSameContents(bucket);
        assertThat(here.listMultipartUploads(r -> r.bucket(bucket)).uploads()).isEmpty();
        assertThat(call("GET", "/imports", "") + " " + report).doesNotContain(MinioServer.SECRET_KEY);
    }

    @Test
    void versionsMarkersAndTheNullVersionKeepTheirIdsAndTheirOrder() {
        String bucket = "history";
        there.createBucket(r -> r.bucket(bucket));
        Stream.of("key", "replaced-null").forEach(key -> put(there, bucket, key, "before versioning", _ -> {}));
        there.putBucketVersioning(r -> r.bucket(bucket).versioningConfiguration(v -> v.status("Enabled")));
        Stream.of("key", "replaced-null", "deleted")
                .forEach(key -> put(there, bucket, key, "one", r -> r.tagging("n=1")));
        Stream.of("key", "deleted")
                .forEach(key -> there.deleteObject(r -> r.bucket(bucket).key(key)));
        upload(bucket, "key", _ -> {}, Map.of(1, 100));
        put(there, bucket, "key", "three", _ -> {});
        assertThat(importOf(bucket).get("problems")).isEmpty();
        assertSameContents(bucket);

        there.putBucketVersioning(r -> r.bucket(bucket).versioningConfiguration(v -> v.status("Suspended")));
        put(there, bucket, "replaced-null", "while suspended", _ -> {});
        JsonNode second = importOf(bucket);

        assertThat(second.get("problems")).isEmpty();
        assertThat(countsIn(second)).isEqualTo("objects 1, markers 0, updated 0, unchanged 8");
        assertSameContents(bucket);
        assertThat(here.getBucketVersioning(r -> r.bucket(bucket)).statusAsString())
                .isEqualTo("Suspended");
    }

    @Test
    void locksAndSettingsArriveInForceAndASecondRunFollowsThem() {
        String bucket = "locked";
        there.createBucket(r -> r.bucket(bucket).objectLockEnabledForBucket(true));
        String retained = put(
                there,
                bucket,
                "retained",
                "text",
                r -> r.objectLockMode("COMPLIANCE").objectLockRetainUntilDate(FAR_AHEAD));
        put(there, bucket, "held", "text", r -> r.objectLockLegalHoldStatus("ON"));
        put(there, bucket, "free", "text", _ -> {});
        there.putObjectLockConfiguration(r -> r.bucket(bucket)
                .objectLockConfiguration(c -> c.objectLockEnabled("Enabled")
                        .rule(rule ->
                                rule.defaultRetention(d -> d.mode("GOVERNANCE").days(3)))));
        there.putBucketTagging(r -> r.bucket(bucket).tagging(t -> t.tagSet(tag("team", "storage"))));
        there.putBucketLifecycleConfiguration(r -> r.bucket(bucket)
                .lifecycleConfiguration(c -> c.rules(LifecycleRule.builder()
                        .id("logs")
                        .status("Enabled")
                        .filter(f -> f.prefix("logs/"))
                        .expiration(e -> e.days(30))
                        .noncurrentVersionExpiration(n -> n.noncurrentDays(7).newerNoncurrentVersions(2))
                        .build())));
        there.putBucketPolicy(r -> r.bucket(bucket).policy("""
                {"Version": "2012-10-17", "Statement": [
                  {"Effect": "Allow", "Principal": "*", "Action": "s3:GetObject", "Resource": "arn:aws:s3:::locked/free"}]}"""));

        assertThat(importOf(bucket).get("problems")).isEmpty();

        assertSameContents(bucket);
        assertSameAnswer(
                s3 -> s3.getObjectLockConfiguration(r -> r.bucket(bucket)).objectLockConfiguration());
        assertSameAnswer(s3 -> s3.getBucketTagging(r -> r.bucket(bucket)).tagSet());
        assertSameAnswer(
                s3 -> s3.getBucketLifecycleConfiguration(r -> r.bucket(bucket)).rules());
        assertSameAnswer(s3 -> s3.getBucketPolicy(r -> r.bucket(bucket)).policy());
        assertThatThrownBy(() -> here.deleteObject(r ->
                        r.bucket(bucket).key("retained").versionId(retained).bypassGovernanceRetention(true)))
                .hasMessageContaining("COMPLIANCE");

        there.putObjectLegalHold(r -> r.bucket(bucket).key("free").legalHold(h -> h.status("ON")));
        there.putObjectRetention(r -> r.bucket(bucket)
                .key("retained")
                .retention(u -> u.mode("COMPLIANCE").retainUntilDate(FAR_AHEAD.plusSeconds(9))));
        there.deleteBucketPolicy(r -> r.bucket(bucket));
        there.putBucketEncryption(r -> r.bucket(bucket)
                .serverSideEncryptionConfiguration(c -> c.rules(ServerSideEncryptionRule.builder()
                        .applyServerSideEncryptionByDefault(d -> d.sseAlgorithm("AES256"))
                        .build())));
        here.putBucketTagging(r -> r.bucket(bucket).tagging(t -> t.tagSet(tag("team", "ours"))));
        JsonNode second = importOf(bucket);

        assertThat(countsIn(second)).isEqualTo("objects 0, markers 0, updated 2, unchanged 1");
        assertSameContents(bucket);
        assertSameAnswer(s3 -> s3.getBucketEncryption(r -> r.bucket(bucket))
                .serverSideEncryptionConfiguration()
                .rules()
                .getFirst()
                .applyServerSideEncryptionByDefault());
        assertThatThrownBy(() -> here.getBucketPolicy(r -> r.bucket(bucket)))
                .isInstanceOf(S3Exception.class)
                .hasMessageContaining("404");
        assertThat(here.getBucketTagging(r -> r.bucket(bucket)).tagSet()).containsExactly(tag("team", "ours"));
        assertThat(second.get("problems")).singleElement().asString().contains("tagging", "made here was kept");
    }

    @Test
    void aSecondRunCopiesWhatIsNewAndKeepsWhatWasWrittenHere() {
        String bucket = "cut-over";
        there.createBucket(r -> r.bucket(bucket));
        Stream.of("same", "changed", "both", "retagged", "tagged-in-both")
                .forEach(key -> put(there, bucket, key, "first", r -> r.tagging("n=1")));
        importOf(bucket);
        Stream.of("changed", "both", "new").forEach(key -> put(there, bucket, key, "second", _ -> {}));
        Stream.of("retagged", "tagged-in-both")
                .forEach(key ->
                        there.putObjectTagging(r -> r.bucket(bucket).key(key).tagging(t -> t.tagSet(tag("n", "2")))));
        put(here, bucket, "both", "local", _ -> {});
        here.putObjectTagging(r -> r.bucket(bucket).key("tagged-in-both").tagging(t -> t.tagSet(tag("n", "local"))));

        JsonNode second = importOf(bucket);

        assertThat(countsIn(second)).isEqualTo("objects 2, markers 0, updated 1, unchanged 2");
        assertThat(second.get("problems").findValuesAsString("key"))
                .containsExactlyInAnyOrder("both", "tagged-in-both");
        assertThat(Stream.of("same", "changed", "both", "new")
                        .map(key -> new String(gateway.get(bucket + "/" + key), UTF_8)))
                .containsExactly("first", "second", "local", "second");
        assertThat(Stream.of("retagged", "tagged-in-both")
                        .map(key -> here.getObjectTagging(r -> r.bucket(bucket).key(key))
                                .tagSet()
                                .getFirst()
                                .value()))
                .containsExactly("2", "local");
    }

    @Test
    void anObjectUnderACustomersKeyIsListed() {
        there.createBucket(r -> r.bucket("customer"));
        put(
                there,
                "customer",
                "key",
                "text",
                r -> r.sseCustomerAlgorithm("AES256")
                        .sseCustomerKey(TestKeys.base64("c"))
                        .sseCustomerKeyMD5(TestKeys.md5Base64("c")));

        assertThat(importOf("customer").get("problems"))
                .singleElement()
                .asString()
                .contains("\"key\":\"key\"", "Encryption");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "secretKey": "wrong-secret", "sslBundle": "private"                | SignatureDoesNotMatch
            "secretKey": "SECRET"                                              | certificate is not trusted
            "secretKey": "SECRET", "sslBundle": "other"                        | sslBundle must name
            "secretKey": "SECRET", "sslBundle": "private", "buckets": ["none"] | bucket none.*NoSuchBucket
            "secretKey": "SECRET", "buckets": ["../x"]                         | names of buckets
            "secretKey": "SECRET", "workers": 0                                | workers must be
            "secretKey": "SECRET", "maxBytesPerSecond": -1                     | maxBytesPerSecond must be
            "secretKey": ["SECRET"]                                            | secretKey must be a string
            "secretKey": wrong_secret                                          | not valid JSON
            "region": "x"                                                      | secretKey must be
            """)
    void aBadRequestNamesItsCauseAndNotTheSecret(String fields, String cause) {
        int before = call("GET", "/imports", "").size();

        HttpResponse<String> refusal = gateway.tryApi(
                "POST",
                "/imports",
                "{\"endpoint\": \"%s\", \"accessKey\": \"%s\", %s}"
                        .formatted(
                                minio.url(), MinioServer.ACCESS_KEY, fields.replace("SECRET", MinioServer.SECRET_KEY)));

        assertThat(refusal.statusCode()).isEqualTo(400);
        assertThat(refusal.body()).containsPattern(cause).doesNotContain(MinioServer.SECRET_KEY, "wrong");
        assertThat(call("GET", "/imports", "")).hasSize(before);
    }

    @Test
    void usersAndKeysMayDoHereJustWhatTheyMayDoInMinio() throws IOException, InterruptedException {
        there.createBucket(r -> r.bucket("shared"));
        Stream.of("open", "closed").forEach(key -> put(there, "shared", key, key, _ -> {}));
        importOf("shared");
        Path closed = policy(
                "closed",
                "{\"Effect\": \"Deny\", \"Action\": [\"s3:GetObject\"], \"Resource\": [\"arn:aws:s3:::shared/closed\"]}");
        Path open = policy(
                "open",
                "{\"Effect\": \"Allow\", \"Action\": [\"s3:GetObject\"], \"Resource\": [\"arn:aws:s3:::shared/open\"]}");
        minio.mc("admin policy create m closed " + closed);
        for (String user : List.of("admin", "reader", "member", "retired")) {
            minio.mc("admin user add m " + user + " " + user + "-secret");
        }
        minio.mc("admin group add m staff member");
        minio.mc("admin policy attach m consoleAdmin --user admin");
        minio.mc("admin policy attach m readonly --user reader");
        minio.mc("admin policy attach m readwrite --user retired");
        minio.mc("admin policy attach m readwrite closed --group staff");
        minio.mc("admin user disable m retired");
        minio.mc("admin user svcacct add m admin --access-key narrow --secret-key narrow-secret --policy " + open);
        minio.mc(
                "admin user svcacct add m " + MinioServer.ACCESS_KEY + " --access-key roots --secret-key roots-secret");
        minio.mc("admin cluster iam export m --output " + folder.resolve("iam.zip"));

        JsonNode report = importUsers();

        Map<String, String> expected = Map.of(
                "admin",
                "open closed list put",
                "reader",
                "open closed",
                "member",
                "open list put",
                "retired",
                "",
                "narrow",
                "open",
                "roots",
                "open closed list put");
        expected.forEach((key, rights) -> {
            assertThat(rightsOf(minio.url(), key)).as("%s in MinIO", key).isEqualTo(rights);
            assertThat(rightsOf(gateway.s3Url(), key)).as(key).isEqualTo(rights);
        });
        assertThat(report.toString())
                .startsWith("{\"users\":5,\"groups\":1,\"policies\":3,\"keys\":6")
                .doesNotContain("-secret");
        assertThat(report.get("problems"))
                .hasSize(2)
                .asString()
                .contains("consoleAdmin lost its admin:", "MinIO's root");
        assertThat(importUsers().toString())
                .startsWith("{\"users\":0,\"groups\":0,\"policies\":0,\"keys\":0")
                .doesNotContain("left out");
        assertThat(gateway.tryApi("POST", "/imports/iam", "no zip").statusCode())
                .isEqualTo(400);
    }

    private static Path policy(String name, String statement) throws IOException {
        return Files.writeString(
                folder.resolve(name + ".json"), "{\"Version\": \"2012-10-17\", \"Statement\": [" + statement + "]}");
    }

    private static JsonNode importUsers() throws IOException {
        JsonNode report = Gateway.json(Gateway.send(
                Gateway.asRoot(gateway.adminUrl() + "/api/v1/imports/iam")
                        .header("Content-Type", "application/x-www-form-urlencoded")
                        .POST(BodyPublishers.ofFile(folder.resolve("iam.zip"))),
                BodyHandlers.ofString()));
        description.check("POST", "/imports/iam", report);
        return report;
    }

    private static String rightsOf(String url, String key) {
        try (S3Client s3 = StoreContents.client(url, key, key + "-secret", minio.trust())) {
            return Stream.of(
                            ifAllowed(
                                    "open",
                                    () -> s3.getObjectAsBytes(
                                            r -> r.bucket("shared").key("open"))),
                            ifAllowed(
                                    "closed",
                                    () -> s3.getObjectAsBytes(r ->
                                            r.bucket("shared").key("closed").versionId("null"))),
                            ifAllowed("list", () -> s3.listObjectVersions(r -> r.bucket("shared"))),
                            ifAllowed(
                                    "put",
                                    () -> s3.putObject(r -> r.bucket("shared").key(key), RequestBody.empty())))
                    .flatMap(Optional::stream)
                    .collect(Collectors.joining(" "));
        }
    }

    private static Optional<String> ifAllowed(String right, Runnable request) {
        try {
            request.run();
            return Optional.of(right);
        } catch (S3Exception e) {
            assertThat(e.statusCode()).as(e.toString()).isEqualTo(403);
            return Optional.empty();
        }
    }

    private static JsonNode importOf(String bucket) {
        String id = call("POST", "/imports", """
                {"endpoint": "%s", "accessKey": "%s", "secretKey": "%s", "buckets": ["%s"], "sslBundle": "private"}""".formatted(
                                minio.url(), MinioServer.ACCESS_KEY, MinioServer.SECRET_KEY, bucket))
                .get("id")
                .asString();
        JsonNode report = await().atMost(Gateway.PATIENCE)
                .until(
                        () -> call("GET", "/imports/" + id, ""),
                        now -> !now.get("state").asString().equals("RUNNING"));
        assertThat(report.get("state").asString()).as(report.toString()).isEqualTo("DONE");
        return report;
    }

    private static JsonNode call(String method, String route, String body) {
        JsonNode answer = gateway.api(method, route, body);
        description.check(method, route, answer);
        return answer;
    }

    private static String countsIn(JsonNode report) {
        return Stream.of("objects", "markers", "updated", "unchanged")
                .map(name -> name + " " + report.get(name))
                .collect(Collectors.joining(", "));
    }

    private static void assertSameContents(String bucket) {
        assertThat(StoreContents.of(here, bucket))
                .isNotEmpty()
                .containsExactlyElementsOf(StoreContents.of(there, bucket));
    }

    private static void assertSameAnswer(Function<S3Client, Object> question) {
        assertThat(question.apply(here)).isEqualTo(question.apply(there));
    }

    /** Returns the version's id. */
    private static String put(
            S3Client store, String bucket, String key, String text, Consumer<PutObjectRequest.Builder> options) {
        String md5 = Base64.getEncoder().encodeToString(Md5.newDigest().digest(text.getBytes(UTF_8)));
        return store.putObject(
                        r -> options.accept(r.bucket(bucket).key(key).contentMD5(md5)), RequestBody.fromString(text))
                .versionId();
    }

    private static void upload(
            String bucket,
            String key,
            Consumer<CreateMultipartUploadRequest.Builder> options,
            Map<Integer, Integer> sizes) {
        var upload =
                there.createMultipartUpload(r -> options.accept(r.bucket(bucket).key(key)));
        List<CompletedPart> parts = new ArrayList<>();
        new TreeMap<>(sizes).forEach((number, size) -> {
            UploadPartResponse part = there.uploadPart(
                    r -> r.bucket(bucket)
                            .key(key)
                            .uploadId(upload.uploadId())
                            .partNumber(number)
                            .checksumAlgorithm(upload.checksumAlgorithm()),
                    RequestBody.fromBytes(Samples.bytes(number, size)));
            parts.add(CompletedPart.builder()
                    .partNumber(number)
                    .eTag(part.eTag())
                    .checksumCRC32(part.checksumCRC32())
                    .build());
        });
        there.completeMultipartUpload(
                r -> r.bucket(bucket).key(key).uploadId(upload.uploadId()).multipartUpload(m -> m.parts(parts)));
    }

    private static Tag tag(String key, String value) {
        return Tag.builder().key(key).value(value).build();
    }

    private static byte[] zipped(String text) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (GZIPOutputStream zip = new GZIPOutputStream(bytes)) {
            zip.write(text.getBytes(UTF_8));
        }
        return bytes.toByteArray();
    }
}
