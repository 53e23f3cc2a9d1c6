package dev.cutset.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import dev.cutset.s3.body.ChecksumAlgorithm;
import dev.cutset.s3.wire.PercentCoding;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;

/**
 * A bucket in which every operation has something to work on. Each request finds it as the first did, so two outcomes
 * differ only where their requests made them.
 */
final class OperationStage {
    /** The reply, and as text the reply and the store afterwards, without what differs from one time to the next. */
    record Outcome(Answer reply, String text, boolean changedStore) {}

    private static final Pattern IDS_AND_TIMES =
            Pattern.compile("[0-9a-f]{8}-[0-9a-f-]{27}|\\d{4}-\\d\\d-\\d\\dT[0-9:.]+Z");
    private static final Set<String> PASSING_HEADERS = Set.of("date", "last-modified", "x-amz-request-id");
    private static final String DIGITS = "0123456789";
    private static final String COMPLETION = "<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>"
            + S3Endpoint.md5Hex(DIGITS.getBytes(UTF_8)) + "</ETag></Part></CompleteMultipartUpload>";

    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final BotocoreModel model;
    private final ChecksumAlgorithm algorithm;
    private final String bucket;
    private final String key;
    private final List<String> atFirst;
    private String uploadId;

    OperationStage(BotocoreModel model, ChecksumAlgorithm algorithm) {
        this.model = model;
        this.algorithm = algorithm;
        this.bucket = endpoint.newBucket();
        this.key = "/" + bucket + "/key";
        String parts = "/" + bucket + "/parts";
        RawRequest described = RawRequest.of("POST", parts + "?uploads")
                .with("x-amz-meta-colour", "blue")
                .with("x-amz-tagging", "shape=round")
                .with("x-amz-storage-class", "REDUCED_REDUNDANCY");
        for (String header :
                List.of("cache-control", "content-disposition", "content-encoding", "content-language", "expires")) {
            described = described.with(header, "stored");
        }
        require(RawRequest.of("POST", parts + "?uploadId=" + begin(described)).withBody(COMPLETION));
        require(RawRequest.of("POST", parts + "?uploads"));
        require(RawRequest.of("POST", "/" + bucket + "/dir/a%20b?uploads"));
        require(RawRequest.put("/" + bucket + "/dir/a%20b", ""));
        require(RawRequest.of("PUT", "/" + bucket + "-empty"));
        require(RawRequest.of("PUT", "/locked-" + bucket).with("x-amz-bucket-object-lock-enabled", "true"));
        require(plainWithLock("PutObjectLockConfiguration"));
        require(RawRequest.put("/locked-" + bucket + "/key", "").with("x-amz-object-lock-legal-hold", "ON"));
        require(RawRequest.of("PUT", "/ruled-" + bucket));
        putKey();
        uploadId = begin(RawRequest.of("POST", key + "?uploads"));
        atFirst = state();
    }

    String bucket() {
        return bucket;
    }

    /** All that its requests name. */
    List<String> buckets() {
        return List.of(bucket, bucket + "-empty", bucket + "-new", "locked-" + bucket, "ruled-" + bucket);
    }

