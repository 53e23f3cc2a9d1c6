package dev.cutset.port;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.cutset.backend.IoSettings;
import dev.cutset.backend.node.NodeClient;
import dev.cutset.backend.node.NodeKind;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.PemFiles;
import dev.cutset.testing.Programs;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** On a node's port, which is set up as a gateway's S3 port is. */
class CertificateRenewalTest {
    private static final IoSettings IO = new IoSettings(Gateway.PATIENCE, Gateway.PATIENCE, Gateway.PATIENCE);

    @TempDir
    Path folder;

    private PemFiles first;
    private PemFiles second;
    private PemFiles served;

    @BeforeEach
    void issue() throws Exception {
        first = PemFiles.issue(folder, "first");
        second = PemFiles.issue(folder, "second");
        served = new PemFiles(folder.resolve("served.crt"), folder.resolve("served.key"));
        first.overwrite(served);
    }

    @Test
    void aHalfDoneRenewalChangesNothingAndAWholeOneReachesCallersToo() throws IOException {
        List<String> settings = new ArrayList<>(served.asBundle("cluster"));
        settings.addAll(List.of("server.ssl.bundle=cluster", "cutset.node.ssl-bundle=cluster"));
        try (TestNode node = new TestNode(folder, List.of("d1"), settings.toArray(String[]::new))) {
            NodeClient caller = node.context().getBean(NodeKind.class).client();

            Files.writeString(
                    served.certificate(), Files.readString(second.certificate()).substring(0, 200));
            assertServedAfterALook(node, first);
            Files.delete(served.certificate());
            assertServedAfterALook(node, first);
            Files.copy(second.certificate(), served.certificate());
            assertServedAfterALook(node, first);

            second.overwrite(served);
            assertServedAfterALook(node, second);
            DiskAddress disk = DiskAddress.parse("https://127.0.0.1:" + node.port() + "/d1");
            assertThatCode(caller.backend(disk, IO)::probe).doesNotThrowAnyException();
        }
    }

    @Test
    void filesThatAreNamedWithoutABundleMayBeLinksThatAreSwapped() throws IOException {
        PemFiles links = new PemFiles(
                Files.createSymbolicLink(folder.resolve("live.crt"), first.certificate()),
                Files.createSymbolicLink(folder.resolve("live.key"), first.key()));
        try (TestNode node = new TestNode(
                folder,
                List.of("d1"),
                "server.ssl.certificate=" + links.certificate(),
                "server.ssl.certificate-private-key=" + links.key())) {
            assertServedAfterALook(node, first);

            Files.delete(links.certificate());
            Files.delete(links.key());
            Files.createSymbolicLink(links.certificate(), second.certificate());
            Files.createSymbolicLink(links.key(), second.key());

            assertServedAfterALook(node, second);
        }
    }

    @Test
    void aKeyStoreIsRenewedToo() throws Exception {
        Path store = folder.resolve("keys.p12");
        export(first, store);
        String bundle = "spring.ssl.bundle.jks.node.keystore.";
        try (TestNode node = new TestNode(
                folder,
                List.of("d1"),
                "server.ssl.bundle=node",
                bundle + "location=" + store,
                bundle + "password=password")) {
            assertServedAfterALook(node, first);
            export(second, store);
            assertServedAfterALook(node, second);
        }
    }

    private static void export(PemFiles files, Path store) throws Exception {
        String request = " pkcs12 -export -passout pass:password -in %s -inkey %s -out %s"
                .formatted(files.certificate(), files.key(), store);
        assertThat(new ProcessBuilder((Programs.require("openssl") + request).split(" ", -1))
                        .start()
                        .waitFor())
                .isZero();
    }

    private static void assertServedAfterALook(TestNode node, PemFiles expected) throws IOException {
        node.context().getBean(CertificateRenewal.class).step();
        assertThat(expected.isServedOn(node.port())).isTrue();
    }
}
