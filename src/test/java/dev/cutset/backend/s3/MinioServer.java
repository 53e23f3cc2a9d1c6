package dev.cutset.backend.s3;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.testing.Ports;
import dev.cutset.testing.Programs;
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
final class MinioServer implements AutoCloseable {
    static final String DOMAIN = "store.test";
    static final String ACCESS_KEY = "minio-access-key";
    static final String SECRET_KEY = "minio-secret-key";

    final int port = Ports.free();
    final Path authority;

    private final Path folder;
    private final Process server;

    MinioServer(Path folder) throws IOException, InterruptedException {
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

    void awaitAnswerTo(Runnable request) {
        await().atMost(Duration.ofMinutes(2))
                .failFast(() -> assertThat(server.isAlive()).as(this::output).isTrue())
                .ignoreExceptions()
                .untilAsserted(request::run);
    }

    SslBundle trust() {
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
