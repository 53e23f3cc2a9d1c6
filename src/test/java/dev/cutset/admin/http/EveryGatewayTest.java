package dev.cutset.admin.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.s3.RawRequest;
import dev.cutset.s3.Refusals;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.TestGateway;
import dev.cutset.testing.Zones;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;
import software.amazon.awssdk.auth.credentials.StaticCredentialsProvider;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;

/** What one gateway hands out holds on another, with which it shares PostgreSQL and the root keys. */
class EveryGatewayTest {
    @TempDir
    static Path folder;

    private static TestGateway one;
    private static TestGateway two;

    @BeforeAll
    static void start() throws Exception {
        String[] settings = Stream.concat(
                        Stream.of(Postgres.shared().newDatabase().settings(Zones.backends(folder, "a1 b1 c1"))),
                        Stream.of("name=archive", "same-site=strict", "secure=true")
                                .map("server.servlet.session.cookie."::concat))
                .toArray(String[]::new);
        one = new TestGateway(folder.resolve("one"), settings);
        two = new TestGateway(folder.resolve("two"), settings);
        one.api("PUT", "/buckets/shared", "{}");
    }

    @AfterAll
    static void stop() {
        Stream.of(one, two).filter(Objects::nonNull).forEach(TestGateway::close);
    }

    @Test
    void aLoginItsFormsAndItsLogout() {
        String cookie = logIn();
        String token = between(
                "name=\"_csrf\" value=\"",
                "\"",
                get(two, "/buckets/shared/quota", cookie).body());

        assertThat(post(one, "/buckets/shared/quota", cookie, "size=1GB&_csrf=" + token)
                        .statusCode())
                .isEqualTo(302);
        assertThat(get(two, "/buckets/shared/quota", cookie).body()).contains(DisplayFormat.bytes(1L << 30));

        String flash = cookieIn(
                post(one, "/buckets/shared/access/block", cookie, "blocked=true&_csrf=" + token), "archive-flash");
        assertThat(get(two, "/buckets/shared/access", cookie + "; " + flash).body())
                .contains("Blocked all public access.");
        assertThat(get(two, "/buckets/shared/access", logIn() + "; " + flash).body())
                .contains("Lift the block")
                .doesNotContain("Blocked all public access.");

        post(two, "/logout", cookie, "");
        assertThat(get(one, "/buckets", cookie).headers().firstValue("location"))
                .hasValue("/login");
    }

    @Test
    void aSessionUntilItsUserIsDisabled() {
        one.api("PUT", "/users/catalog", "{\"policies\": [\"readonly\"]}");
        one.api("POST", "/users/catalog/keys", "{\"accessKey\": \"catalog-key\", \"secretKey\": \"catalog-secret\"}");
        String basic = RawRequest.of("POST", "/")
                .basic("catalog-key", "catalog-secret")
                .headers()
                .get("authorization");
        String issued = Gateway.send(
                        HttpRequest.newBuilder(URI.create(one.s3Url()))
                                .header("Authorization", basic)
                                .POST(BodyPublishers.ofString("Action=AssumeRole")),
                        BodyHandlers.ofString())
                .body();
        var session = AwsSessionCredentials.create(
                between("<AccessKeyId>", "<", issued),
                between("<SecretAccessKey>", "<", issued),
                between("<SessionToken>", "<", issued));

        try (S3Client client = S3Client.builder()
                .endpointOverride(URI.create(two.s3Url()))
                .region(Region.US_EAST_1)
                .credentialsProvider(StaticCredentialsProvider.create(session))
                .build()) {
            assertThat(client.listObjectsV2(r -> r.bucket("shared")).name()).isEqualTo("shared");
            one.api("PUT", "/users/catalog", "{\"enabled\": false}");
            await().atMost(Gateway.PATIENCE)
                    .untilAsserted(() -> Refusals.assertRefused(
                            "InvalidToken", () -> client.listObjectsV2(r -> r.bucket("shared"))));
        }
    }

    @Test
    void aLoginFollowsTheSettingsOfTheSessionsCookie() {
        assertThat(answerToLogin().headers().allValues("set-cookie"))
                .anySatisfy(cookie -> assertThat(cookie)
                        .startsWith("archive-login=")
                        .contains("Secure", "HttpOnly", "SameSite=Strict"));
    }

    private static HttpResponse<String> answerToLogin() {
        return post(one, "/login", "a=b", "username=" + Gateway.ACCESS_KEY + "&password=" + Gateway.SECRET_KEY);
    }

    private static String logIn() {
        return cookieIn(answerToLogin(), "archive-login");
    }

    private static String cookieIn(HttpResponse<String> answer, String name) {
        return answer.headers().allValues("set-cookie").stream()
                .filter(set -> set.startsWith(name + "="))
                .findFirst()
                .orElseThrow()
                .split(";", 2)[0];
    }

    private static String between(String before, String after, String text) {
        assertThat(text).contains(before);
        int start = text.indexOf(before) + before.length();
        return text.substring(start, text.indexOf(after, start));
    }

    private static HttpResponse<String> get(Gateway gateway, String path, String cookie) {
        return Gateway.send(
                HttpRequest.newBuilder(URI.create(gateway.adminUrl() + path)).header("Cookie", cookie),
                BodyHandlers.ofString());
    }

    private static HttpResponse<String> post(Gateway gateway, String path, String cookie, String form) {
        return Gateway.send(
                HttpRequest.newBuilder(URI.create(gateway.adminUrl() + path))
                        .headers("Cookie", cookie, "Content-Type", "application/x-www-form-urlencoded")
                        .POST(BodyPublishers.ofString(form)),
                BodyHandlers.ofString());
    }
}
