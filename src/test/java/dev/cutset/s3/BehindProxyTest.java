package dev.cutset.s3;

import static dev.cutset.s3.RawRequest.ACCESS_KEY;
import static dev.cutset.s3.RawRequest.SECRET_KEY;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.testing.Nginx;
import dev.cutset.testing.PemFiles;
import java.io.IOException;
import java.net.CookieManager;
import java.net.HttpCookie;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A gateway as it runs on Kubernetes, behind an nginx that ends TLS. Only 127.0.0.1 counts as a proxy. */
class BehindProxyTest {
    private static final byte[] LARGE = S3Endpoint.randomBytes(9 << 20);
    private static final String AWKWARD_KEY = "a//../b+c d%2F;é";
    private static final String AWS = "current-aws --endpoint-url URL ";

    @TempDir
    static Path folder;

    private static S3Endpoint endpoint;
    private static PemFiles tls;
    private static Nginx nginx;

    private final String bucket = endpoint.newBucket();

    @BeforeAll
    static void start() throws Exception {
        tls = PemFiles.issue(folder, "proxy");
        endpoint = new S3Endpoint(
                folder.resolve("data"),
                "spring.main.cloud-platform=kubernetes",
                "cutset.trusted-proxies=10.0.0.0/8,127.0.0.1");
    }

