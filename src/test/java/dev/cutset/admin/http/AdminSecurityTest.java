package dev.cutset.admin.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.testing.Gateway;
import dev.cutset.testing.TestGateway;
import java.io.IOException;
import java.net.CookieManager;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.Base64;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;

/** An admin port set up for other machines: with TLS and a scrape token. */
class AdminSecurityTest {
    private static final String TOKEN = "scrape-token";

    @TempDir
    static Path folder;

    private static TestGateway gateway;
    private static SSLContext trust;

    private final HttpClient browser = HttpClient.newBuilder()
            .sslContext(trust)
            .cookieHandler(new CookieManager())
            .build();

    @BeforeAll
    static void start() throws Exception {
        Path keys = folder.resolve("admin.p12");
        String keytool =
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
        assertThat(new ProcessBuilder(
                                keytool,
                                "-genkeypair",
                                "-keyalg",
                                "EC",
                                "-dname",
                                "CN=cutset",
                                "-ext",
                                "san=ip:127.0.0.1",
                                "-storepass",
                                "password",
                                "-keystore",
                                keys.toString())
                        .start()
                        .waitFor())
                .isZero();
        var trusted = TrustManagerFactory.getInstance("PKIX");
        trusted.init(KeyStore.getInstance(keys.toFile(), "password".toCharArray()));
        trust = SSLContext.getInstance("TLS");
        trust.init(null, trusted.getTrustManagers(), null);
        gateway = new TestGateway(
                folder.resolve("data"),
                "cutset.metrics.token=" + TOKEN,
                "cutset.audit.file=" + folder.resolve("audit.log"),
                "cutset.admin.ssl-bundle=admin",
                "spring.ssl.bundle.jks.admin.keystore.location=file:" + keys,
                "spring.ssl.bundle.jks.admin.keystore.password=password");
    }

    @AfterAll
    static void stop() {
        gateway.close();
    }

