package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import dev.cutset.s3.wire.S3Dates;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Object lock as a client sees it. The root keys send every request here, and get no more than anyone else. */
class ObjectLockTest {
    private static final String MODE = "x-amz-object-lock-mode";
    private static final String UNTIL = "x-amz-object-lock-retain-until-date";
    private static final String HOLD = "x-amz-object-lock-legal-hold";
    private static final String BYPASS = "x-amz-bypass-governance-retention";
    private static final String SOON = "2098-01-01T00:00:00.123Z";
    private static final String LATER = "2099-01-01T00:00:00.000Z";
    private static final String DENIED = "403 AccessDenied";

    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String plain = "/" + endpoint.newBucket();
    private final String bucket = plain + "-locked";
    private final String path = bucket + "/key";

    @BeforeEach
    void createBucket() {
        assertThat(outcome(RawRequest.of("PUT", bucket).with("x-amz-bucket-object-lock-enabled", "true")))
                .isEqualTo("200");
    }

    @Test
    void lockNeedsVersioningAndThenKeepsIt() {
        assertThat(send("GET", plain + "?object-lock").outcome()).isEqualTo("404 ObjectLockConfigurationNotFoundError");
        assertThat(configure(plain, "")).isEqualTo("409 InvalidBucketState");
        assertThat(outcome(RawRequest.of("PUT", plain).with("x-amz-bucket-object-lock-enabled", "true")))
                .as("creating it again must not seem to have locked it")
                .isEqualTo("409 BucketAlreadyOwnedByYou");

        assertThat(setVersioning(plain, "Enabled")).isEqualTo("200");
        outcome(RawRequest.put(plain + "/key", "from before"));
        assertThat(configure(plain, "")).isEqualTo("200");
        assertThat(retain(plain + "/key?retention", "COMPLIANCE", SOON, false)).isEqualTo("200");

        assertThat(setVersioning(plain, "Suspended")).isEqualTo("409 InvalidBucketState");
        assertThat(send("GET", bucket + "?versioning").all("Status")).containsExactly("Enabled");
    }

    @Test
    void aBucketWithoutLockRefusesEveryWayToAskForOne() {
        outcome(RawRequest.put(plain + "/key", "old"));
        for (RawRequest request : List.of(
                RawRequest.put(plain + "/key", "new").with(HOLD, "ON"),
                RawRequest.put(plain + "/key", "new").with(MODE, "GOVERNANCE").with(UNTIL, SOON),
                RawRequest.of("POST", plain + "/key?uploads").with(HOLD, "ON"),
                RawRequest.of("PUT", plain + "/copy")
                        .with("x-amz-copy-source", plain + "/key")
                        .with(HOLD, "ON"),
                RawRequest.put(plain + "/key?legal-hold", "<LegalHold><Status>ON</Status></LegalHold>"),
                RawRequest.put(plain + "/key?retention", "<Retention/>"),
                RawRequest.of("GET", plain + "/key?retention"))) {
            assertThat(outcome(request)).as(request.target()).isEqualTo("400 InvalidRequest");
        }
        assertThat(send("GET", plain + "/key").text()).isEqualTo("old");
    }

    @Test
    void nothingDeletesOrShortensACompliantVersion() {
        String version =
                put(RawRequest.put(path, "kept").with(MODE, "COMPLIANCE").with(UNTIL, SOON));

        assertThat(outcome(RawRequest.of("DELETE", version).with(BYPASS, "true")))
                .isEqualTo(DENIED);
        assertThat(deleteInBulk(version, true).all("Code")).containsExactly("AccessDenied");
        assertThat(retain(version + "&retention", "COMPLIANCE", "2098-01-01T00:00:00.122Z", true))
                .isEqualTo(DENIED);
        assertThat(retain(version + "&retention", "GOVERNANCE", LATER, true)).isEqualTo(DENIED);
        assertThat(outcome(
                        RawRequest.put(version + "&retention", "<Retention/>").with(BYPASS, "true")))
                .isEqualTo(DENIED);
        assertThat(send("DELETE", bucket).outcome()).isEqualTo("409 BucketNotEmpty");

        // These all succeed, and none touches its lock.
        assertThat(List.of(
                        outcome(RawRequest.put(version + "&tagging", "<Tagging><TagSet/></Tagging>")),
                        outcome(RawRequest.of("PUT", path)
                                .with("x-amz-copy-source", path)
                                .with("x-amz-metadata-directive", "REPLACE")),
                        outcome(RawRequest.put(path, "over it")),
                        hold(version, "OFF"),
                        retain(version + "&retention", "COMPLIANCE", SOON, false),
                        outcome(RawRequest.of("DELETE", path))))
                .containsOnly("200", "204");
        Answer kept = send("GET", version);
        assertThat(kept.text()).isEqualTo("kept");
        assertThat(kept.headers()).containsEntry(MODE, "COMPLIANCE").containsEntry(UNTIL, SOON);
        assertThat(send("DELETE", version).text()).contains("COMPLIANCE mode until " + SOON);

        assertThat(retain(version + "&retention", "COMPLIANCE", LATER, false)).isEqualTo("200");
        assertThat(send("GET", version + "&retention").all("RetainUntilDate")).containsExactly(LATER);
    }

