package dev.cutset.node;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.TestCore;
import dev.cutset.backend.IoSettings;
import dev.cutset.backend.node.NodeClient;
import dev.cutset.backend.node.NodeKind;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.backend.node.wire.NodeSecret;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Programs;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.ssl.SslBundles;

/** The settings of docs/nodes.md, with a certificate for 127.0.0.1. */
class NodeTlsTest {
    private static final List<String> DISKS = List.of("d1", "d2", "d3", "d4", "d5");
    private static final IoSettings IO = new IoSettings(Gateway.PATIENCE, Gateway.PATIENCE, Gateway.PATIENCE);

    @TempDir
    static Path folder;

    private static TestNode node;

    @BeforeAll
    static void start() throws IOException, InterruptedException {
        String request = " req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=node"
                + " -addext subjectAltName=IP:127.0.0.1 -keyout node.key -out node.crt";
        Process openssl = new ProcessBuilder((Programs.require("openssl") + request).split(" "))
                .directory(folder.toFile())
                .start();
        assertThat(openssl.waitFor()).isZero();
        node = new TestNode(
                folder,
                DISKS,
                "server.ssl.bundle=cluster",
                "cutset.node.ssl-bundle=cluster",
                "spring.ssl.bundle.pem.cluster.keystore.certificate=" + folder.resolve("node.crt"),
                "spring.ssl.bundle.pem.cluster.keystore.private-key=" + folder.resolve("node.key"),
                "spring.ssl.bundle.pem.cluster.truststore.certificate=" + folder.resolve("node.crt"));
    }

    @AfterAll
    static void stop() {
        if (node != null) {
            node.close();
        }
    }

    @Test
    void gatewaysAndNewcomersCallNodesOverTls() throws IOException {
        String[] settings = Stream.concat(
                        DISKS.stream().map(disk -> "cutset.backends." + disk + ".url=" + url("127.0.0.1", disk)),
                        Stream.of(TestNode.SECRET_SETTING, "cutset.node.ssl-bundle=cluster"))
                .toArray(String[]::new);
        SslBundles bundles = node.context().getBean(SslBundles.class);
        try (TestCore core = new TestCore(
                folder.resolve("data"),
                new TestClock(),
                beans -> beans.registerBean(SslBundles.class, () -> bundles),
                settings)) {
            byte[] content = Samples.bytes(1, 5 * MIB);
            core.bucket("bucket", "diagonal(4,2,3,1)");
            core.put("bucket", "key", content);
            core.bean(BackendOrders.class).fail(core.backendOf(core.blob("bucket", "key"), 0));
            core.settle();

            LedgerRow repair =
                    core.catalog().repairs().newest(null, Long.MAX_VALUE, 1).getFirst();
            assertThat(repair.problem()).isNull();
            assertThat(repair.figures().moved()).isEqualTo(repair.figures().bound());
            assertThat(repair.figures().forwarded()).isZero();
            assertThat(core.get("bucket", "key")).isEqualTo(content);
        }
    }

    @Test
    void aCertificateThatIsNotTrustedIsRefused() throws Exception {
        try (NodeClient client =
                new NodeClient(new NodeSecret(TestNode.SECRET), SSLContext.getDefault(), IO.timeout())) {
            assertThatThrownBy(client.backend(DiskAddress.parse(url("127.0.0.1", "d1")), IO)::probe)
                    .hasCauseInstanceOf(SSLException.class);
        }
    }

    @Test
    void aCertificateForAnotherNameIsRefused() {
        NodeClient client = node.context().getBean(NodeKind.class).client();

        assertThatThrownBy(client.backend(DiskAddress.parse(url("localhost", "d1")), IO)::probe)
                .hasCauseInstanceOf(SSLException.class);
    }

    private static String url(String host, String disk) {
        return "https://" + host + ":" + node.port() + "/" + disk;
    }
}