    @AfterEach
    void closeBrowser() {
        browser.close();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/",
                "/backends",
                "/buckets",
                "/buckets/any/content?key=k",
                "/repairs",
                "/codes",
                "/keys",
                "/drill"
            })
    void aPageNeedsALoginAndTakesNoBasic(String page) throws Exception {
        var response = send(to(page).header("Authorization", Gateway.BASIC));

        assertThat(response.statusCode()).isEqualTo(302);
        assertThat(response.headers().firstValue("Location").orElseThrow()).endsWith("/login");
    }

    @Test
    void theApiTakesTheRootKeysAloneAndSendsNoChallenge() throws Exception {
        var accepted = send(to("/api/v1/keys")
                .header("Authorization", Gateway.BASIC)
                .POST(BodyPublishers.ofString("{\"buckets\": [\"any\"], \"permission\": \"write\"}")));
        assertThat(accepted.statusCode()).isEqualTo(200);
        assertThat(accepted.headers().firstValue("Set-Cookie")).isEmpty();
        var key = Gateway.json(accepted);
        String limited =
                key.get("accessKey").asString() + ":" + key.get("secretKey").asString();
        logIn(Gateway.SECRET_KEY);

        for (String authorization :
                new String[] {"None", "Basic ???", basic(limited), basic(Gateway.ACCESS_KEY + ":"), "Bearer " + TOKEN
                }) {
            var refused = send(to("/api/v1/status").header("Authorization", authorization));
            assertThat(refused.statusCode()).as(authorization).isEqualTo(401);
            assertThat(refused.headers().firstValue("WWW-Authenticate")).isEmpty();
            assertThat(Gateway.json(refused).get("detail").asString()).contains("Basic");
        }
    }

    @Test
    void aLoginGivesAFreshGuardedCookieAndPagesHaveAContentPolicy() throws Exception {
        assertThat(logIn("wrong").headers().firstValue("Location").orElseThrow())
                .endsWith("/login?error");
        assertThat(send(to("/")).statusCode()).isEqualTo(302);

        assertThat(logIn(Gateway.SECRET_KEY).headers().firstValue("Set-Cookie").orElseThrow())
                .contains("HttpOnly", "Secure", "SameSite=Lax");
        var page = send(to("/"));
        assertThat(page.statusCode()).isEqualTo(200);
        assertThat(page.headers().firstValue("Content-Security-Policy").orElseThrow())
                .contains("default-src 'none'", "frame-ancestors 'none'")
                .doesNotContain("unsafe");
    }

    @Test
    void aSessionChangesNothingWithoutItsCsrfToken() throws Exception {
        logIn(Gateway.SECRET_KEY);
        assertThat(post("/repairs/pause", "").statusCode()).isEqualTo(403);
        String page = send(to("/repairs")).body();
        assertThat(page).doesNotContain("Repair is paused");

        assertThat(post("/repairs/pause", "_csrf=" + tokenIn(page)).statusCode())
                .isEqualTo(302);
        assertThat(send(to("/repairs")).body()).contains("Repair is paused");
    }

    @Test
    void aRefreshThatOvertakesTheRedirectDoesNotTakeTheNewKeysSecret() throws Exception {
        logIn(Gateway.SECRET_KEY);
        post(
                "/keys",
                "bucket=any&permission=read&_csrf=" + tokenIn(send(to("/keys")).body()));

        assertThat(send(to("/keys").header("HX-Request", "true")).body()).doesNotContain("AWS_SECRET_ACCESS_KEY=");
        assertThat(send(to("/keys")).body()).contains("AWS_SECRET_ACCESS_KEY=");
    }

    @Test
    void aRefreshWithoutASessionReloadsThePageInsteadOfPastingTheLoginIntoIt() throws Exception {
        var response = send(to("/").header("HX-Request", "true"));

        assertThat(response.statusCode()).isEqualTo(401);
        assertThat(response.headers().firstValue("HX-Refresh")).hasValue("true");
    }

    @Test
    void withATokenEvenLoopbackNeedsItOrTheRootKeysToScrape() throws Exception {
        assertThat(statusOf("/actuator/prometheus", "Bearer " + TOKEN)).isEqualTo(200);
        assertThat(statusOf("/actuator/prometheus", Gateway.BASIC)).isEqualTo(200);
        assertThat(statusOf("/actuator/prometheus", "Bearer " + TOKEN + "x")).isEqualTo(401);
        assertThat(send(to("/actuator/prometheus")).statusCode()).isEqualTo(401);
        assertThat(send(to("/actuator/health")).body()).contains("\"UP\"");
        assertThat(statusOf("/actuator/env", Gateway.BASIC)).isEqualTo(404);
    }

    @Test
    void aLoginNeedsNoSessionAndACopyOfItsCookieEndsWithTheLogout() throws Exception {
        assertThat(logIn(Gateway.SECRET_KEY).headers().allValues("Set-Cookie"))
                .singleElement()
                .asString()
                .startsWith("cutset-login=");
        String cookie = logIn(Gateway.SECRET_KEY)
                .headers()
                .firstValue("Set-Cookie")
                .orElseThrow()
                .split(";", 2)[0];
        try (HttpClient other = HttpClient.newBuilder().sslContext(trust).build()) {
            HttpRequest copied = to("/keys").header("Cookie", cookie).build();
            assertThat(other.send(copied, BodyHandlers.discarding()).statusCode())
                    .isEqualTo(200);
            HttpRequest changed =
                    to("/keys").header("Cookie", cookie.replace("=", "=AAAA")).build();
            assertThat(other.send(changed, BodyHandlers.discarding()).statusCode())
                    .isEqualTo(302);

            assertThat(post("/logout", "_csrf=of-a-stale-tab")
                            .headers()
                            .firstValue("Location")
                            .orElseThrow())
                    .endsWith("/login?logout");

            assertThat(other.send(copied, BodyHandlers.discarding()).statusCode())
                    .isEqualTo(302);
        }
    }

    @Test
    void aLoginFormOfAnyAgeWorksAndKeepsTheFormsOfOtherTabsButAnotherSiteCannotSendIt() throws Exception {
        String form = "username=" + Gateway.ACCESS_KEY + "&password=" + Gateway.SECRET_KEY + "&_csrf=stale";
        send(to("/login")
                .header("Sec-Fetch-Site", "same-site")
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(BodyPublishers.ofString(form)));
        assertThat(send(to("/keys?a=b").header("Accept", "text/html")).statusCode())
                .isEqualTo(302);

        assertThat(post("/login", form).headers().firstValue("Location")).hasValue("/keys?a=b");
        String firstTab = tokenIn(send(to("/repairs")).body());
        assertThat(post("/login", form).headers().firstValue("Location")).hasValue("/");
        assertThat(post("/repairs/resume", "_csrf=" + firstTab).headers().firstValue("Location"))
                .hasValue("/repairs");
    }

    @Test
    void wrongSecretsAreSlowedForTheirSenderAlone() throws Exception {
        HttpResponse<String> last = null;
        for (int i = 0; i < 100 && (last == null || last.statusCode() == 401); i++) {
            last = send(to("/api/v1/status")
                    .header("X-Forwarded-For", "192.0.2.7")
                    .header("Authorization", basic(Gateway.ACCESS_KEY + ":guess" + i)));
        }

        assertThat(last.statusCode()).isEqualTo(429);
        assertThat(last.headers().firstValueAsLong("Retry-After").orElseThrow()).isPositive();
        assertThat(statusOf("/api/v1/status", Gateway.BASIC)).isEqualTo(200);
    }

    @Test
    void theAuditLogHasEveryRequestToEitherPortAndNoSecret() throws Exception {
        String swapped = basic(Gateway.SECRET_KEY + ":" + Gateway.ACCESS_KEY);
        send(to("/api/v1/buckets/audited")
                .header("Authorization", Gateway.BASIC)
                .PUT(BodyPublishers.ofString("{}")));
        send(to("/api/v1/buckets/audited").header("Authorization", swapped).DELETE());
        logIn(Gateway.SECRET_KEY);
        send(to("/buckets/audited/content?key=missing"));
        gateway.put("audited/a%20b", new byte[1]);
        String twoKeys =
                "<Delete><Object><Key>gone</Key></Object><Object><Key>kept</Key><VersionId>?</VersionId></Object></Delete>";
        Gateway.send(
                Gateway.asRoot(gateway.s3Url() + "/audited?delete").POST(BodyPublishers.ofString(twoKeys)),
                BodyHandlers.discarding());
        for (String authorization : List.of(swapped, basic(Gateway.ACCESS_KEY + ":wrong"))) {
            Gateway.send(
                    HttpRequest.newBuilder(URI.create(gateway.s3Url() + "/audited/a%20b"))
                            .header("X-Forwarded-For", "198.51.100.1, 192.0.2.9")
                            .header("Authorization", authorization)
                            .DELETE(),
                    BodyHandlers.discarding());
        }

        await().atMost(Gateway.PATIENCE)
                .untilAsserted(() -> assertThat(Files.readAllLines(folder.resolve("audit.log")).stream()
                                .map(JsonMapper.shared()::readTree)
                                .filter(line -> line.get("bucket").asString("").equals("audited"))
                                .map(line -> Stream.of(
                                                "user", "accessKey", "action", "key", "status", "error", "address")
                                        .map(field -> line.hasNonNull(field)
                                                ? line.get(field).asString()
                                                : "-")
                                        .collect(Collectors.joining("|"))))
                        .containsExactlyInAnyOrder(
                                "root|test-access-key|PUT /api/v1/buckets/audited|-|200|-|127.0.0.1",
                                "-|-|DELETE /api/v1/buckets/audited|-|401|-|127.0.0.1",
                                "root|test-access-key|GET /buckets/audited/content|missing|404|-|127.0.0.1",
                                "root|test-access-key|PutObject|a b|200|-|127.0.0.1",
                                "root|test-access-key|DeleteObjects|-|200|-|127.0.0.1",
                                "-|-|DeleteObject|a b|403|InvalidAccessKeyId|192.0.2.9",
                                "-|test-access-key|DeleteObject|a b|403|SignatureDoesNotMatch|192.0.2.9"));
        assertThat(Files.readString(folder.resolve("audit.log")))
                .contains("\"keys\":[\"gone\"],\"refusedKeys\":[\"kept?versionId=?\"]")
                .doesNotContain(Gateway.SECRET_KEY, TOKEN, Gateway.BASIC.substring(6));
    }

    @Test
    void theS3PortServesNoneOfThis() {
        var response = Gateway.send(Gateway.asRoot(gateway.s3Url() + "/api/v1/status"), BodyHandlers.ofString());

        assertThat(response.body()).contains("NoSuchBucket");
    }

    private HttpResponse<String> logIn(String secret) throws Exception {
        String token = tokenIn(send(to("/login")).body());
        return post("/login", "username=" + Gateway.ACCESS_KEY + "&password=" + secret + "&_csrf=" + token);
    }

    private static String tokenIn(String page) {
        Matcher token = Pattern.compile("name=\"_csrf\" value=\"([^\"]+)\"").matcher(page);
        assertThat(token.find()).isTrue();
        return token.group(1);
    }

    private static String basic(String keys) {
        return "Basic " + Base64.getEncoder().encodeToString(keys.getBytes(StandardCharsets.UTF_8));
    }

    private int statusOf(String path, String authorization) throws Exception {
        return send(to(path).header("Authorization", authorization)).statusCode();
    }

    private HttpResponse<String> post(String path, String form) throws Exception {
        return send(to(path).header("Content-Type", "application/x-www-form-urlencoded")
                .POST(BodyPublishers.ofString(form)));
    }

    private static HttpRequest.Builder to(String path) {
        return HttpRequest.newBuilder(URI.create(gateway.adminUrl().replace("http:", "https:") + path))
                .timeout(Gateway.PATIENCE);
    }

    private HttpResponse<String> send(HttpRequest.Builder request) throws IOException, InterruptedException {
        return browser.send(request.build(), BodyHandlers.ofString());
    }
}
