package dev.cutset.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static software.amazon.awssdk.core.sync.RequestBody.fromBytes;

import java.net.URI;
import java.nio.file.Path;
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
    void theS3PortTakesAnSslBundle(@TempDir Path folder) throws Exception {
        Path keys = folder.resolve("keys.p12");
        List<String> keytool = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(), "-keystore", keys.toString()));
        keytool.addAll(List.of(
                "-genkeypair -keyalg EC -dname CN=test -ext san=ip:127.0.0.1 -storepass password".split(" ", -1)));
        assertThat(new ProcessBuilder(keytool).start().waitFor()).isZero();

        String bundle = "spring.ssl.bundle.jks.s3.";
        try (S3Endpoint endpoint = new S3Endpoint(
                folder.resolve("data"),
                "server.ssl.bundle=s3",
                "cutset.s3.domain=" + S3Endpoint.DOMAIN,
                bundle + "keystore.location=" + keys.toUri(),
                bundle + "keystore.password=password",
                bundle + "truststore.location=" + keys.toUri(),
                bundle + "truststore.password=password")) {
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
            }
        }
    }
}