    /** A request that succeeds. Reads are of a multipart object with every kind of metadata, and writes go to another. */
    RawRequest plain(String operation) {
        if (operation.matches("(Get|Put)(BucketVersioning|Object(LockConfiguration|Retention|LegalHold))")) {
            return plainWithLock(operation);
        }
        if (operation.matches(
                ".*Bucket(Lifecycle.*|Tagging|Cors|Encryption|Policy|OwnershipControls)|.*PublicAccessBlock")) {
            return plainWithRules(operation);
        }
        RawRequest request = model.request(operation, bucket, operation.matches("Get.*|Head.*") ? "parts" : "key");
        RawRequest inUpload = withParameter(request, "uploadId", uploadId);
        return switch (operation) {
            case "ListBuckets" -> withParameter(request, "prefix", bucket);
            case "ListMultipartUploads" -> withParameter(request, "key-marker", "a");
            case "CreateBucket" -> request.withTarget("/" + bucket + "-new");
            case "DeleteBucket" -> request.withTarget("/" + bucket + "-empty");
            case "PutBucketAcl", "PutObjectAcl" ->
                request.with("x-amz-acl", "private").withBody("");
            case "PutObjectTagging" -> request.withBody("<Tagging><TagSet/></Tagging>");
            case "GetObjectAttributes" -> request.with("x-amz-object-attributes", "ObjectParts");
            case "DeleteObjects" ->
                request.withBody("<Delete><Object><Key>key</Key><VersionId>null</VersionId></Object>"
                        + "<Object><Key>key</Key><VersionId>3</VersionId></Object></Delete>");
            case "PutObject" -> request.withBody("text");
            case "CopyObject" ->
                request.with("x-amz-copy-source", bucket + "/parts")
                        .with("x-amz-metadata-directive", "REPLACE")
                        .with("x-amz-tagging-directive", "REPLACE");
            case "CreateMultipartUpload" -> request.with("x-amz-checksum-algorithm", algorithm);
            case "UploadPart" -> withParameter(inUpload, "partNumber", "1").withBody("text");
            case "UploadPartCopy" ->
                withParameter(inUpload, "partNumber", "2").with("x-amz-copy-source", bucket + "/parts");
            case "CompleteMultipartUpload" -> inUpload.withBody(COMPLETION);
            case "ListParts", "AbortMultipartUpload" -> inUpload;
            default -> request;
        };
    }

    /** These go to a bucket of their own, which is given its rules and tags anew before each is read. */
    private RawRequest plainWithRules(String operation) {
        if (operation.startsWith("Get")) {
            require(plainWithRules(operation.replace("Get", "Put")));
        }
        RawRequest request = model.request(operation, "ruled-" + bucket, "key");
        return switch (operation) {
            case "PutBucketTagging" -> request.withBody(LifecycleRulesTest.xml("Tagging{TagSet{Tag{Key{k}Value{v}}}}"));
            case "PutBucketEncryption" ->
                request.withBody(LifecycleRulesTest.xml(
                        "ServerSideEncryptionConfiguration{Rule{ApplyServerSideEncryptionByDefault{SSEAlgorithm{aws:kms}KMSMasterKeyID{other}}"
                                + "BlockedEncryptionTypes{EncryptionType{SSE-C}}}}"));
            case "PutBucketCors" ->
                request.withBody(
                        LifecycleRulesTest.xml(
                                "CORSConfiguration{CORSRule{ID{a}AllowedOrigin{*}AllowedMethod{GET}AllowedHeader{*}ExposeHeader{ETag}MaxAgeSeconds{1}}}"));
            case "PutBucketPolicy" ->
                request.withBody(Sender.policyOf(
                        "{'Effect': 'Deny', 'Principal': '*', 'Action': 's3:RestoreObject', 'Resource': '~ruled-"
                                + bucket + "/*'}"));
            case "PutBucketOwnershipControls" ->
                request.withBody(LifecycleRulesTest.xml("OwnershipControls{Rule{ObjectOwnership{ObjectWriter}}}"));
            case "PutPublicAccessBlock" ->
                request.withBody(LifecycleRulesTest.xml("PublicAccessBlockConfiguration{BlockPublicAcls{true}}"));
            case "PutBucketLifecycleConfiguration" -> request.withBody(LifecycleRulesTest.EVERY_ELEMENT);
            default -> request;
        };
    }

    /** These go to a second bucket, which has object lock. */
    private RawRequest plainWithLock(String operation) {
        RawRequest request = model.request(operation, "locked-" + bucket, "key");
        return switch (operation) {
            case "PutBucketVersioning" ->
                request.withBody("<VersioningConfiguration><Status>Enabled</Status></VersioningConfiguration>");
            case "PutObjectLockConfiguration" ->
                request.withBody(
                        "<ObjectLockConfiguration><ObjectLockEnabled>Enabled</ObjectLockEnabled><Rule><DefaultRetention>"
                                + "<Mode>GOVERNANCE</Mode><Days>1</Days></DefaultRetention></Rule></ObjectLockConfiguration>");
            case "PutObjectRetention" ->
                request.withBody(
                        "<Retention><Mode>GOVERNANCE</Mode><RetainUntilDate>2099-01-01T00:00:00Z</RetainUntilDate></Retention>");
            case "PutObjectLegalHold" -> request.withBody("<LegalHold><Status>ON</Status></LegalHold>");
            default -> request;
        };
    }

