package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.RawConnection.Answer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CorsTest {
    private final S3Endpoint endpoint = S3Endpoint.shared();
    private final String bucket = endpoint.newBucket();

    @ParameterizedTest
    @CsvSource({
        "https://a.example.com, PUT, Content-Type, https://a.example.com",
        "https://a.example.com, PUT, 'x-amz-meta-a, X-Amz-Date', https://a.example.com",
        "https://a.example.com, PUT, authorization, ",
        "https://a.example.com, DELETE, , ",
        "https://example.com, PUT, , ",
        "https://a.example.com.other.example, PUT, , ",
        "https://other.example, GET, , *"
    })
    void aPreflightIsAnsweredByTheFirstRuleThatAllowsAllOfIt(
            String origin, String method, String headers, String allowed) {
        putRules(
                "CORSRule{AllowedOrigin{https://*.example.com}AllowedMethod{PUT}AllowedHeader{content-type}AllowedHeader{x-amz-*}}"
                        + "CORSRule{AllowedOrigin{*}AllowedMethod{GET}}");
        Answer answer = endpoint.sendAsIs(RawRequest.of("OPTIONS", "/" + bucket + "/key?uploads")
                .with("origin", origin)
                .with("access-control-request-method", method)
                .with("access-control-request-headers", headers));

        assertThat(answer.status()).isEqualTo(allowed == null ? 403 : 200);
        assertThat(answer.headers().get("access-control-allow-origin")).isEqualTo(allowed);
        assertThat(answer.headers().get("vary")).contains("Origin");
    }

    @ParameterizedTest
    @CsvSource({
        "'', MalformedXML",
        "CORSRule{AllowedOrigin{*}AllowedMethod{GET}Other{1}}, MalformedXML",
        "CORSRule{AllowedOrigin{*}}, InvalidRequest",
        "CORSRule{AllowedOrigin{*}AllowedMethod{PATCH}}, InvalidRequest",
        "CORSRule{AllowedOrigin{https://*.*.com}AllowedMethod{GET}}, InvalidRequest",
        "CORSRule{AllowedOrigin{*}AllowedMethod{GET}ExposeHeader{a&#10;b}}, InvalidRequest"
    })
    void badRulesAreRefusedAndTheEarlierOnesStay(String rules, String code) {
        putRules("CORSRule{ID{earlier}AllowedOrigin{*}AllowedMethod{GET}}");

        assertThat(putRules(rules).outcome()).isEqualTo("400 " + code);
        assertThat(endpoint.sdk()
                        .getBucketCors(r -> r.bucket(bucket))
                        .corsRules()
                        .getFirst()
                        .id())
                .isEqualTo("earlier");
    }

    private Answer putRules(String rules) {
        return endpoint.send(
                RawRequest.put("/" + bucket + "?cors", LifecycleRulesTest.xml("CORSConfiguration{" + rules + "}")));
    }
}
