package dev.cutset.s3;

import static dev.cutset.s3.LifecycleRulesTest.xml;
import static dev.cutset.s3.RawRequest.put;
import static dev.cutset.s3.Refusals.assertRefused;
import static dev.cutset.s3.Sender.ANONYMOUS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.BucketPermissions;
import dev.cutset.object.Buckets;
import dev.cutset.s3.RawConnection.Answer;
import java.io.IOException;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.services.s3.S3Client;
import software.amazon.awssdk.services.s3.model.Grant;
import software.amazon.awssdk.services.s3.model.Permission;

/** Letting others into a bucket: by its policy, by ACLs, and what ownership controls and the block make of those. */
class PublicAccessTest {
    private static final AtomicInteger BUCKETS = new AtomicInteger();
    private static final Sender OWNER = Sender.user("bucket-creator");
    private static final Sender GUEST = Sender.user("bucket-creator");

    private final String name = "shared-" + BUCKETS.incrementAndGet();
    private final String bucket = "/" + name;
    private final String key = bucket + "/key";

    @BeforeEach
    void create() {
        OWNER.require(RawRequest.of("PUT", bucket));
        OWNER.require(put(key, "text"));
    }

    @Test
    void aNewBucketIsItsCreatorsAlone() {
        for (Sender stranger : List.of(ANONYMOUS, GUEST)) {
            assertThat(rightsOf(stranger)).isEmpty();
            assertThat(stranger.status("GET", bucket + "/absent")).isEqualTo(403);
        }
        assertThat(rightsOf(OWNER)).isEqualTo("list read write read-acl");
        assertThat(isPublic()).isFalse();
        assertThat(OWNER.require(RawRequest.of("GET", "/")).all("Name")).contains(name);
        assertThat(GUEST.require(RawRequest.of("GET", "/")).all("Name")).doesNotContain(name);
        assertThat(GUEST.send(RawRequest.of("PUT", bucket)).outcome()).isEqualTo("409 BucketAlreadyExists");
        assertThat(OWNER.status("PUT", bucket)).isEqualTo(200);
        assertThat(OWNER.send(withAcl(bucket, "public-read")).outcome()).isEqualTo("409 BucketAlreadyOwnedByYou");
        assertThat(OWNER.status(RawRequest.of("GET", key).with("x-amz-expected-bucket-owner", OWNER.name())))
                .isEqualTo(200);
        assertThat(OWNER.status(RawRequest.of("GET", key).with("x-amz-expected-bucket-owner", "cutset")))
                .isEqualTo(403);
    }

    @ParameterizedTest
    @CsvSource({
        "private,            public-read,        read,       read",
        "public-read,        private,            list,       list",
        "public-read-write,  private,            list write, list write",
        "authenticated-read, authenticated-read, '',         list read",
        "private,            public-read-write,  read,       read"
    })
    void cannedAclsGiveWhatTheirNamesSay(String ofBucket, String ofObject, String anonymous, String guest) {
        OWNER.require(withAcl(bucket + "?acl", ofBucket));
        OWNER.require(withAcl(key + "?acl", ofObject));

        assertThat(rightsOf(ANONYMOUS)).isEqualTo(anonymous);
        assertThat(rightsOf(GUEST)).isEqualTo(guest);
    }

    @Test
    void aFormerOwnerKeepsNoGrantOnTheObjects() {
        OWNER.require(withAcl(key + "?acl", "public-read"));
        BucketPermissions permissions = S3Endpoint.shared().bean(BucketPermissions.class);
        S3Endpoint.shared().bean(Buckets.class).change(name, given -> permissions.withOwner(given, GUEST.name()));

        assertThat(rightsOf(OWNER)).isEqualTo("read");
        assertThat(OWNER.status(withAcl(key + "?acl", "private"))).isEqualTo(403);
        assertThat(GUEST.require(RawRequest.of("GET", key + "?acl")).all("ID")).containsOnly(GUEST.name());
    }

