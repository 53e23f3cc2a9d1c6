package dev.cutset.admin.pages;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.cutset.access.CorsRules;
import dev.cutset.access.CorsRules.CorsRule;
import dev.cutset.object.Buckets;
import dev.cutset.s3.SignedForms;
import dev.cutset.testing.Gateway;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import software.amazon.awssdk.auth.credentials.AwsBasicCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.presigner.S3Presigner;

/** A page of another site uses a bucket, and Chromium holds it to the bucket's CORS rules. */
class OtherOriginTest extends InTheBrowser {
    private static final String FETCH = """
            const [url, request, done] = arguments;
            if (request.fields) {
              request.body = new FormData();
              Object.entries(request.fields).forEach(([name, value]) => request.body.append(name, value));
              request.body.append('file', new Blob([request.text]), 'ä "b".txt');
            }
            fetch(url, request)
              .then(async answer => done(`${answer.status} ${answer.headers.get('etag')} ${await answer.text()}`))
              .catch(() => done('blocked'));
            """;
    private static final String HELLO_ETAG = "\"5d41402abc4b2a76b9719d911017c592\"";

    private HttpServer otherSite;
    private String origin;

    @BeforeEach
    void openAnotherSite() throws IOException {
        site.bucket("photos", "{}");
        otherSite = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        otherSite.createContext("/", exchange -> {
            exchange.getResponseHeaders().add("Content-Type", "text/html; charset=utf-8");
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write("<!DOCTYPE html><h1>Another site</h1>".getBytes(UTF_8));
            exchange.close();
        });
        otherSite.start();
        origin = "http://127.0.0.1:" + otherSite.getAddress().getPort();
        browser.driver.get(origin);
    }

    @AfterEach
    void closeIt() {
        otherSite.stop(0);
        assertThat(browser.console()).allMatch(line -> line.contains(gateway.s3Url()));
    }

    @Test
    void aScriptUploadsAndReadsByPresignedUrlsOnlyAsFarAsARuleAllows() {
        String put;
        String get;
        try (S3Presigner presigner = S3Presigner.builder()
                .endpointOverride(URI.create(gateway.s3Url()))
                .region(Region.US_EAST_1)
                .credentialsProvider(StaticCredentialsProvider.create(
                        AwsBasicCredentials.create(Gateway.ACCESS_KEY, Gateway.SECRET_KEY)))
                .build()) {
            Duration hour = Duration.ofHours(1);
            put = presigner
                    .presignPutObject(p -> p.signatureDuration(hour)
                            .putObjectRequest(r -> r.bucket("photos").key("a b")))
                    .url()
                    .toString();
            get = presigner
                    .presignGetObject(p -> p.signatureDuration(hour)
                            .getObjectRequest(r -> r.bucket("photos").key("a b")))
                    .url()
                    .toString();
        }
        Map<String, Object> upload =
                Map.of("method", "PUT", "body", "hello", "headers", Map.of("content-type", "image/png"));
        assertThat(fetch(put, upload)).isEqualTo("blocked");
        allow("https://example.com", "GET", "PUT");
        assertThat(fetch(put, upload)).isEqualTo("blocked");
        allow(origin, "GET");
        assertThat(fetch(put, upload)).isEqualTo("blocked");
        assertThat(fetch(get, Map.of())).startsWith("404").contains("NoSuchKey");

        allow(origin, "GET", "PUT");
        assertThat(fetch(put, upload)).isEqualTo("200 " + HELLO_ETAG + " ");
        assertThat(fetch(get, Map.of("headers", Map.of("range", "bytes=1-3")))).isEqualTo("206 " + HELLO_ETAG + " ell");
        assertThat(fetch(gateway.s3Url() + "/photos/a%20b", Map.of()))
                .startsWith("403")
                .contains("AccessDenied");
    }

    @Test
    void aScriptPostsAFormAndLearnsWhyOneIsRefused() {
        allow(origin, "POST");
        Map<String, String> fields = signed("[\"content-length-range\", 1, 5]");
        String url = gateway.s3Url() + "/photos";

        assertThat(fetch(url, Map.of("method", "POST", "fields", fields, "text", "hello")))
                .startsWith("204 " + HELLO_ETAG);
        assertThat(fetch(url, Map.of("method", "POST", "fields", fields, "text", "hello!")))
                .contains("EntityTooLarge");
        assertThat(gateway.get("photos/up/%C3%A4%20%22b%22.txt")).asString().isEqualTo("hello");
    }

    @Test
    void aPlainFormNeedsNoRuleAndLeadsBackToItsSite() throws IOException {
        Path file = Files.write(site.folder.resolve("chosen.bin"), PHOTO);
        Map<String, String> fields = signed("{\"success_action_redirect\": \"" + origin + "/thanks\"}");
        fields.put("success_action_redirect", origin + "/thanks");
        browser.driver.executeScript("""
                const [action, fields] = arguments;
                const add = (parent, tag, properties) => parent.appendChild(Object.assign(document.createElement(tag), properties));
                const form = add(document.body, 'form', {action, method: 'post', enctype: 'multipart/form-data'});
                Object.entries(fields).forEach(([name, value]) => add(form, 'input', {type: 'hidden', name, value}));
                add(form, 'input', {type: 'file', name: 'file'});
                add(form, 'input', {type: 'submit', name: 'send'});
                """, gateway.s3Url() + "/photos", fields);
        browser.type("[name=file]", file.toString());
        browser.click("[name=send]");

        browser.eventually(() -> assertThat(browser.driver.getCurrentUrl())
                .startsWith(origin + "/thanks?bucket=photos&key=up%2Fchosen.bin&etag="));
        assertThat(gateway.get("photos/up/chosen.bin")).isEqualTo(PHOTO);
    }

    private static Map<String, String> signed(String condition) {
        Map<String, String> fields = SignedForms.fieldsFor(
                "photos",
                "[\"starts-with\", \"$key\", \"up/\"], " + condition,
                Instant.now().plusSeconds(3600));
        fields.put("key", "up/${filename}");
        return fields;
    }

    private void allow(String allowedOrigin, String... methods) {
        var rule = new CorsRule(null, List.of(allowedOrigin), List.of(methods), List.of("*"), List.of("ETag"), 0);
        gateway.bean(Buckets.class).set("photos", CorsRules.SETTING, new CorsRules(List.of(rule)));
    }

    private String fetch(String url, Map<String, ?> request) {
        return (String) browser.driver.executeAsyncScript(FETCH, url, request);
    }
}
