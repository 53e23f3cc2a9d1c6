package dev.cutset.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.pem.PemSslStoreBundle;
import org.springframework.boot.ssl.pem.PemSslStoreDetails;

/** A self-signed certificate for 127.0.0.1, and its key. */
public record PemFiles(Path certificate, Path key) {
    public static PemFiles issue(Path folder, String name) throws IOException, InterruptedException {
        String request = " req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=" + name
                + " -addext subjectAltName=IP:127.0.0.1 -keyout " + name + ".key -out " + name + ".crt";
        Process openssl = new ProcessBuilder((Programs.require("openssl") + request).split(" ", -1))
                .directory(folder.toFile())
                .start();
        assertThat(openssl.waitFor()).isZero();
        return new PemFiles(folder.resolve(name + ".crt"), folder.resolve(name + ".key"));
    }

    /** The settings of a bundle that shows this certificate, and trusts it. */
    public List<String> asBundle(String name) {
        String bundle = "spring.ssl.bundle.pem." + name;
        return List.of(
                bundle + ".keystore.certificate=" + certificate,
                bundle + ".keystore.private-key=" + key,
                bundle + ".truststore.certificate=" + certificate);
    }

    public void overwrite(PemFiles old) throws IOException {
        Files.write(old.certificate, Files.readAllBytes(certificate));
        Files.write(old.key, Files.readAllBytes(key));
    }

    /** Trusts what the file holds now, and nothing else. */
    public SSLContext trust() {
        return SslBundle.of(new PemSslStoreBundle(null, PemSslStoreDetails.forCertificate("file:" + certificate)))
                .createSslContext();
    }

    /** Whether a new connection to this port of the loopback is served with this certificate and its key. */
    public boolean isServedOn(int port) throws IOException {
        try (SSLSocket socket = (SSLSocket) trust().getSocketFactory().createSocket("127.0.0.1", port)) {
            socket.setSoTimeout((int) Gateway.PATIENCE.toMillis());
            socket.startHandshake();
            return true;
        } catch (SSLException refused) {
            return false;
        }
    }
}