    @Test
    void grantsGoToUsersByNameAndComeBackAsTheyWereGiven() {
        try (S3Client s3 = S3Endpoint.shared().sdkFor(OWNER.keys())) {
            s3.putObjectAcl(r -> r.bucket(name).key("key").grantRead("id=" + GUEST.name()));
            Grant grant = Grant.builder()
                    .grantee(to -> to.id(GUEST.name()).type("CanonicalUser"))
                    .permission(Permission.READ_ACP)
                    .build();
            s3.putBucketAcl(r -> r.bucket(name).accessControlPolicy(acl -> acl.grants(grant)));

            assertThat(rightsOf(GUEST)).isEqualTo("read read-acl");
            assertThat(rightsOf(ANONYMOUS)).isEmpty();
            assertThat(s3.getObjectAcl(r -> r.bucket(name).key("key")).grants())
                    .extracting(given -> given.grantee().id(), Grant::permission)
                    .containsExactly(tuple(GUEST.name(), Permission.READ));
            assertRefused(
                    "InvalidArgument", () -> s3.putBucketAcl(r -> r.bucket(name).grantRead("id=nobody")));
            assertRefused(
                    "UnresolvableGrantByEmailAddress",
                    () -> s3.putBucketAcl(r -> r.bucket(name).grantRead("emailAddress=a@example.org")));
        }
    }

    @Test
    void anAclGoesWithOneObjectAndNotWithItsKeyOrItsCopies() {
        OWNER.require(withAcl(key, "public-read"));
        OWNER.require(RawRequest.of("PUT", bucket + "/copy").with("x-amz-copy-source", key));
        OWNER.require(withAcl(bucket + "/public-copy", "public-read").with("x-amz-copy-source", key));
        OWNER.require(put(key + "?tagging", xml("Tagging{TagSet{}}")));
        uploadInParts(OWNER, bucket + "/parts", "public-read");

        assertThat(List.of("/key", "/copy", "/public-copy", "/parts"))
                .map(path -> ANONYMOUS.status("GET", bucket + path))
                .containsExactly(200, 403, 200, 200);
        assertThat(ANONYMOUS.send(RawRequest.of("GET", key)).headers().keySet())
                .noneMatch(header -> header.contains("cutset"));
        assertThat(ANONYMOUS.status("GET", key + "?response-content-type=text/html"))
                .isEqualTo(400);

        OWNER.require(put(key, "secret"));
        OWNER.require(RawRequest.of("PUT", bucket + "/parts")
                .with("x-amz-copy-source", bucket + "/parts")
                .with("x-amz-metadata-directive", "REPLACE"));
        assertThat(ANONYMOUS.status("GET", key)).isEqualTo(403);
        assertThat(ANONYMOUS.status("GET", bucket + "/parts")).isEqualTo(403);
    }

    @Test
    void aPolicyOpensAPrefixUntilItIsDeleted() {
        String policy = everyoneMay("s3:GetObject", "/public/*");
        OWNER.require(put(bucket + "/public/a", "open"));
        OWNER.require(put(bucket + "?policy", policy));

        assertThat(ANONYMOUS.require(RawRequest.of("GET", bucket + "/public/a")).text())
                .isEqualTo("open");
        assertThat(rightsOf(ANONYMOUS)).isEmpty();
        assertThat(isPublic()).isTrue();
        assertThat(OWNER.require(RawRequest.of("GET", bucket + "?policy")).text())
                .isEqualTo(policy);

        OWNER.require(RawRequest.of("DELETE", bucket + "?policy"));
        assertThat(ANONYMOUS.status("GET", bucket + "/public/a")).isEqualTo(403);
        assertThat(OWNER.send(RawRequest.of("GET", bucket + "?policy")).outcome())
                .isEqualTo("404 NoSuchBucketPolicy");
    }

    @Test
    void aPolicyThatCannotBeEnforcedIsRefusedAndTheOldOneStays() {
        String policy = everyoneMay("s3:GetObject", "/*");
        OWNER.require(put(bucket + "?policy", policy));

        for (String bad : List.of(
                "",
                "{",
                policy.replace("GetObject", "GetObjekt"),
                policy.replace(name, "another"),
                policy.replace("\"Effect\"", "\"Condition\": {\"Bool\": {\"aws:Unheard\": true}}, \"Effect\""))) {
            assertThat(OWNER.send(put(bucket + "?policy", bad)).outcome())
                    .as(bad)
                    .isEqualTo("400 MalformedPolicy");
        }
        assertThat(rightsOf(ANONYMOUS)).isEqualTo("read");
    }

