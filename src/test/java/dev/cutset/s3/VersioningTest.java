package dev.cutset.s3;

import static dev.cutset.s3.Refusals.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.w3c.dom.Element;
import org.w3c.dom.Node;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.CopyObjectResponse;
import software.amazon.awssdk.services.s3.model.DeleteObjectsResponse;
import software.amazon.awssdk.services.s3.model.DeletedObject;
import software.amazon.awssdk.services.s3.model.ListObjectVersionsResponse;
import software.amazon.awssdk.services.s3.model.ObjectIdentifier;
import software.amazon.awssdk.services.s3.model.ObjectVersion;
import software.amazon.awssdk.services.s3.model.S3Error;
import software.amazon.awssdk.services.s3.model.Tag;

/** Versioning as a client sees it. */
class VersioningTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final S3Client s3 = endpoint.sdk();
    private final String bucket = endpoint.newBucket();
    private final String path = "/" + bucket + "/key";

    @Test
    void versioningIsEnabledAndSuspendedAndBadSettingsChangeNothing() {
        assertThat(s3.getBucketVersioning(r -> r.bucket(bucket)).status()).isNull();
        setVersioning("Enabled");

        assertThat(configure("<Status>Disabled</Status>")).isEqualTo("400 MalformedXML");
        assertThat(configure("")).isEqualTo("400 IllegalVersioningConfigurationException");
        assertThat(configure("<Status>Suspended</Status><MfaDelete>Enabled</MfaDelete>"))
                .isEqualTo("501 NotImplemented");
        assertThat(configure("<Status>Suspended</Status><ExcludedPrefixes><Prefix>a</Prefix></ExcludedPrefixes>"))
                .isEqualTo("501 NotImplemented");
        assertThat(s3.getBucketVersioning(r -> r.bucket(bucket)).statusAsString())
                .isEqualTo("Enabled");

        assertThat(configure("<Status>Suspended</Status><MfaDelete>Disabled</MfaDelete>"))
                .isEqualTo("200");
        assertThat(s3.getBucketVersioning(r -> r.bucket(bucket)).statusAsString())
                .isEqualTo("Suspended");
    }

    @Test
    void aDeleteHidesAKeyUntilItsMarkerIsDeleted() {
        setVersioning("Enabled");
        String first = put("key", "first");
        String second = put("key", "second");
        Answer deleted = send("DELETE", path);
        String marker = deleted.headers().get("x-amz-version-id");

        assertThat(deleted.headers()).containsEntry("x-amz-delete-marker", "true");
        assertThat(endpoint.keys(bucket)).isEmpty();
        Answer hidden = send("GET", path);
        assertThat(hidden.outcome()).isEqualTo("404 NoSuchKey");
        assertThat(hidden.headers())
                .containsEntry("x-amz-delete-marker", "true")
                .containsEntry("x-amz-version-id", marker);
        Answer named = send("GET", path + "?versionId=" + marker);
        assertThat(named.outcome()).isEqualTo("405 MethodNotAllowed");
        assertThat(named.headers()).containsEntry("allow", "DELETE").containsKey("last-modified");
        assertThat(send("GET", path + "?versionId=" + first).text()).isEqualTo("first");
        assertRefused("BucketNotEmpty", () -> s3.deleteBucket(r -> r.bucket(bucket)));

        assertThat(send("DELETE", path + "?versionId=" + marker).headers())
                .containsEntry("x-amz-delete-marker", "true");
        assertThat(send("GET", path).headers()).containsEntry("x-amz-version-id", second);
        assertThat(send("DELETE", path + "?versionId=" + second).headers())
                .containsEntry("x-amz-version-id", second)
                .doesNotContainKey("x-amz-delete-marker");
        assertThat(send("GET", path).text()).isEqualTo("first");
        assertThat(send("GET", path + "?versionId=" + second).outcome()).isEqualTo("404 NoSuchVersion");
        assertThat(send("DELETE", path + "?versionId=" + second).status())
                .as("a retry")
                .isEqualTo(204);
    }

    @Test
    void aLoneMarkerKeepsItsBucket() {
        setVersioning("Enabled");
        String marker =
                s3.deleteObject(r -> r.bucket(bucket).key("never there")).versionId();

        assertThat(send("DELETE", "/" + bucket).text()).contains("BucketNotEmpty", "Delete markers: 1");
        s3.deleteObject(r -> r.bucket(bucket).key("never there").versionId(marker));
        assertThat(send("DELETE", "/" + bucket).status()).isEqualTo(204);
    }

    @Test
    void aKeyHasOneNullVersionWhereverItLies() {
        assertThat(put("key", "before")).isNull();
        setVersioning("Enabled");
        String kept = put("key", "kept");
        assertThat(send("GET", path + "?versionId=null").text()).isEqualTo("before");

        setVersioning("Suspended");
        assertThat(put("key", "suspended")).isNull();
        assertThat(history()).containsExactly("key null latest", "key " + kept);
        assertThat(send("GET", path).headers()).containsEntry("x-amz-version-id", "null");

        assertThat(send("DELETE", path).headers()).containsEntry("x-amz-version-id", "null");
        send("DELETE", path);
        assertThat(history()).containsExactly("key null latest marker", "key " + kept);

        setVersioning("Enabled");
        String top = put("key", "top");
        setVersioning("Suspended");
        put("key", "again");
        assertThat(history()).containsExactly("key null latest", "key " + top, "key " + kept);
        send("DELETE", path + "?versionId=null");
        assertThat(send("GET", path).text()).isEqualTo("top");
    }

    @Test
    void aVersionIdThatIsEmptyMalformedOrOfAnotherKeyTouchesNothing() {
        setVersioning("Enabled");
        String own = put("key", "own");
        String other = put("other", "other");

        for (String id : List.of("", "3", own + "0")) {
            assertThat(send("DELETE", path + "?versionId=" + id).outcome()).isEqualTo("400 InvalidArgument");
        }
        assertThat(send("GET", path + "?versionId=" + other).outcome()).isEqualTo("404 NoSuchVersion");
        send("DELETE", path + "?versionId=" + other);
        assertThat(history()).containsExactly("key " + own + " latest", "other " + other + " latest");
    }

    @Test
    void tagsAndAttributesBelongToAVersion() {
        setVersioning("Enabled");
        String old = put("key", "old");
        String latest = put("key", "longer");

        assertThat(s3.putObjectTagging(r -> r.bucket(bucket)
                                .key("key")
                                .versionId(old)
                                .tagging(t -> t.tagSet(
                                        Tag.builder().key("a").value("b").build())))
                        .versionId())
                .isEqualTo(old);
        assertThat(send("GET", path + "?tagging&versionId=" + old).all("Key")).containsExactly("a");
        assertThat(send("GET", path + "?tagging").all("Key")).isEmpty();
        assertThat(s3.getObjectAttributes(r ->
                                r.bucket(bucket).key("key").versionId(old).objectAttributesWithStrings("ObjectSize"))
                        .objectSize())
                .isEqualTo(3);
        send("DELETE", path + "?tagging&versionId=" + old);
        assertThat(send("GET", path + "?tagging&versionId=" + old).all("Key")).isEmpty();
        assertThat(history()).containsExactly("key " + latest + " latest", "key " + old);
    }

    @Test
    void aCopyOntoItsKeyMakesANewVersionAndLeavesTheOldOneAlone() {
        setVersioning("Enabled");
        String old = put("key", "old");
        put("key", "mistake");

        CopyObjectResponse restored = s3.copyObject(r -> r.sourceBucket(bucket)
                .sourceKey("key")
                .sourceVersionId(old)
                .destinationBucket(bucket)
                .destinationKey("key"));
        assertThat(restored.copySourceVersionId()).isEqualTo(old);
        assertThat(send("GET", path).text()).isEqualTo("old");

        RawRequest copy = RawRequest.of("PUT", path).with("x-amz-copy-source", path);
        endpoint.send(copy.with("x-amz-metadata-directive", "REPLACE").with("x-amz-meta-a", "b"));
        assertThat(history()).hasSize(4);
        assertThat(send("HEAD", path + "?versionId=" + restored.versionId()).headers())
                .doesNotContainKey("x-amz-meta-a");

        String marker = send("DELETE", path).headers().get("x-amz-version-id");
        assertThat(endpoint.send(copy.withTarget(path + "2")).outcome()).isEqualTo("404 NoSuchKey");
        assertThat(endpoint.send(copy.with("x-amz-copy-source", path + "?versionId=" + marker))
                        .outcome())
                .isEqualTo("400 InvalidRequest");
    }

    @Test
    void aCompletionIsANewVersionAndItsRetryIsNot() {
        setVersioning("Enabled");
        String old = put("key", "old");
        String upload = path + "?uploadId="
                + send("POST", path + "?uploads").all("UploadId").getFirst();
        Answer part = endpoint.send(
                RawRequest.of("PUT", upload + "&partNumber=1").with("x-amz-copy-source", path + "?versionId=" + old));
        String between = put("key", "between");
        RawRequest complete = RawRequest.of("POST", upload)
                .withBody("<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>"
                        + part.all("ETag").getFirst() + "</ETag></Part></CompleteMultipartUpload>");

        String completed = endpoint.send(complete).headers().get("x-amz-version-id");
        String later = put("key", "later");

        assertThat(part.headers()).containsEntry("x-amz-copy-source-version-id", old);
        assertThat(endpoint.send(complete).headers()).containsEntry("x-amz-version-id", completed);
        assertThat(history())
                .containsExactly("key " + later + " latest", "key " + completed, "key " + between, "key " + old);
        assertThat(send("GET", path + "?partNumber=1&versionId=" + completed).text())
                .isEqualTo("old");
    }

    @Test
    void conditionsAreHeldAgainstTheCurrentVersion() {
        setVersioning("Enabled");
        String old = put("key", "old");
        put("key", "new");
        String oldTag = S3Endpoint.md5Hex("old".getBytes(UTF_8));
        RawRequest put = RawRequest.put(path, "x");

        assertThat(endpoint.send(put.with("if-match", oldTag)).status()).isEqualTo(412);
        assertThat(endpoint.send(put.with("if-none-match", "*")).status()).isEqualTo(412);
        assertThat(endpoint.send(RawRequest.of("DELETE", path).with("if-match", oldTag))
                        .status())
                .isEqualTo(412);
        assertThat(history()).hasSize(2);

        assertThat(endpoint.send(RawRequest.of("DELETE", path + "?versionId=" + old)
                                .with("if-match", oldTag))
                        .status())
                .isEqualTo(204);
        send("DELETE", path);
        assertThat(endpoint.send(put.with("if-match", "*")).outcome()).isEqualTo("404 NoSuchKey");
        assertThat(endpoint.send(put.with("if-none-match", "*")).status()).isEqualTo(200);
        assertThat(history()).hasSize(3);
    }

    @Test
    void aConditionalDeleteAddsNoMarkerToAKeyWithoutAnObject() {
        setVersioning("Enabled");
        RawRequest delete = RawRequest.of("DELETE", path).with("if-match", "*");
        assertThat(endpoint.send(delete).status()).isEqualTo(204);
        assertThat(history()).isEmpty();

        put("key", "x");
        assertThat(endpoint.send(delete).headers()).containsEntry("x-amz-delete-marker", "true");
        assertThat(endpoint.send(delete).status()).isEqualTo(412);
        assertThat(history()).hasSize(2);
    }

    @Test
    void aNullMarkerOutlastsARefusedWriteAndGivesWayToEveryKindThatSucceeds() {
        put("source", "new");
        setVersioning("Enabled");
        String old = put("key", "old");
        setVersioning("Suspended");
        String upload = path + "?uploadId="
                + send("POST", path + "?uploads").all("UploadId").getFirst();
        String etag = endpoint.send(RawRequest.put(upload + "&partNumber=1", "new"))
                .headers()
                .get("etag");

        for (RawRequest write : List.of(
                RawRequest.put(path, "new"),
                RawRequest.of("PUT", path).with("x-amz-copy-source", "/" + bucket + "/source"),
                RawRequest.of("POST", upload)
                        .withBody("<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>" + etag
                                + "</ETag></Part></CompleteMultipartUpload>"))) {
            send("DELETE", path);
            assertThat(endpoint.send(write.with("if-match", "*")).status()).isEqualTo(404);
            assertThat(history()).startsWith("key null latest marker", "key " + old);

            endpoint.send(write);
            assertThat(send("GET", path).text()).isEqualTo("new");
            assertThat(history()).containsExactly("key null latest", "key " + old, "source null latest");
        }
    }

    @Test
    void oneRequestDeletesManyVersionsOfOneKey() {
        setVersioning("Enabled");
        List<String> ids =
                IntStream.range(0, 4).mapToObj(i -> put("key", "v" + i)).toList();
        String marker = send("DELETE", path).headers().get("x-amz-version-id");

        DeleteObjectsResponse answer = s3.deleteObjects(r -> r.bucket(bucket)
                .delete(d -> d.objects(
                        named("key", ids.get(3)),
                        named("key", marker),
                        named("key", "bad"),
                        named("key", ids.get(3)),
                        named("key", ids.get(2)),
                        named("key", ids.get(0)),
                        named("other", null))));

        assertThat(answer.errors()).map(S3Error::code).containsExactly("InvalidArgument");
        assertThat(answer.deleted())
                .map(DeletedObject::deleteMarker)
                .containsExactly(null, true, null, null, null, true);
        assertThat(history())
                .containsExactly(
                        "key " + ids.get(1) + " latest",
                        "other " + answer.deleted().getLast().deleteMarkerVersionId() + " latest marker");
        assertThat(send("GET", path).text()).isEqualTo("v1");
    }

    @Test
    void pagesOfEverySizeGiveEachVersionAndFolderOnce() {
        put("b", "null");
        setVersioning("Enabled");
        for (String key : List.of("a", "b", "b", "b/in", "b/in", "c/hidden", "d")) {
            put(key, key);
        }
        List.of("b", "b", "c/hidden", "e").forEach(key -> send("DELETE", "/" + bucket + "/" + key));
        List<String> all = history();
        assertThat(all).hasSize(12).filteredOn(line -> line.contains("latest")).hasSize(6);

        for (int size = 1; size <= 5; size++) {
            assertThat(pages("&max-keys=" + size)).isEqualTo(all);
            assertThat(pages("&delimiter=/&max-keys=" + size))
                    .containsExactlyInAnyOrderElementsOf(
                            Stream.concat(all.stream().filter(line -> !line.contains("/")), Stream.of("b/", "c/"))
                                    .toList());
        }
        assertThat(s3.listObjectsV2(r -> r.bucket(bucket).delimiter("/")).commonPrefixes())
                .as("a folder of markers is no folder")
                .map(folder -> folder.prefix())
                .containsExactly("b/");

        String plainId = all.get(2).split(" ", -1)[1];
        assertThat(lines(send("GET", "/" + bucket + "?versions&key-marker=b&version-id-marker=" + plainId)))
                .isEqualTo(all.subList(3, 12));
        assertThat(lines(send("GET", "/" + bucket + "?versions&key-marker=b"))).isEqualTo(all.subList(6, 12));
        assertThat(send("GET", "/" + bucket + "?versions&version-id-marker=null")
                        .outcome())
                .isEqualTo("400 InvalidArgument");
    }

    /** A tool that keeps the newest few would delete those too, if a later page showed them again. */
    @Test
    void aListingResumesBehindAVersionThatHasBeenDeleted() {
        setVersioning("Enabled");
        List<String> ids = IntStream.range(0, 7)
                .mapToObj(i -> put("key", "v" + i))
                .toList()
                .reversed();
        List<String> seen = new ArrayList<>();

        for (ListObjectVersionsResponse page :
                s3.listObjectVersionsPaginator(r -> r.bucket(bucket).maxKeys(2))) {
            for (ObjectVersion version : page.versions()) {
                seen.add(version.versionId());
                if (!version.isLatest()) {
                    send("DELETE", path + "?versionId=" + version.versionId());
                }
            }
        }

        assertThat(seen).isEqualTo(ids);
        assertThat(history()).containsExactly("key " + ids.getFirst() + " latest");
    }

    @Test
    void writesAtOnceAllBecomeVersionsAndTheNewestIsCurrent() throws Exception {
        setVersioning("Enabled");
        List<String> ids = new ArrayList<>();
        try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<String> put : IntStream.range(0, 24)
                    .mapToObj(i -> threads.submit(() -> put("key" + i % 3, "v" + i)))
                    .toList()) {
                ids.add(put.get());
            }
        }

        List<ObjectVersion> listed =
                s3.listObjectVersions(r -> r.bucket(bucket)).versions();
        assertThat(listed).map(ObjectVersion::versionId).containsExactlyInAnyOrderElementsOf(ids);
        assertThat(send("GET", path + "0").headers())
                .containsEntry("x-amz-version-id", listed.getFirst().versionId());
        for (int i = 0; i < ids.size(); i++) {
            assertThat(send("GET", path + i % 3 + "?versionId=" + ids.get(i)).text())
                    .isEqualTo("v" + i);
        }
    }

    private static ObjectIdentifier named(String key, String version) {
        return ObjectIdentifier.builder().key(key).versionId(version).build();
    }

    private void setVersioning(String status) {
        s3.putBucketVersioning(r -> r.bucket(bucket).versioningConfiguration(v -> v.status(status)));
    }

    private String configure(String xml) {
        return endpoint.send(RawRequest.put(
                        "/" + bucket + "?versioning", "<VersioningConfiguration>" + xml + "</VersioningConfiguration>"))
                .outcome();
    }

    private String put(String key, String text) {
        Answer answer = endpoint.send(RawRequest.put("/" + bucket + "/" + key, text));
        assertThat(answer.status()).isEqualTo(200);
        return answer.headers().get("x-amz-version-id");
    }

    private Answer send(String method, String target) {
        return endpoint.send(RawRequest.of(method, target));
    }

    private List<String> history() {
        return pages("");
    }

    private List<String> pages(String arguments) {
        List<String> all = new ArrayList<>();
        String markers = "";
        while (true) {
            Answer page = send("GET", "/" + bucket + "?versions" + arguments + markers);
            all.addAll(lines(page));
            if (page.all("IsTruncated").contains("false")) {
                return all;
            }
            markers = "&key-marker=" + page.all("NextKeyMarker").getFirst() + "&version-id-marker="
                    + String.join("", page.all("NextVersionIdMarker"));
        }
    }

    /** In the order of the XML, which the SDK loses. */
    private static List<String> lines(Answer page) {
        List<String> lines = new ArrayList<>();
        for (Node child = page.xml().getFirstChild(); child != null; child = child.getNextSibling()) {
            if (child.getNodeName().equals("CommonPrefixes")) {
                lines.add(child.getTextContent());
            } else if (child.getNodeName().matches("Version|DeleteMarker")) {
                lines.add(field(child, "Key") + " " + field(child, "VersionId")
                        + (field(child, "IsLatest").equals("true") ? " latest" : "")
                        + (child.getNodeName().equals("DeleteMarker") ? " marker" : ""));
            }
        }
        return lines;
    }

    private static String field(Node entry, String name) {
        return ((Element) entry).getElementsByTagName(name).item(0).getTextContent();
    }
}