    static RawRequest withParameter(RawRequest request, String name, String value) {
        String target = request.target().replaceFirst("(?<=[?&])" + name + "=[^&]*", "");
        return request.withTarget(
                target + (target.contains("?") ? "&" : "?") + name + "=" + PercentCoding.encode(value));
    }

    Outcome play(RawRequest request) {
        return playAsIs(request.asRoot());
    }

    Outcome playAsIs(RawRequest request) {
        Answer reply = endpoint.sendAsIs(request);
        if (request.method().equals("GET") || request.method().equals("HEAD")) {
            return new Outcome(reply, describe("reply", reply), false);
        }
        if (reply.status() == 200 && request.target().endsWith("?uploads")) {
            // What a new upload was given shows in its object.
            String upload = key + "?uploadId=" + reply.all("UploadId").getFirst();
            String etag = require(RawRequest.put(upload + "&partNumber=1", DIGITS))
                    .headers()
                    .get("etag");
            require(RawRequest.of("POST", upload).withBody(COMPLETION.replaceFirst("[0-9a-f]{32}", etag)));
        }
        List<String> after = state();
        restore(after);
        return new Outcome(reply, describe("reply", reply) + String.join("", after), !after.equals(atFirst));
    }

    private List<String> state() {
        try (RawConnection wire = endpoint.connect()) {
            Answer head = wire.exchange(RawRequest.of("HEAD", key)
                    .with("x-amz-checksum-mode", "ENABLED")
                    .asRoot());
            String names = elementsAt(wire, "/?prefix=" + bucket, "Name");
            String created = "/" + bucket + "-new";
            return List.of(
                    describe("object", head)
                            + elementsAt(wire, key + "?tagging", "TagSet")
                            + elementsAt(wire, key + "?acl", "Grant"),
                    elementsAt(wire, key + "?uploadId=" + uploadId, "Part"),
                    !names.contains("-new")
                            ? names
                            : names
                                    + elementsAt(wire, created + "?acl", "Grant")
                                    + elementsAt(wire, created + "?ownershipControls", "Rule"),
                    elementsAt(wire, "/" + bucket + "?acl", "Grant"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static String elementsAt(RawConnection wire, String target, String element) throws IOException {
        return steady(wire.exchange(RawRequest.of("GET", target).asRoot())
                .all(element)
                .toString());
    }

    private void restore(List<String> state) {
        if (!state.get(0).equals(atFirst.get(0))) {
            putKey();
        }
        if (!state.get(1).equals(atFirst.get(1))) {
            endpoint.send(RawRequest.of("DELETE", key + "?uploadId=" + uploadId));
            uploadId = begin(RawRequest.of("POST", key + "?uploads"));
        }
        if (!state.get(3).equals(atFirst.get(3))) {
            require(plain("PutBucketAcl"));
        }
        if (!state.get(2).equals(atFirst.get(2))) {
            endpoint.send(RawRequest.of("DELETE", "/" + bucket + "-new"));
            require(RawRequest.of("PUT", "/" + bucket + "-empty"));
        }
    }

    private void putKey() {
        require(RawRequest.put(key, "old").with("x-amz-tagging", "age=old"));
    }

    /** Creates an upload and gives it one part. */
    private String begin(RawRequest create) {
        String id = require(create.with("x-amz-checksum-algorithm", algorithm))
                .all("UploadId")
                .getFirst();
        require(RawRequest.put(create.target().replace("?uploads", "?partNumber=1&uploadId=" + id), DIGITS));
        return id;
    }

    private Answer require(RawRequest request) {
        Answer answer = endpoint.send(request);
        assertThat(answer.status()).as(answer.text()).isBetween(200, 204);
        return answer;
    }

    private static String describe(String label, Answer answer) {
        StringBuilder text = new StringBuilder(label + " status: " + answer.status() + "\n");
        new TreeMap<>(answer.headers()).forEach((name, value) -> {
            if (!PASSING_HEADERS.contains(name)) {
                text.append(label + " " + name + ": " + value + "\n");
            }
        });
        return steady(text + answer.text() + "\n");
    }

    private static String steady(String text) {
        return IDS_AND_TIMES.matcher(text).replaceAll("…");
    }
}