    @Test
    void governanceGivesWayOnlyToTheBypass() {
        String version = put(RawRequest.put(path, "x").with(MODE, "GOVERNANCE").with(UNTIL, LATER));

        assertThat(send("DELETE", version).outcome()).isEqualTo(DENIED);
        assertThat(outcome(RawRequest.of("DELETE", version).with(BYPASS, "false")))
                .isEqualTo(DENIED);
        assertThat(deleteInBulk(version, false).all("Code")).containsExactly("AccessDenied");
        assertThat(retain(version + "&retention", "GOVERNANCE", SOON, false)).isEqualTo(DENIED);
        assertThat(retain(version + "&retention", "COMPLIANCE", LATER, false)).isEqualTo(DENIED);
        assertThat(retain(version + "&retention", "GOVERNANCE", SOON, true)).isEqualTo("200");
        assertThat(deleteInBulk(version, true).all("Code")).isEmpty();
        assertThat(send("GET", version).outcome()).isEqualTo("404 NoSuchVersion");

        String cleared = put(RawRequest.put(path, "x").with(MODE, "GOVERNANCE").with(UNTIL, LATER));
        assertThat(outcome(
                        RawRequest.put(cleared + "&retention", "<Retention/>").with(BYPASS, "true")))
                .isEqualTo("200");
        assertThat(send("GET", cleared + "&retention").outcome()).isEqualTo("404 NoSuchObjectLockConfiguration");
        assertThat(send("DELETE", cleared).status()).isEqualTo(204);
    }

    @Test
    void aLegalHoldOutlastsTheBypassAndIsApartFromTheRetention() {
        String version = put(RawRequest.put(path, "x")
                .with(HOLD, "ON")
                .with(MODE, "GOVERNANCE")
                .with(UNTIL, SOON));

        assertThat(outcome(
                        RawRequest.put(version + "&retention", "<Retention/>").with(BYPASS, "true")))
                .isEqualTo("200");
        assertThat(outcome(RawRequest.of("DELETE", version).with(BYPASS, "true")))
                .isEqualTo(DENIED);
        assertThat(send("GET", version + "&legal-hold").all("Status")).containsExactly("ON");

        assertThat(hold(version, "OFF")).isEqualTo("200");
        assertThat(send("HEAD", version).headers()).containsEntry(HOLD, "OFF");
        assertThat(send("DELETE", version).status()).isEqualTo(204);
    }

    @Test
    void theDefaultRetentionCoversEveryWayToWriteAndNoEarlierVersion() {
        String earlier = put(RawRequest.put(path, "earlier"));
        String upload = path + "?uploadId="
                + send("POST", path + "?uploads").all("UploadId").getFirst();
        assertThat(configure(bucket, "<Mode>COMPLIANCE</Mode><Years>2</Years>")).isEqualTo("200");

        for (RawRequest write : List.of(
                RawRequest.put(path, "small"),
                RawRequest.put(path, "only a hold").with(HOLD, "ON"),
                RawRequest.put(path, new byte[200_000]),
                RawRequest.of("PUT", path).with("x-amz-copy-source", earlier),
                completion(upload))) {
            Map<String, String> head = send("HEAD", put(write)).headers();
            assertThat(head).containsEntry(MODE, "COMPLIANCE");
            assertThat(Instant.parse(head.get(UNTIL)).atOffset(ZoneOffset.UTC).toEpochSecond())
                    .isEqualTo(S3Dates.parse(head.get("last-modified"))
                            .atOffset(ZoneOffset.UTC)
                            .plusYears(2)
                            .toEpochSecond());
        }
        String own = put(RawRequest.put(path, "own").with(MODE, "GOVERNANCE").with(UNTIL, SOON));
        assertThat(send("HEAD", own).headers()).containsEntry(MODE, "GOVERNANCE");
        assertThat(send("GET", bucket + "?object-lock").all("Years")).containsExactly("2");
        assertThat(send("DELETE", earlier).status()).isEqualTo(204);

        String marker = path + "?versionId=" + send("DELETE", path).headers().get("x-amz-version-id");
        assertThat(hold(marker, "ON")).isEqualTo("405 MethodNotAllowed");
        assertThat(send("DELETE", marker).status())
                .as("a marker is never locked")
                .isEqualTo(204);
    }

