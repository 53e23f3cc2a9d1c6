package dev.cutset.s3;

import static dev.cutset.s3.LifecycleRulesTest.xml;
import static dev.cutset.s3.RawRequest.put;
import static dev.cutset.s3.Sender.ROOT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a policy can ask of a real request. PolicyDocumentTest has the operators. */
class PolicyConditionsTest {
    private final String name = S3Endpoint.shared().newBucket();
    private final String bucket = "/" + name;

    @Test
    void aUserIsKeptToItsOwnFolder() {
        Sender user = Sender.userWith(
                allow("s3:*Object", "/${aws:username}/*", ""),
                allow("s3:ListBucket", "", "'StringLike': {'s3:prefix': '${aws:username}/*'}"));
        String home = bucket + "/" + user.name();
        ROOT.require(put(bucket + "/theirs/a", "secret"));

        user.require(put(home + "/a", "mine"));
        user.require(RawRequest.of("PUT", home + "/b").with("x-amz-copy-source", home + "/a"));
        assertThat(user.require(RawRequest.of("GET", bucket + "?prefix=" + user.name() + "/"))
                        .all("Key"))
                .hasSize(2);
        assertThat(user.status("GET", home + "/absent")).isEqualTo(404);
        assertThat(List.of(
                        RawRequest.of("GET", bucket),
                        RawRequest.of("GET", bucket + "?prefix=" + user.name()),
                        RawRequest.of("GET", bucket + "/theirs/a"),
                        RawRequest.of("GET", bucket + "/theirs/absent"),
                        RawRequest.of("PUT", home + "/c").with("x-amz-copy-source", bucket + "/theirs/a"),
                        RawRequest.of("PUT", bucket + "/theirs/b").with("x-amz-copy-source", home + "/a")))
                .map(user::status)
                .containsOnly(403);

        String upload = user.require(RawRequest.of("POST", home + "/d?uploads"))
                .all("UploadId")
                .getFirst();
        RawRequest part = RawRequest.of("PUT", home + "/d?partNumber=1&uploadId=" + upload);
        assertThat(user.status(part.with("x-amz-copy-source", bucket + "/theirs/a")))
                .isEqualTo(403);
        assertThat(user.status(part.with("x-amz-copy-source", home + "/a"))).isEqualTo(200);
    }

    @Test
    void eachKeyOfADeleteIsJudgedByItself() {
        List.of("/tmp/a", "/tmp/keep", "/tmp/version", "/b").forEach(key -> ROOT.require(put(bucket + key, "")));
        Sender user = Sender.userWith(
                allow("s3:DeleteObject", "/tmp/*", ""),
                allow("s3:DeleteObject", "/tmp/keep", "").replace("Allow", "Deny"));

        Answer answer = user.require(RawRequest.of("POST", bucket + "?delete")
                .withBody("<Delete><Object><Key>tmp/a</Key></Object><Object><Key>tmp/keep</Key></Object>"
                        + "<Object><Key>tmp/version</Key><VersionId>null</VersionId></Object>"
                        + "<Object><Key>b</Key></Object></Delete>"));

        assertThat(answer.all("Deleted")).containsExactly("<Key>tmp/a</Key>");
        assertThat(answer.all("Code")).containsExactly("AccessDenied", "AccessDenied", "AccessDenied");
        assertThat(S3Endpoint.shared().keys(name)).containsExactly("b", "tmp/keep", "tmp/version");
    }