    @AfterAll
    static void stop() {
        if (nginx != null) {
            nginx.close();
        }
        if (endpoint != null) {
            endpoint.close();
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            x-forwarded-port   | 443
            x-forwarded-port   | not a port
            x-forwarded-host   | other.example.com:8443
            x-forwarded-server | other.example.com
            x-forwarded-proto  | https
            forwarded          | for=10.1.1.1;host=other.example.com;proto=https
            """)
    void noForwardedHeaderChangesTheHostThatWasSigned(String header, String value) {
        for (String host : List.of("s3.example.com", "S3.example.com:443", "s3.example.com:80")) {
            RawRequest list =
                    RawRequest.of("GET", "/" + bucket).with("host", host).signed();
            assertThat(endpoint.send(list.with(header, value)).outcome())
                    .as(host)
                    .isEqualTo("200");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            127.0.0.1 | x-forwarded-proto | https                                       | https
            127.0.0.1 | x-forwarded-proto | HTTPS, http                                 | https
            127.0.0.1 | x-forwarded-proto | javascript                                  | http
            127.0.0.1 | forwarded         | for="[::1]:4";Proto="https", for=10.0.0.1   | https
            127.0.0.1 | forwarded         | for=10.0.0.2, proto=https                   | http
            127.0.0.2 | x-forwarded-proto | https                                       | http
            127.0.0.2 | forwarded         | proto=https                                 | http
            """)
    void onlyATrustedProxyTellsTheScheme(String sender, String header, String value, String scheme) throws IOException {
        String path = "/" + bucket + "/key";
        String upload = path + "?uploadId="
                + endpoint.send(RawRequest.of("POST", path + "?uploads"))
                        .all("UploadId")
                        .getFirst();
        String etag = endpoint.send(RawRequest.put(upload + "&partNumber=1", "text"))
                .headers()
                .get("etag");
        RawRequest complete = RawRequest.of("POST", upload)
                .withBody("<CompleteMultipartUpload><Part><PartNumber>1</PartNumber><ETag>" + etag
                        + "</ETag></Part></CompleteMultipartUpload>")
                .with("host", "s3.example.com")
                .signed();

        assertThat(sendFrom(sender, endpoint.url(), complete.with(header, value))
                        .all("Location"))
                .containsExactly(scheme + "://s3.example.com" + path);

        RawRequest page =
                RawRequest.of("GET", "/buckets").with("accept", "text/html").with(header, value);
        Map<String, String> reply = sendFrom(
                        sender, URI.create(endpoint.gateway().adminUrl()), page)
                .headers();
        assertThat(reply).containsEntry("location", "/login");
        assertThat(reply.get("set-cookie").contains("Secure")).isEqualTo(scheme.equals("https"));
    }

    @Test
    void theCurrentAwsCliCopiesAndItsCrtClientDownloads() throws Exception {
        ClientShell shell = shell();
        Path tree = Files.createDirectories(folder.resolve("aws"));
        Map<String, byte[]> files = Map.of("empty", new byte[0], "a+b c", S3Endpoint.randomBytes(100), "large", LARGE);
        for (Map.Entry<String, byte[]> file : files.entrySet()) {
            Files.write(tree.resolve(file.getKey()), file.getValue());
        }
        Path back = Files.createDirectories(folder.resolve("crt"));

        shell.run(AWS + "s3 sync . s3://BUCKET/up", bucket, tree);
        shell.run(
                AWS + "s3 cp --recursive s3://BUCKET/up s3://BUCKET/copy --storage-class REDUCED_REDUNDANCY",
                bucket,
                tree);
        shell.run(AWS + "s3 mv --recursive s3://BUCKET/copy s3://BUCKET/moved --copy-props all", bucket, tree);
        shell.run(AWS + "--profile crt s3 sync s3://BUCKET/moved .", bucket, back);

        files.forEach((name, content) -> assertThat(back.resolve(name)).hasBinaryContent(content));
        assertThat(endpoint.keys(bucket)).hasSize(2 * files.size()).noneMatch(key -> key.startsWith("copy/"));
    }

    @Test
    void mcDoesItsEverydayWork() throws Exception {
        ClientShell shell = shell();
        Path here = Files.createDirectories(folder.resolve("mc"));
        Files.write(here.resolve("large"), LARGE);
        Files.writeString(here.resolve("small"), "text");

        shell.run(
                "current-mc cp --preserve --tags a=b --storage-class REDUCED_REDUNDANCY small cutset/BUCKET/small",
                bucket,
                here);
        shell.run("current-mc pipe --part-size 5MiB cutset/BUCKET/piped <large", bucket, here);
        shell.run("current-mc mv cutset/BUCKET/piped cutset/BUCKET/dir/moved", bucket, here);

        assertThat(endpoint.read(bucket, "dir/moved")).isEqualTo(LARGE);
        assertThat(shell.run("current-mc cat cutset/BUCKET/small", bucket, here))
                .isEqualTo("text");
        assertThat(shell.run("current-mc tag list --json cutset/BUCKET/small", bucket, here))
                .contains("\"a\":\"b\"");
        assertThat(shell.run("current-mc stat cutset/BUCKET/small", bucket, here))
                .contains("4 B");
        assertThat(shell.run("current-mc ls --recursive cutset/BUCKET", bucket, here))
                .contains("dir/moved", "REDUCED_REDUNDANCY small")
                .doesNotContain("piped");
        shell.run("current-mc rb --force cutset/BUCKET", bucket, here);
        assertThat(endpoint.send(RawRequest.of("HEAD", "/" + bucket)).status()).isEqualTo(404);
    }

    @Test
    void curlStreamsABodyOfUnknownSize() throws Exception {
        Files.write(folder.resolve("stream"), LARGE);

        shell().run(
                        "curl --silent --show-error --fail-with-body -u " + ACCESS_KEY + ":" + SECRET_KEY
                                + " -T - URL/BUCKET/key <stream",
                        bucket,
                        folder);

        assertThat(endpoint.read(bucket, "key")).isEqualTo(LARGE);
    }

    @Test
    void whatIsSignedSurvivesTheProxy() throws IOException {
        URI proxy = URI.create(nginx().s3Url());
        RawRequest put = RawRequest.put("/" + bucket + "/" + PercentCoding.encodePath(AWKWARD_KEY), "text")
                .with("host", "s3.example.com")
                .with("x-amz-meta-under_score", "kept");

        try (RawConnection wire =
                new RawConnection(tls.trust().getSocketFactory().createSocket(proxy.getHost(), proxy.getPort()))) {
            assertThat(wire.exchange(put.signed()).outcome()).isEqualTo("200");
        }
        assertThat(endpoint.sdk()
                        .headObject(r -> r.bucket(bucket).key(AWKWARD_KEY))
                        .metadata())
                .containsEntry("under_score", "kept");
    }

    @Test
    void aLoginStaysOnTheProxysAddressAndGetsASecureCookie() throws Exception {
        URI dashboard = URI.create(nginx().adminUrl());
        CookieManager cookies = new CookieManager();
        try (HttpClient browser = HttpClient.newBuilder()
                .sslContext(tls.trust())
                .cookieHandler(cookies)
                .followRedirects(HttpClient.Redirect.ALWAYS)
                .build()) {
            HttpResponse<String> login = browser.send(
                    HttpRequest.newBuilder(dashboard.resolve("/buckets"))
                            .header("Accept", "text/html")
                            .build(),
                    BodyHandlers.ofString());
            assertThat(login.uri()).isEqualTo(dashboard.resolve("/login"));
            String token = login.body().replaceFirst("(?s).*name=\"_csrf\" value=\"([^\"]+)\".*", "$1");

            HttpResponse<String> page = browser.send(
                    HttpRequest.newBuilder(login.uri())
                            .header("Content-Type", "application/x-www-form-urlencoded")
                            .POST(BodyPublishers.ofString(
                                    "username=" + ACCESS_KEY + "&password=" + SECRET_KEY + "&_csrf=" + token))
                            .build(),
                    BodyHandlers.ofString());

            assertThat(page.uri().toString()).startsWith(dashboard + "/buckets");
            assertThat(page.body()).contains(bucket);
            assertThat(cookies.getCookieStore().getCookies()).singleElement().matches(HttpCookie::getSecure);
            assertThat(browser.send(
                                    HttpRequest.newBuilder(dashboard.resolve("/actuator/prometheus"))
                                            .build(),
                                    BodyHandlers.discarding())
                            .statusCode())
                    .as("a scrape through the proxy is not one from this machine")
                    .isEqualTo(401);
        }
    }

    /** Started at its first use, so that the other tests run without it. */
    private static Nginx nginx() throws IOException {
        if (nginx == null) {
            nginx = Nginx.before(endpoint.gateway(), tls, folder.resolve("nginx"));
        }
        return nginx;
    }

    private static ClientShell shell() throws IOException {
        return new ClientShell(folder.resolve("home"), URI.create(nginx().s3Url())).trusting(tls.certificate());
    }

    private static RawConnection.Answer sendFrom(String sender, URI server, RawRequest request) throws IOException {
        try (RawConnection wire =
                new RawConnection(new Socket(server.getHost(), server.getPort(), InetAddress.ofLiteral(sender), 0))) {
            return wire.exchange(request);
        }
    }
}