    @Test
    void anUploadKeepsItsLockAndACopyHasOnlyItsOwn() {
        RawRequest create = RawRequest.of("POST", path + "?uploads")
                .with(HOLD, "ON")
                .with(MODE, "GOVERNANCE")
                .with(UNTIL, SOON);
        String version = put(completion(
                path + "?uploadId=" + endpoint.send(create).all("UploadId").getFirst()));
        RawRequest copy = RawRequest.of("PUT", path).with("x-amz-copy-source", version);

        assertThat(send("HEAD", version).headers()).containsEntry(HOLD, "ON").containsEntry(UNTIL, SOON);
        assertThat(send("HEAD", put(copy)).headers()).doesNotContainKeys(HOLD, MODE);
        assertThat(send("HEAD", put(copy.with(HOLD, "ON"))).headers())
                .containsEntry(HOLD, "ON")
                .doesNotContainKey(MODE);
    }

    @Test
    void badLocksAreRefusedAndChangeNothing() {
        RawRequest put = RawRequest.put(path, "x");
        for (RawRequest request : List.of(
                put.with(MODE, "COMPLIANCE"),
                put.with(UNTIL, SOON),
                put.with(MODE, "compliance").with(UNTIL, SOON),
                put.with(MODE, "COMPLIANCE").with(UNTIL, "2098-01-01"),
                put.with(MODE, "COMPLIANCE").with(UNTIL, "2001-01-01T00:00:00Z"),
                put.with(MODE, "COMPLIANCE").with(UNTIL, "+20980-01-01T00:00:00Z"),
                put.with(HOLD, "on"))) {
            assertThat(outcome(request)).as("%s", request.headers()).isEqualTo("400 InvalidArgument");
        }
        assertThat(send("GET", bucket + "?versions").all("Key")).isEmpty();

        for (String period :
                List.of("<Days>0</Days>", "<Years>-1</Years>", "<Years>101</Years>", "<Days>4294967297</Days>")) {
            assertThat(configure(bucket, "<Mode>GOVERNANCE</Mode>" + period)).isEqualTo("400 InvalidRetentionPeriod");
        }
        for (String rule : List.of(
                "<Mode>GOVERNANCE</Mode>", "<Days>1</Days>", "<Mode>GOVERNANCE</Mode><Days>1</Days><Years>1</Years>")) {
            assertThat(configure(bucket, rule)).isEqualTo("400 MalformedXML");
        }
        assertThat(send("GET", bucket + "?object-lock").all("Rule")).isEmpty();

        String version = put(put.with(MODE, "GOVERNANCE").with(UNTIL, "2098-01-01T02:00:00.123456+02:00"));
        assertThat(retain(version + "&retention", "GOVERNANCE", "2001-01-01T00:00:00Z", true))
                .isEqualTo("400 InvalidArgument");
        assertThat(outcome(RawRequest.put(version + "&retention", "<Retention><mode>x</mode></Retention>")
                        .with(BYPASS, "true")))
                .isEqualTo("400 MalformedXML");
        assertThat(hold(version, "MAYBE")).isEqualTo("400 MalformedXML");
        assertThat(send("HEAD", version).headers()).containsEntry(UNTIL, SOON);
    }

    private RawRequest completion(String upload) {
        String etag = endpoint.send(RawRequest.put(upload + "&partNumber=1", "part"))
                .headers()
                .get("etag");
        return RawRequest.of("POST", upload)
                .withBody("<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>" + etag
                        + "</ETag></Part></CompleteMultipartUpload>");
    }

    /** Returns the target of the new version. */
    private String put(RawRequest request) {
        Answer answer = endpoint.send(request);
        assertThat(answer.status()).as(answer.text()).isEqualTo(200);
        return path + "?versionId=" + answer.headers().get("x-amz-version-id");
    }

    private Answer deleteInBulk(String version, boolean bypass) {
        return endpoint.send(RawRequest.of("POST", bucket + "?delete")
                .with(BYPASS, bypass)
                .withBody("<Delete><Object><Key>key</Key><VersionId>" + version.split("=", 2)[1]
                        + "</VersionId></Object></Delete>"));
    }

    private String retain(String target, String mode, String until, boolean bypass) {
        return outcome(RawRequest.put(
                        target,
                        "<Retention><Mode>" + mode + "</Mode><RetainUntilDate>" + until
                                + "</RetainUntilDate></Retention>")
                .with(BYPASS, bypass));
    }

    private String hold(String version, String status) {
        return outcome(
                RawRequest.put(version + "&legal-hold", "<LegalHold><Status>" + status + "</Status></LegalHold>"));
    }

    private String configure(String target, String retention) {
        String rule = retention.isEmpty() ? "" : "<Rule><DefaultRetention>" + retention + "</DefaultRetention></Rule>";
        return outcome(RawRequest.put(
                target + "?object-lock",
                "<ObjectLockConfiguration><ObjectLockEnabled>Enabled</ObjectLockEnabled>" + rule
                        + "</ObjectLockConfiguration>"));
    }

    private String setVersioning(String target, String status) {
        return outcome(RawRequest.put(
                target + "?versioning",
                "<VersioningConfiguration><Status>" + status + "</Status></VersioningConfiguration>"));
    }

    private Answer send(String method, String target) {
        return endpoint.send(RawRequest.of(method, target));
    }

    private String outcome(RawRequest request) {
        return endpoint.send(request).outcome();
    }
}
