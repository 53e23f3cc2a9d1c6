package dev.cutset.s3;

import static dev.cutset.s3.Refusals.assertRefused;
import static dev.cutset.s3.Refusals.assertStatus;
import static dev.cutset.s3.S3Endpoint.randomBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static software.amazon.awssdk.core.sync.RequestBody.fromBytes;
import static software.amazon.awssdk.core.sync.RequestBody.fromString;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.Bucket;
import software.amazon.awssdk.services.s3.model.ChecksumAlgorithm;
import software.amazon.awssdk.services.s3.model.ChecksumMode;
import software.amazon.awssdk.services.s3.model.CopyObjectRequest;
import software.amazon.awssdk.services.s3.model.DeletedObject;
import software.amazon.awssdk.services.s3.model.GetObjectRequest;
import software.amazon.awssdk.services.s3.model.Grant;
import software.amazon.awssdk.services.s3.model.ObjectAttributes;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.Permission;
import software.amazon.awssdk.services.s3.model.S3Error;
import software.amazon.awssdk.services.s3.model.Tag;

/** Buckets and whole objects, through the AWS SDK on its default settings. */
class ObjectsTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final S3Client s3 = endpoint.sdk();
    private final String bucket = endpoint.newBucket();

    @Test
    void aBucketIsCreatedListedAndDeleted() {
        s3.createBucket(r -> r.bucket(bucket + "-2"));
        assertThat(s3.listBucketsPaginator(r -> r.prefix(bucket).maxBuckets(1)).buckets())
                .extracting(Bucket::name)
                .containsExactly(bucket, bucket + "-2");
        assertThat(s3.getBucketLocation(r -> r.bucket(bucket)).locationConstraintAsString())
                .isEmpty();
        assertThat(s3.getBucketVersioning(r -> r.bucket(bucket)).status()).isNull();

        put("key", "text");
        s3.createBucket(r -> r.bucket(bucket));
        assertRefused(
                "BucketAlreadyOwnedByYou",
                () -> s3.createBucket(
                        r -> r.bucket(bucket).createBucketConfiguration(c -> c.locationConstraint("eu-west-1"))));
        assertRefused("BucketNotEmpty", () -> s3.deleteBucket(r -> r.bucket(bucket)));
        s3.deleteObject(r -> r.bucket(bucket).key("key"));
        s3.deleteBucket(r -> r.bucket(bucket));
        assertStatus(404, () -> s3.headBucket(r -> r.bucket(bucket)));
        assertRefused("NoSuchBucket", () -> text("key"));
        assertRefused("NoSuchBucket", () -> put("key", "text"));
        assertRefused(
                "NoSuchBucket", () -> s3.deleteObject(r -> r.bucket(bucket).key("key")));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 4096, 1_000_003, 9 << 20})
    void anObjectComesBackByteForByte(int size) {
        byte[] data = randomBytes(size);
        String etag =
                s3.putObject(r -> r.bucket(bucket).key("key"), fromBytes(data)).eTag();
        assertThat(etag).isEqualTo('"' + S3Endpoint.md5Hex(data) + '"');
        assertThat(endpoint.read(bucket, "key")).isEqualTo(data);
        assertThat(s3.headObject(r -> r.bucket(bucket).key("key")).contentLength())
                .isEqualTo(size);

        s3.deleteObject(r -> r.bucket(bucket).key("key"));
        s3.deleteObject(r -> r.bucket(bucket).key("key"));
        assertRefused("NoSuchKey", () -> text("key"));
    }

    @Test
    void metadataIsKeptExactlyAndCanBeOverridden() {
        s3.putObject(
                r -> r.bucket(bucket)
                        .key("key")
                        .contentType("Text/HTML;  Charset=utf-8")
                        .cacheControl("No-Cache")
                        .contentEncoding("br")
                        .contentLanguage("de")
                        .contentDisposition("inline")
                        .metadata(Map.of("colour", "Dark  Blue", "empty", "")),
                fromString("text"));
        var head = s3.headObject(r -> r.bucket(bucket).key("key"));
        assertThat(List.of(
                        head.contentType(),
                        head.cacheControl(),
                        head.contentEncoding(),
                        head.contentLanguage(),
                        head.contentDisposition()))
                .containsExactly("Text/HTML;  Charset=utf-8", "No-Cache", "br", "de", "inline");
        assertThat(head.metadata()).isEqualTo(Map.of("colour", "Dark  Blue", "empty", ""));

        var overridden = s3.getObjectAsBytes(r ->
                        get(r).responseContentType("a/b").responseContentDisposition("attachment; filename=\"a b\""))
                .response();
        assertThat(List.of(overridden.contentType(), overridden.contentDisposition(), overridden.cacheControl()))
                .containsExactly("a/b", "attachment; filename=\"a b\"", "No-Cache");
        assertRefused(
                "InvalidArgument", () -> s3.getObjectAsBytes(r -> get(r).responseContentType("a\r\nSet-Cookie: b")));
    }

    @Test
    void readsAreConditional() {
        String etag = put("key", "text");
        Instant modified = s3.headObject(r -> r.bucket(bucket).key("key")).lastModified();
        Instant before = modified.minusSeconds(1);
        assertStatus(304, () -> s3.getObjectAsBytes(r -> get(r).ifNoneMatch("\"other\", " + etag)));
        assertStatus(304, () -> s3.getObjectAsBytes(r -> get(r).ifModifiedSince(modified)));
        assertStatus(
                304, () -> s3.getObjectAsBytes(r -> get(r).ifNoneMatch(etag).ifModifiedSince(before)));
        assertStatus(304, () -> s3.headObject(r -> r.bucket(bucket).key("key").ifNoneMatch("*")));
        assertStatus(412, () -> s3.headObject(r -> r.bucket(bucket).key("key").ifMatch("other")));
        assertRefused("PreconditionFailed", () -> s3.getObjectAsBytes(r -> get(r).ifUnmodifiedSince(before)));
        assertThat(s3.getObjectAsBytes(r -> get(r).ifMatch(etag).ifUnmodifiedSince(before))
                        .asUtf8String())
                .isEqualTo("text");
        assertThat(s3.getObjectAsBytes(r -> get(r).ifNoneMatch("other").ifModifiedSince(modified))
                        .asUtf8String())
                .isEqualTo("text");
    }

    @Test
    void writesAndDeletesAreConditional() {
        assertRefused(
                "NoSuchKey", () -> s3.putObject(r -> r.bucket(bucket).key("key").ifMatch("*"), fromString("0")));
        String first = s3.putObject(r -> r.bucket(bucket).key("key").ifNoneMatch("*"), fromString("1"))
                .eTag();
        assertRefused(
                "PreconditionFailed",
                () -> s3.putObject(r -> r.bucket(bucket).key("key").ifNoneMatch("*"), fromString("2")));
        String second = s3.putObject(r -> r.bucket(bucket).key("key").ifMatch(first), fromString("3"))
                .eTag();
        assertRefused(
                "PreconditionFailed",
                () -> s3.putObject(r -> r.bucket(bucket).key("key").ifMatch(first), fromString("4")));
        assertRefused(
                "PreconditionFailed",
                () -> s3.deleteObject(r -> r.bucket(bucket).key("key").ifMatch(first)));
        assertRefused(
                "PreconditionFailed",
                () -> s3.deleteObject(r -> r.bucket(bucket).key("key").ifMatchSize(2L)));
        assertThat(text("key")).isEqualTo("3");
        s3.deleteObject(r -> r.bucket(bucket).key("key").ifMatch(second));
        assertRefused("NoSuchKey", () -> text("key"));
    }

    @Test
    void aCopyFollowsItsDirectives() {
        byte[] data = randomBytes(5_000_000);
        String key = "a+b c?é";
        s3.putObject(
                r -> r.bucket(bucket)
                        .key(key)
                        .contentType("a/b")
                        .metadata(Map.of("m", "old"))
                        .tagging("t=old"),
                fromBytes(data));
        String other = endpoint.newBucket();

        s3.copyObject(r -> copy(r, key, "kept").destinationBucket(other).metadata(Map.of("m", "ignored")));
        assertThat(endpoint.read(other, "kept")).isEqualTo(data);
        assertThat(describe(other, "kept")).isEqualTo("a/b {m=old} [t=old]");

        s3.copyObject(r -> copy(r, key, "tags").taggingDirective("REPLACE").tagging("t=new"));
        assertThat(describe(bucket, "tags")).isEqualTo("a/b {m=old} [t=new]");

        assertRefused("InvalidRequest", () -> s3.copyObject(r -> copy(r, key, key)));
        s3.copyObject(r -> copy(r, key, key)
                .metadataDirective("REPLACE")
                .contentType("c/d")
                .metadata(Map.of("n", "new")));
        assertThat(describe(bucket, key)).isEqualTo("c/d {n=new} [t=old]");
        assertThat(endpoint.read(bucket, key)).isEqualTo(data);
    }

    @Test
    void aCopyIsConditionalAtBothEnds() {
        String etag = put("from", "new");
        put("to", "old");
        assertRefused(
                "PreconditionFailed",
                () -> s3.copyObject(r -> copy(r, "from", "to").copySourceIfMatch("other")));
        assertRefused(
                "PreconditionFailed",
                () -> s3.copyObject(r -> copy(r, "from", "to").copySourceIfNoneMatch(etag)));
        assertRefused(
                "PreconditionFailed",
                () -> s3.copyObject(r -> copy(r, "from", "to").copySourceIfUnmodifiedSince(Instant.EPOCH)));
        assertRefused(
                "PreconditionFailed",
                () -> s3.copyObject(r -> copy(r, "from", "to").ifNoneMatch("*")));
        assertRefused("NoSuchKey", () -> s3.copyObject(r -> copy(r, "absent", "to")));
        assertThat(text("to")).isEqualTo("old");
        assertThat(s3.copyObject(r -> copy(r, "from", "to").copySourceIfMatch(etag))
                        .copyObjectResult()
                        .eTag())
                .isEqualTo(etag);
        assertThat(text("to")).isEqualTo("new");
    }

    @Test
    void tagsChangeWithoutTouchingTheObject() {
        String etag = put("key", "text");
        Tag tag = Tag.builder().key("größe").value("a+b =c").build();
        s3.putObjectTagging(r -> r.bucket(bucket).key("key").tagging(t -> t.tagSet(tag)));
        assertRefused(
                "InvalidTag",
                () -> s3.putObjectTagging(r -> r.bucket(bucket).key("key").tagging(t -> t.tagSet(tag, tag))));
        assertThat(s3.getObjectTagging(r -> r.bucket(bucket).key("key")).tagSet())
                .containsExactly(tag);
        assertThat(s3.getObjectAsBytes(this::get).response())
                .extracting("tagCount", "eTag")
                .containsExactly(1, etag);

        s3.deleteObjectTagging(r -> r.bucket(bucket).key("key"));
        assertThat(s3.getObjectTagging(r -> r.bucket(bucket).key("key")).tagSet())
                .isEmpty();
        assertThat(text("key")).isEqualTo("text");
        assertRefused(
                "NoSuchKey", () -> s3.deleteObjectTagging(r -> r.bucket(bucket).key("absent")));
    }

    @ParameterizedTest
    @EnumSource(names = {"CRC32", "CRC32_C", "SHA1", "SHA256", "SHA512"})
    void aChecksumIsKeptAndCanBeChangedByACopy(ChecksumAlgorithm algorithm) {
        byte[] data = randomBytes(200_000);
        String field = "Checksum" + algorithm;
        String expected = S3Endpoint.checksum(algorithm, data);
        assertThat(s3.putObject(r -> r.bucket(bucket).key("key").checksumAlgorithm(algorithm), fromBytes(data))
                        .getValueForField(field, String.class))
                .hasValue(expected);
        assertThat(s3.getObjectAsBytes(r -> get(r).checksumMode(ChecksumMode.ENABLED))
                        .response()
                        .getValueForField(field, String.class))
                .hasValue(expected);

        s3.copyObject(r -> copy(r, "key", "copy"));
        var attributes = s3.getObjectAttributes(r ->
                r.bucket(bucket).key("copy").objectAttributes(ObjectAttributes.CHECKSUM, ObjectAttributes.OBJECT_SIZE));
        assertThat(attributes.checksum().getValueForField(field, String.class)).hasValue(expected);
        assertThat(attributes.objectSize()).isEqualTo(data.length);
        assertThat(attributes.eTag()).isNull();

        assertThat(s3.copyObject(r -> copy(r, "key", "key").checksumAlgorithm(ChecksumAlgorithm.SHA1))
                        .copyObjectResult()
                        .checksumSHA1())
                .isEqualTo(S3Endpoint.checksum(ChecksumAlgorithm.SHA1, data));
    }

    @Test
    void manyObjectsAreDeletedAtOnce() {
        List.of(" <a&b> ", "guarded", "kept").forEach(key -> put(key, "text"));
        var result = s3.deleteObjects(r -> r.bucket(bucket)
                .delete(d -> d.objects(
                        id(" <a&b> "),
                        id(" <a&b> "),
                        id("absent"),
                        ObjectIdentifier.builder().key("guarded").eTag("other").build())));
        assertThat(result.deleted()).extracting(DeletedObject::key).containsOnly(" <a&b> ", "absent");
        assertThat(result.errors())
                .extracting(S3Error::key, S3Error::code)
                .containsExactly(tuple("guarded", "PreconditionFailed"));
        assertThat(endpoint.keys(bucket)).containsExactly("guarded", "kept");

        List<ObjectIdentifier> many = IntStream.range(0, 1001)
                .mapToObj(i -> id(i == 0 ? "kept" : "k" + i))
                .toList();
        assertRefused(
                "MalformedXML", () -> s3.deleteObjects(r -> r.bucket(bucket).delete(d -> d.objects(many))));
        assertThat(endpoint.keys(bucket)).containsExactly("guarded", "kept");
        assertThat(s3.deleteObjects(r -> r.bucket(bucket)
                                .delete(d -> d.objects(many.subList(0, 1000)).quiet(true)))
                        .deleted())
                .isEmpty();
        assertThat(endpoint.keys(bucket)).containsExactly("guarded");
    }

    @Test
    void aPrivateAclCanBeReadAndSetAgain() {
        s3.putObject(r -> r.bucket(bucket).key("key").acl("private"), fromString("text"));
        var acl = s3.getObjectAcl(r -> r.bucket(bucket).key("key"));
        assertThat(acl.grants())
                .extracting(grant -> grant.grantee().id(), grant -> grant.permission())
                .containsExactly(tuple(acl.owner().id(), Permission.FULL_CONTROL));
        assertThat(s3.getBucketAcl(r -> r.bucket(bucket)).grants()).isEqualTo(acl.grants());
        s3.putObjectAcl(r -> r.bucket(bucket)
                .key("key")
                .accessControlPolicy(p -> p.owner(acl.owner()).grants(acl.grants())));
        Grant everyone = Grant.builder()
                .permission("READ")
                .grantee(who -> who.type("Group").uri("everyone"))
                .build();
        s3.putBucketAcl(r -> r.bucket(bucket).acl("private"));
        assertRefused(
                "InvalidArgument",
                () -> s3.putObjectAcl(r -> r.bucket(bucket).key("key").accessControlPolicy(p -> p.grants(everyone))));
        assertThat(text("key")).isEqualTo("text");
    }

    private String put(String key, String text) {
        return s3.putObject(r -> r.bucket(bucket).key(key), fromString(text)).eTag();
    }

    private String text(String key) {
        return s3.getObjectAsBytes(r -> r.bucket(bucket).key(key)).asUtf8String();
    }

    private GetObjectRequest.Builder get(GetObjectRequest.Builder request) {
        return request.bucket(bucket).key("key");
    }

    private CopyObjectRequest.Builder copy(CopyObjectRequest.Builder request, String from, String to) {
        return request.sourceBucket(bucket)
                .sourceKey(from)
                .destinationBucket(bucket)
                .destinationKey(to);
    }

    private String describe(String inBucket, String key) {
        var head = s3.headObject(r -> r.bucket(inBucket).key(key));
        List<String> tags = s3.getObjectTagging(r -> r.bucket(inBucket).key(key)).tagSet().stream()
                .map(tag -> tag.key() + "=" + tag.value())
                .toList();
        return head.contentType() + " " + head.metadata() + " " + tags;
    }

    private static ObjectIdentifier id(String key) {
        return ObjectIdentifier.builder().key(key).build();
    }

    @Test
    void aStorageClassIsALabelThatACopyDoesNotInherit() {
        s3.putObject(r -> r.bucket(bucket).key("key").storageClass("REDUCED_REDUNDANCY"), fromString("text"));
        s3.putObjectTagging(r -> r.bucket(bucket).key("key").tagging(tags -> tags.tagSet(List.of())));
        s3.copyObject(r -> r.sourceBucket(bucket)
                .sourceKey("key")
                .destinationBucket(bucket)
                .destinationKey("other"));

        assertThat(s3.listObjectsV2(r -> r.bucket(bucket)).contents())
                .extracting(object -> object.storageClassAsString())
                .containsExactly("REDUCED_REDUNDANCY", "STANDARD");

        s3.copyObject(r -> r.sourceBucket(bucket)
                .sourceKey("key")
                .destinationBucket(bucket)
                .destinationKey("key")
                .storageClass("STANDARD"));
        assertThat(s3.headObject(r -> r.bucket(bucket).key("key")).storageClass())
                .isNull();
        assertThat(endpoint.read(bucket, "key")).asString().isEqualTo("text");
    }
}
