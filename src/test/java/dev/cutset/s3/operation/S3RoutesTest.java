package dev.cutset.s3.operation;

import static dev.cutset.s3.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawRequest;
import dev.cutset.s3.operation.S3Operation.RequiredAccess;
import dev.cutset.s3.wire.S3Request;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class S3RoutesTest {
    private static final RawRequest PUT = RawRequest.put("/b/k", "");

    @ParameterizedTest
    @CsvSource({
        "/b/a/.././/b, a/.././/b",
        "/b//x, /x",
        "/b/a+b%20c, a+b c",
        "/b/100%25, 100%",
        "/b/a;b=c, a;b=c",
        "/b/%2F%3F, /?",
        "/b/é, é",
        "http://localhost:9/b/k?x-id=GetObject, k"
    })
    void aKeyIsLiteral(String target, String key) {
        assertThat(RawRequest.of("GET", target).parsed())
                .extracting(S3Request::bucket, S3Request::key)
                .containsExactly("b", key);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/b/%zz", "/b/%4", "/b/%FF", "/b/%C0%AF", "/b/%ED%A0%80", "/b?prefix=%", "//k", "*"})
    void aTargetThatCannotBeReadIsRefused(String target) {
        assertRefused("InvalidURI", () -> RawRequest.of("GET", target).parsed());
    }

    @ParameterizedTest
    @CsvSource({"a.b.s3.test:9000, a.b, x/y", "A.S3.test, a, x/y", "s3.test, x, y", "as3.test, x, y", "[::1]:9, x, y"})
    void aHostUnderTheDomainNamesTheBucket(String host, String bucket, String key) {
        assertThat(S3Request.parse("GET", "/x/y", Map.of("host", host), true, "s3.test"))
                .extracting(S3Request::bucket, S3Request::key)
                .containsExactly(bucket, key);
    }

    @Test
    void noUnimplementedSubresourceIsTakenForAPlainOperation() {
        List<String> subresources = List.of(
                "accelerate",
                "analytics",
                "intelligent-tiering",
                "inventory",
                "logging",
                "metrics",
                "notification",
                "renameObject",
                "replication",
                "requestPayment",
                "restore",
                "select",
                "torrent",
                "website",
                "invented-next-year",
                "website=x");
        for (String subresource : subresources) {
            for (String method : List.of("GET", "HEAD", "PUT", "POST", "DELETE")) {
                assertRefused("NotImplemented", () -> parse(RawRequest.of(method, "/b?" + subresource)));
                assertRefused("NotImplemented", () -> parse(RawRequest.of(method, "/b/k?" + subresource)));
            }
        }
    }

    @ParameterizedTest
    @CsvSource({
        "DELETE, /b?versioning",
        "DELETE, /b?object-lock",
        "DELETE, /b/k?retention",
        "DELETE, /b/k?legal-hold",
        "PUT, /b/k?versionId=null",
        "HEAD, /b?tagging",
        "PUT, /b/k?lifecycle",
        "DELETE, /b/k?lifecycle",
        "DELETE, /b/k?acl",
        "DELETE, /b/k?uploads",
        "PUT, /b/k?attributes",
        "PUT, /b/k?acl&tagging",
        "PUT, /b/k?cors",
        "PUT, /b/k?encryption",
        "PUT, /b/k?policy",
        "DELETE, /b?policyStatus",
        "POST, /b?cors"
    })
    void norIsOneThatAnotherMethodImplements(String method, String target) {
        assertRefused("NotImplemented", () -> parse(RawRequest.of(method, target)));
    }

    @ParameterizedTest
    @CsvSource({
        "x-amz-server-side-encryption, aws:kms:dsse",
        "x-amz-object-lock-event-hold, ON",
        "x-amz-storage-class, GLACIER",
        "x-amz-website-redirect-location, /x",
        "x-amz-write-offset-bytes, 3",
        "x-amz-checksum-xxhash64, AAAAAAAAAAA=",
        "x-amz-invented-next-year, true"
    })
    void aFeatureIsNeverSilentlyIgnored(String header, String value) {
        assertRefused("NotImplemented", () -> parse(PUT.with(header, value)));
        assertRefused("NotImplemented", () -> parse(PUT.withTarget("/b/k?" + header + "=" + value)));
    }

    @Test
    void whatAsksForNothingNewIsAccepted() {
        assertThat(parse(PUT.with("x-amz-acl", "private").with("x-amz-storage-class", "STANDARD")))
                .isInstanceOf(S3Operation.PutObject.class);
        assertThat(parse(RawRequest.of("GET", "/b/k?cache=17&versionId=null")))
                .isInstanceOf(S3Operation.GetObject.class);
    }

    @ParameterizedTest
    @CsvSource({
        "x-amz-grant-full-control, id=cutset",
        "x-amz-grant-read, ''",
        "x-amz-server-side-encryption, ''",
        "x-amz-server-side-encryption-bucket-key-enabled, False",
        "x-amz-object-lock-legal-hold, OFF",
        "x-amz-object-annotation-directive, EXCLUDE"
    })
    void soIsAValueThatAsksForNothing(String header, String value) {
        assertThat(parse(PUT.with(header, value))).isEqualTo(parse(PUT));
    }

    @Test
    void everyRouteThatIsNotAReadNeedsMoreThanReading() {
        for (S3Route route : S3Routes.all()) {
            if (!List.of("GET", "HEAD").contains(route.method())) {
                assertThat(S3Operation.Reading.class.isAssignableFrom(route.type()))
                        .as(route.name())
                        .isFalse();
            }
        }
        assertThat(parse(PUT.with("x-amz-copy-source", "from/k")).needs())
                .containsExactly(
                        new RequiredAccess("s3:PutObject", "b", "k"), new RequiredAccess("s3:GetObject", "from", "k"));
    }

    @Test
    void limitsAreExact() {
        assertThat(parse(RawRequest.put("/b/" + "é".repeat(512), ""))).isInstanceOf(S3Operation.PutObject.class);
        assertRefused("KeyTooLongError", () -> parse(RawRequest.put("/b/x" + "é".repeat(512), "")));
        assertThat(parse(PUT.with("x-amz-meta-a", "x".repeat(2047)))).isInstanceOf(S3Operation.PutObject.class);
        assertRefused("MetadataTooLarge", () -> parse(PUT.with("x-amz-meta-a", "x".repeat(2048))));
        assertThat(parse(PUT.withTarget("/b/k?uploadId=u&partNumber=10000")))
                .isInstanceOf(S3Operation.UploadPart.class);
        for (String query :
                List.of("uploadId=u&partNumber=10001", "uploadId=u&partNumber=0", "uploadId=u", "partNumber=1")) {
            assertRefused("InvalidArgument", () -> parse(PUT.withTarget("/b/k?" + query)));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "bytes=0-0, bytes 0-0/10",
        "bytes=5-, bytes 5-9/10",
        "bytes=-3, bytes 7-9/10",
        "bytes=-30, bytes 0-9/10",
        "bytes=9-99999999999999999999999, bytes 9-9/10",
        "bytes=5-2,",
        "bytes=-,",
        "lines=1-2,",
        "'bytes=0-1,4-5',"
    })
    void resolvesARange(String header, String contentRange) {
        ByteRange range = ByteRange.ofHeader(header, 10);
        assertThat(range == null ? null : range.contentRange(10)).isEqualTo(contentRange);
    }

    @ParameterizedTest
    @CsvSource({"bytes=10-, 10", "bytes=10-20, 10", "bytes=-0, 10", "bytes=0-, 0", "bytes=99999999999999999999-, 10"})
    void refusesARangeThatStartsPastTheEnd(String header, long size) {
        assertRefused("InvalidRange", () -> ByteRange.ofHeader(header, size));
    }

    private static S3Operation parse(RawRequest message) {
        S3Request request = message.parsed();
        S3Route route = S3Routes.find(request);
        if (route == null) {
            throw S3Routes.refusal(request);
        }
        return route.parse(request);
    }
}