    /** The test is on loopback, so it counts as a trusted proxy. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            'IpAddress': {'aws:SourceIp': ['127.0.0.0/8', '::1']}        |                     |                     | 200
            'IpAddress': {'aws:SourceIp': '192.0.2.0/24'}                |                     |                     | 403
            'IpAddress': {'aws:SourceIp': '192.0.2.0/24'}                | x-forwarded-for     | 192.0.2.7           | 200
            'Bool': {'aws:SecureTransport': 'false'}                     |                     |                     | 200
            'Bool': {'aws:SecureTransport': 'true'}                      |                     |                     | 403
            'Bool': {'aws:SecureTransport': 'true'}                      | x-forwarded-proto   | https               | 200
            'StringLike': {'aws:Referer': 'https://a.example/*'}         | referer             | https://a.example/b | 200
            'StringLike': {'aws:Referer': 'https://a.example/*'}         | referer             | https://b.example/b | 403
            'StringEquals': {'s3:RequestObjectTag/team': 'red'}          | x-amz-tagging       | team=red            | 200
            'StringEquals': {'s3:RequestObjectTag/team': 'red'}          | x-amz-tagging       | team=blue           | 403
            'ForAllValues:StringEquals': {'s3:RequestObjectTagKeys': 'a'} | x-amz-tagging      | a=1&b=2             | 403
            'StringEquals': {'s3:x-amz-acl': 'private'}                  | x-amz-acl           | private             | 200
            'StringEquals': {'s3:x-amz-acl': 'private'}                  |                     |                     | 403
            'Null': {'s3:x-amz-server-side-encryption': 'false'}         |                     |                     | 403
            'Null': {'s3:x-amz-server-side-encryption': 'true'}          |                     |                     | 200
            'Null': {'s3:if-none-match': 'false'}                        | if-none-match       | *                   | 200
            'Null': {'s3:if-none-match': 'false'}                        | if-none-match       | "x"                 | 403
            'Null': {'s3:if-none-match': 'false'}                        |                     |                     | 403
            'StringEquals': {'s3:authType': 'REST-HEADER'}               |                     |                     | 200
            'StringEquals': {'s3:signatureversion': 'AWS4-HMAC-SHA256'}  |                     |                     | 403
            'DateLessThan': {'aws:CurrentTime': '2020-01-01T00:00:00Z'}  |                     |                     | 403
            """)
    void aWriteMustMeetItsCondition(String condition, String header, String value, int status) {
        RawRequest request = put(bucket + "/key", "text");
        assertThat(limitedTo(allow("s3:PutObject", "/*", condition))
                        .status(header == null ? request : request.with(header, value)))
                .isEqualTo(status);
    }

    @Test
    void thePartsOfAnUploadNeedNotRepeatWhatItsStartWasAsked() {
        Sender sender = limitedTo(allow("s3:PutObject", "/*", "'StringEquals': {'s3:RequestObjectTag/team': 'red'}"));
        RawRequest start = RawRequest.of("POST", bucket + "/key?uploads");
        assertThat(sender.status(start)).isEqualTo(403);

        String id = sender.require(start.with("x-amz-tagging", "team=red"))
                .all("UploadId")
                .getFirst();
        assertThat(sender.status(put(bucket + "/key?partNumber=1&uploadId=" + id, "part")))
                .isEqualTo(200);
    }

    @Test
    void anObjectsOwnTagsDecideAndARequestCannotClaimThem() {
        Sender sender = limitedTo(
                allow("s3:GetObject", "/*", "'StringEquals': {'s3:ExistingObjectTag/level': 'open'}"),
                allow("s3:PutObjectTagging", "/*", "'StringEquals': {'s3:RequestObjectTag/level': 'closed'}"));
        String key = bucket + "/key";
        ROOT.require(put(key, "text").with("x-amz-tagging", "level=open"));
        Answer read = sender.require(RawRequest.of("GET", key));
        assertThat(read.headers()).doesNotContainKey("x-amz-tagging-count");

        String closed = xml("Tagging{TagSet{Tag{Key{level}Value{closed}}}}");
        assertThat(sender.status(
                        put(key + "?tagging", closed.replace("closed", "open")).with("x-amz-tagging", "level=closed")))
                .isEqualTo(403);
        sender.require(put(key + "?tagging", closed));
        assertThat(sender.status(RawRequest.of("GET", key).with("x-amz-tagging", "level=open")))
                .isEqualTo(403);
    }

    @Test
    void aCopyIsJudgedWithTheTagsThatItCarries() {
        Sender sender = limitedTo(
                allow("s3:*Object", "/*", ""),
                allow("s3:PutObject", "/*", "'StringEquals': {'s3:RequestObjectTag/level': 'open'}")
                        .replace("Allow", "Deny"));
        ROOT.require(put(bucket + "/key", "text").with("x-amz-tagging", "level=open"));
        RawRequest copy = RawRequest.of("PUT", bucket + "/copy").with("x-amz-copy-source", bucket + "/key");

        assertThat(sender.status(copy)).isEqualTo(403);
        assertThat(sender.status(copy.withTarget(bucket + "/key").with("x-amz-metadata-directive", "REPLACE")))
                .isEqualTo(403);
        assertThat(sender.status(copy.with("x-amz-tagging-directive", "REPLACE")))
                .isEqualTo(200);
    }

    @Test
    void anOlderVersionTakesAnActionOfItsOwn() {
        ROOT.require(put(bucket + "?versioning", xml("VersioningConfiguration{Status{Enabled}}")));
        String version = bucket + "/key?versionId="
                + ROOT.require(put(bucket + "/key", "old")).headers().get("x-amz-version-id");
        ROOT.require(put(bucket + "/key", "new"));
        Sender sender = limitedTo(allow("s3:*Object", "/*", ""));

        assertThat(List.of(
                        RawRequest.of("GET", version),
                        RawRequest.of("DELETE", version),
                        RawRequest.of("PUT", bucket + "/copy").with("x-amz-copy-source", version)))
                .map(sender::status)
                .containsOnly(403);
        assertThat(sender.status("DELETE", bucket + "/key")).isEqualTo(204);
        assertThat(limitedTo(allow("s3:GetObjectVersion", "/*", "")).status("GET", version))
                .isEqualTo(200);
    }

    private static Sender limitedTo(String... statements) {
        return ROOT.inSession(Duration.ofHours(1), Sender.policyOf(statements));
    }

    private String allow(String action, String keys, String condition) {
        return "{'Effect': 'Allow', 'Action': '%s', 'Resource': '~%s%s'%s}"
                .formatted(action, name, keys, condition.isEmpty() ? "" : ", 'Condition': {" + condition + "}");
    }
}