    @Test
    void anOwnerWhoDeniesEverythingCanStillMendThePolicy() {
        OWNER.require(put(bucket + "?policy", everyoneMay("s3:*", "*").replace("Allow", "Deny")));
        assertThat(rightsOf(OWNER)).isEmpty();
        assertThat(rightsOf(Sender.ROOT)).isEqualTo("list read write read-acl");

        OWNER.require(RawRequest.of("DELETE", bucket + "?policy"));
        assertThat(rightsOf(OWNER)).isEqualTo("list read write read-acl");
    }

    @Test
    void aDenyWithNotPrincipalShutsOutAllOthers() {
        OWNER.require(withAcl(key + "?acl", "public-read"));
        String allButGuest = "'Effect': 'Deny', 'NotPrincipal': {'AWS': 'arn:aws:iam:::user/" + GUEST.name() + "'}";
        OWNER.require(put(
                bucket + "?policy",
                Sender.policyOf("{" + allButGuest + ", 'Action': 's3:GetObject', 'Resource': '*'}")));

        assertThat(List.of(GUEST, OWNER, ANONYMOUS))
                .map(sender -> sender.status("GET", key))
                .containsExactly(200, 403, 403);
    }

    @Test
    void theBlockRefusesNewPublicAccessAndVoidsWhatThereIs() {
        OWNER.require(withAcl(key + "?acl", "public-read"));
        OWNER.require(put(bucket + "?policy", everyoneMay("s3:ListBucket", "")));

        block("BlockPublicAcls");
        assertThat(OWNER.status(withAcl(bucket + "?acl", "authenticated-read"))).isEqualTo(403);
        assertThat(OWNER.status(withAcl(bucket + "/new", "public-read"))).isEqualTo(403);
        assertThat(OWNER.status("GET", bucket + "/new")).isEqualTo(404);
        block("BlockPublicPolicy");
        assertThat(OWNER.status(put(bucket + "?policy", everyoneMay("s3:GetObject", "/*"))))
                .isEqualTo(403);
        assertThat(rightsOf(ANONYMOUS)).isEqualTo("list read");
        block("IgnorePublicAcls");
        assertThat(rightsOf(ANONYMOUS)).isEqualTo("list");
        block("RestrictPublicBuckets");
        assertThat(rightsOf(ANONYMOUS)).isEqualTo("read");
        assertThat(isPublic()).isFalse();

        OWNER.require(RawRequest.of("DELETE", bucket + "?publicAccessBlock"));
        assertThat(rightsOf(ANONYMOUS)).isEqualTo("list read");
    }

    @Test
    void ownershipControlsSayWhoOwnsWhatAGuestWrites() {
        OWNER.require(put(bucket + "?policy", everyoneMay("s3:PutObject", "/*")));
        GUEST.require(put(bucket + "/a", ""));
        uploadInParts(GUEST, bucket + "/b", null);
        setOwnership("BucketOwnerPreferred");
        GUEST.require(withAcl(bucket + "/c", "bucket-owner-full-control"));
        assertThat(OWNER.require(RawRequest.of("GET", bucket)).all("ID"))
                .containsExactly(GUEST.name(), GUEST.name(), OWNER.name(), OWNER.name());
        assertThat(List.of(GUEST.status("GET", bucket + "/a"), GUEST.status("GET", bucket + "/c")))
                .containsExactly(200, 403);
        OWNER.require(withAcl(key + "?acl", "public-read"));

        setOwnership("BucketOwnerEnforced");
        assertThat(OWNER.require(RawRequest.of("GET", bucket)).all("ID")).containsOnly(OWNER.name());
        assertThat(List.of(GUEST.status("GET", bucket + "/a"), ANONYMOUS.status("GET", key)))
                .containsOnly(403);
        assertThat(OWNER.send(withAcl(bucket + "/d", "public-read")).outcome())
                .isEqualTo("400 AccessControlListNotSupported");
        assertThat(OWNER.status(withAcl(bucket + "/d", "private"))).isEqualTo(200);
    }

