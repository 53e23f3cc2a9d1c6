package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static software.amazon.awssdk.core.sync.RequestBody.fromBytes;

import dev.cutset.testing.PemFiles;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.SSLSocketFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import software.amazon.awssdk.http.apache5.Apache5HttpClient;
import software.amazon.awssdk.regions.Region;
import software.amazon.awssdk.services.s3.S3Client;

class TlsTest {
    @Test
    void thePortsTakeAnSslBundleAndItsRenewal(@TempDir Path folder) throws Exception {
        PemFiles served = PemFiles.issue(folder, "first");
        List<String> settings = new ArrayList<>(served.asBundle("s3"));
        settings.addAll(List.of(
                "server.ssl.bundle=s3",
                "cutset.admin.ssl-bundle=s3",
                "cutset.s3.idle-timeout=5m",
                "cutset.s3.domain=" + S3Endpoint.DOMAIN));
        try (S3Endpoint endpoint = new S3Endpoint(folder.resolve("data"), settings.toArray(String[]::new))) {
            SslBundle tls = endpoint.bean(SslBundles.class).getBundle("s3");
            int port = endpoint.url().getPort();
            // Over TLS the SDK sends unsigned chunks with a trailer.
            try (S3Client s3 = S3Client.builder()
                    .endpointOverride(URI.create("https://127.0.0.1:" + port))
                    .region(Region.US_EAST_1)
                    .credentialsProvider(S3Endpoint.provider(RawRequest.ROOT))
                    .httpClientBuilder(
                            Apache5HttpClient.builder().tlsTrustManagersProvider(tls.getManagers()::getTrustManagers))
                    .build()) {
                s3.createBucket(r -> r.bucket("secure"));
                s3.putObject(r -> r.bucket("secure").key("../../key"), fromBytes(S3Endpoint.randomBytes(500_000)));
            }
            SSLSocketFactory sockets = tls.createSslContext().getSocketFactory();
            try (RawConnection wire = new RawConnection(sockets.createSocket("127.0.0.1", port))) {
                RawRequest get = RawRequest.of("GET", "/../../key")
                        .with("host", "secure." + S3Endpoint.DOMAIN)
                        .asRoot();
                assertThat(wire.exchange(get).body()).isEqualTo(S3Endpoint.randomBytes(500_000));

                PemFiles renewed = PemFiles.issue(folder, "second");
                int adminPort = URI.create(endpoint.gateway().adminUrl()).getPort();
                assertThat(renewed.isServedOn(port) || renewed.isServedOn(adminPort))
                        .isFalse();
                renewed.overwrite(served);

                await().atMost(Duration.ofMinutes(1))
                        .pollInterval(Duration.ofSeconds(1))
                        .until(() -> renewed.isServedOn(port) && renewed.isServedOn(adminPort));
                assertThat(wire.exchange(get).outcome())
                        .as("a connection from before the renewal")
                        .isEqualTo("200");
            }
        }
    }
}
