package dev.cutset.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;

/** A throwaway MinIO on the loopback. It speaks TLS under a CA of its own, and also serves buckets as hosts. */
public final class MinioServer implements AutoCloseable {
    public static final String DOMAIN = "store.test";
    public static final String ACCESS_KEY = "minio-access-key";
    public static final String SECRET_KEY = "minio-secret-key";

    public final int port = Ports.free();
    public final Path authority;

    private final Path folder;
    private final Process server;

    public MinioServer(Path folder) throws IOException, InterruptedException {
        Path program = Path.of(System.getenv().getOrDefault("CUTSET_TEST_PROGRAMS", ""), "minio");
        Programs.requireThat(
                program.isAbsolute() && Files.isExecutable(program),
                "minio is not in the folder that CUTSET_TEST_PROGRAMS names");
        this.folder = folder;
        this.authority = folder.resolve("ca.crt");
        Files.createDirectory(folder.resolve("certs"));
        certify("-subj /CN=authority -keyout ca.key -out ca.crt");
        certify("-subj /CN=store -CA ca.crt -CAkey ca.key -addext basicConstraints=CA:FALSE"
                + " -addext subjectAltName=IP:127.0.0.1,DNS:" + DOMAIN + ",DNS:*." + DOMAIN
                + " -keyout certs/private.key -out certs/public.crt");
        ProcessBuilder builder =
                command(program.toString(), "server", "--address=127.0.0.1:" + port, "--certs-dir=certs", "data");
        builder.environment().clear();
        builder.environment()
                .putAll(Map.of(
                        "HOME",
                        folder.toString(),
                        "MINIO_ROOT_USER",
                        ACCESS_KEY,
                        "MINIO_ROOT_PASSWORD",
                        SECRET_KEY,
                        "MINIO_DOMAIN",
                        DOMAIN,
                        "MINIO_KMS_SECRET_KEY",
                        "minio-key:" + TestKeys.base64("minio"),
                        "MINIO_UPDATE",
                        "off",
                        "MINIO_BROWSER",
                        "off",
                        "AWS_EC2_METADATA_DISABLED",
                        "true"));
        server = builder.start();
    }

    private void certify(String arguments) throws IOException, InterruptedException {
        String request = " req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 " + arguments;
        Process openssl =
                command((Programs.require("openssl") + request).split(" ", -1)).start();
        assertThat(openssl.waitFor()).as(this::output).isZero();
    }

    private ProcessBuilder command(String... words) {
        return new ProcessBuilder(words)
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(
                        ProcessBuilder.Redirect.appendTo(folder.resolve("log").toFile()));
    }

    public void awaitAnswerTo(Runnable request) {
        await().atMost(Duration.ofMinutes(2))
                .failFast(() -> assertThat(server.isAlive()).as(this::output).isTrue())
                .ignoreExceptions()
                .untilAsserted(request::run);
    }

    public String url() {
        return "https://127.0.0.1:" + port;
    }

    /** Runs mc, in which this server is the alias {@code m}. */
    public void mc(String arguments) throws IOException, InterruptedException {
        ProcessBuilder builder = command((Programs.requireCurrent("mc") + " " + arguments).split(" ", -1));
        builder.environment().clear();
        builder.environment()
                .putAll(Map.of(
                        "HOME",
                        folder.toString(),
                        "PATH",
                        "/usr/bin:/bin",
                        "MC_UPDATE",
                        "off",
                        "SSL_CERT_FILE",
                        authority.toString(),
                        "MC_HOST_m",
                        url().replace("//", "//" + ACCESS_KEY + ":" + SECRET_KEY + "@")));
        assertThat(builder.start().waitFor()).as(this::output).isZero();
    }

    public SslBundle trust() {
        return SslBundle.of(new PemSslStoreBundle(
                null, PemSslStoreDetails.forCertificate(authority.toUri().toString())));
    }

    private String output() {
        try {
            return Files.readString(folder.resolve("log"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        server.destroyForcibly().onExit().join();
    }
}