    @Test
    void neitherABucketKeyNorAWriterWithoutTheRightCanPublish() {
        Sender bucketKey = new Sender(S3Endpoint.shared().bean(AccessKeys.class).create(List.of(name), true), null);
        for (Sender writer : List.of(bucketKey, Sender.user("writeonly"))) {
            for (String target : List.of(key, key + "?acl", bucket + "?acl")) {
                assertThat(writer.status(withAcl(target, "public-read")))
                        .as(target)
                        .isEqualTo(403);
            }
            assertThat(writer.status(withAcl(key, "private"))).isEqualTo(200);
        }
        assertThat(rightsOf(ANONYMOUS)).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"/planted, text", "?versioning, VersioningConfiguration{Status{Enabled}}"})
    void aSlowBodyDoesNotReachAnotherOwnersBucketOfTheSameName(String target, String content) throws IOException {
        byte[] chunked = "%x\r\n%s\r\n0\r\n\r\n"
                .formatted(xml(content).length(), xml(content))
                .getBytes(UTF_8);
        try (RawConnection wire = S3Endpoint.shared().connect()) {
            wire.sendHead(OWNER.sign(RawRequest.of("PUT", bucket + target)
                    .with("transfer-encoding", "chunked")
                    .with("expect", "100-continue")));
            assertThat(wire.receive().status()).isEqualTo(100);
            OWNER.require(RawRequest.of("DELETE", key));
            OWNER.require(RawRequest.of("DELETE", bucket));
            GUEST.require(RawRequest.of("PUT", bucket));

            wire.sendBody(chunked, 0, chunked.length);
            assertThat(wire.receive().outcome()).isEqualTo("404 NoSuchBucket");
        }
        assertThat(GUEST.require(RawRequest.of("GET", bucket)).all("Key")).isEmpty();
        assertThat(GUEST.require(RawRequest.of("GET", bucket + "?versioning")).all("Status"))
                .isEmpty();
    }

    @Test
    void anAclHasAtMostAHundredGrants() {
        String grantee = "id=" + GUEST.name();
        String hundred = String.join(",", Collections.nCopies(100, grantee));

        assertThat(OWNER.status(put(key, "text").with("x-amz-grant-read", hundred + "," + grantee)))
                .isEqualTo(400);
        OWNER.require(put(key, "text").with("x-amz-grant-read", hundred));
        assertThat(rightsOf(GUEST)).isEqualTo("read");
    }

    private String rightsOf(Sender sender) {
        return (ifAllowed("list ", sender.send(RawRequest.of("GET", bucket)))
                        + ifAllowed("read ", sender.send(RawRequest.of("GET", key)))
                        + ifAllowed("write ", sender.send(put(bucket + "/written", "")))
                        + ifAllowed("read-acl", sender.send(RawRequest.of("GET", bucket + "?acl"))))
                .strip();
    }

    private static String ifAllowed(String right, Answer answer) {
        assertThat(answer.outcome()).isIn("200", "403 AccessDenied");
        return answer.status() == 200 ? right : "";
    }

    private boolean isPublic() {
        return OWNER.require(RawRequest.of("GET", bucket + "?policyStatus"))
                .all("IsPublic")
                .equals(List.of("true"));
    }

    private String everyoneMay(String action, String suffix) {
        String resources = suffix.equals("*") ? "['~%1$s', '~%1$s/*']".formatted(name) : "'~" + name + suffix + "'";
        return Sender.policyOf(
                "{'Effect': 'Allow', 'Principal': '*', 'Action': '%s', 'Resource': %s}".formatted(action, resources));
    }

    private void block(String flag) {
        OWNER.require(put(bucket + "?publicAccessBlock", xml("PublicAccessBlockConfiguration{" + flag + "{true}}")));
    }

    private void setOwnership(String rule) {
        OWNER.require(
                put(bucket + "?ownershipControls", xml("OwnershipControls{Rule{ObjectOwnership{" + rule + "}}}")));
    }

    private static RawRequest withAcl(String target, String canned) {
        return put(target, "").with("x-amz-acl", canned);
    }

    private static void uploadInParts(Sender sender, String path, String acl) {
        String upload = path + "?uploadId="
                + sender.require(RawRequest.of("POST", path + "?uploads").with("x-amz-acl", acl))
                        .all("UploadId")
                        .getFirst();
        String etag =
                sender.require(put(upload + "&partNumber=1", "part")).headers().get("etag");
        sender.require(RawRequest.of("POST", upload)
                .withBody("<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>" + etag
                        + "</ETag></Part></CompleteMultipartUpload>"));
    }
}
