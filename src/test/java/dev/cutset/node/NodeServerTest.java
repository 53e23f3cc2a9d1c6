package dev.cutset.node;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.backend.Backend;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.IoSettings;
import dev.cutset.backend.node.NodeClient;
import dev.cutset.backend.node.NodeKind;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.backend.node.wire.NodeSecret;
import dev.cutset.chore.StartRefusedException;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.TestClock;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import javax.net.ssl.SSLContext;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.jetty.JettyWebServer;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.security.web.SecurityFilterChain;

/** What a node refuses, and what it clears away. */
class NodeServerTest {
    private static final String AUTHORIZATION = new NodeSecret(TestNode.SECRET).authorization();
    private static final IoSettings IO = new IoSettings(Gateway.PATIENCE, Gateway.PATIENCE, Gateway.PATIENCE);
    private static final TestClock CLOCK = new TestClock();

    @TempDir
    static Path folder;

    private static TestNode node;

    @BeforeAll
    static void start() throws IOException {
        node = new TestNode(folder, List.of("a", "b"), CLOCK, "cutset.node.also-accept=the next secret");
        disk("a").format(new IdentityMarker(new UUID(1, 1), 1, "a"));
    }

    @AfterAll
    static void stop() {
        node.close();
    }

    @Test
    void hasOnePortAndNoDatabase() {
        var server = (JettyWebServer) ((WebServerApplicationContext) node.context()).getWebServer();

        assertThat(server.getServer().getConnectors()).hasSize(1);
        assertThat(node.context().getBeanNamesForType(DataSource.class)).isEmpty();
        assertThat(node.context().getBeanNamesForType(SecurityFilterChain.class))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "cutset.node.secret, cutset.node.secret is not set",
        "cutset.node.disks, A node needs a disk",
    })
    void doesNotStartWithout(String setting, String message) {
        List<String> arguments = new ArrayList<>(TestNode.arguments(folder, List.of("a"), "logging.level.org=off"));
        arguments.removeIf(argument -> argument.startsWith("--" + setting));

        assertThatThrownBy(() -> TestNode.start(arguments, CLOCK))
                .rootCause()
                .isInstanceOf(StartRefusedException.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/", "/actuator/prometheus", "/v1/a/probe", "/v1/a/repair-start", "/v2/c/other"})
    void everyRequestNeedsTheSecret(String path) {
        for (String authorization : List.of("", "Bearer", "Bearer " + TestNode.SECRET, AUTHORIZATION + "0")) {
            assertThat(send("GET", path, authorization).statusCode()).isEqualTo(401);
            assertThat(send("POST", path, authorization).statusCode()).isEqualTo(401);
        }
    }

    @Test
    void aHealthCheckNeedsNoSecretAndFailsOnlyWhenNoDiskAnswers(@TempDir Path broken) throws IOException {
        try (TestNode own = new TestNode(broken, List.of("a", "b"))) {
            Function<String, HttpResponse<String>> get = path -> Gateway.send(
                    HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + own.port() + path)),
                    BodyHandlers.ofString());
            for (String disk : List.of("a", "b")) {
                assertThat(get.apply("/actuator/health/readiness").body()).isEqualTo("{\"status\":\"UP\"}");
                Files.createDirectories(broken.resolve(disk).resolve("cutset-backend")); // a marker that cannot be read
            }

            await().untilAsserted(() -> assertThat(
                            get.apply("/actuator/health/readiness").statusCode())
                    .isEqualTo(503));
            assertThat(get.apply("/minio/health/ready").statusCode()).isEqualTo(503);
            assertThat(get.apply("/actuator/health/liveness").statusCode()).isEqualTo(200);
        }
    }

    @Test
    void whileTheSecretIsChangedAGatewayMaySendEither() throws Exception {
        for (String secret : List.of(TestNode.SECRET, "the next secret")) {
            try (NodeClient gateway = new NodeClient(new NodeSecret(secret), SSLContext.getDefault(), IO.timeout())) {
                assertThat(gateway.backend(DiskAddress.parse(node.url("a")), IO)
                                .probe()
                                .toString())
                        .contains(new UUID(1, 1).toString());
            }
        }
    }

    @Test
    void aGatewayWithAnotherSecretIsToldSo() throws Exception {
        try (NodeClient stranger = new NodeClient(new NodeSecret("another"), SSLContext.getDefault(), IO.timeout())) {
            assertThatThrownBy(stranger.backend(DiskAddress.parse(node.url("a")), IO)::probe)
                    .hasMessageContaining("cutset.node.secret must be the same");
        }
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "POST|/v2/a/probe|400|protocol version 1, and the request has version 2",
                "POST|/v1/c/probe|404|no disk c. It has a, b.",
                "POST|/v1/a/erase|404|no operation erase",
                "POST|/v1/a/probe|400|it ends too soon",
                "POST|/v1/a/../b/probe|404|serves only",
                "POST|/v1/a/probe?file=x|404|serves only",
                "GET|/v1/a/cutset-backend|404|serves only"
            })
    void aRefusalNamesItsCause(String method, String path, int status, String cause) {
        HttpResponse<String> reply = send(method, path, AUTHORIZATION);

        assertThat(reply.statusCode()).isEqualTo(status);
        assertThat(reply.body()).contains(cause);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "http://host:9101",
                "http://host:9101/a/b",
                "http://host:9101/..",
                "http://host:99999/a",
                "http://user:word@host/a",
                "http://host/a?b",
                "http:a",
                "file:/a"
            })
    void anAddressIsANodeAndOneDisk(String url) {
        assertThatThrownBy(() -> DiskAddress.parse(url)).hasMessageContaining("http://host:9101/disk1");
    }

    @Test
    void aDiskWithTooManyRequestsStillAnswersProbesAndHoldsUpNoOther() throws IOException {
        ServedDisk busy = node.context().getBean(ServedDisks.class).find("a").orElseThrow();
        int taken = busy.requests().drainPermits();
        try {
            assertThatThrownBy(() -> disk("a").list(null, 1)).hasMessageContaining("too many requests");
            assertThat(disk("a").probe().marker()).isNotNull();
            assertThat(disk("b").list(null, 1)).isEmpty();
        } finally {
            busy.requests().release(taken);
        }
    }

    @Test
    void theUnfinishedShardOfADeadGatewayIsDropped() throws IOException {
        UnfinishedShards uploads = node.context()
                .getBean(ServedDisks.class)
                .find("a")
                .orElseThrow()
                .uploads();
        ShardSink sink = disk("a").create(new ShardId(new UUID(1, 2), 0, 0));
        sink.write(MemorySegment.ofArray(new byte[MIB]));
        uploads.dropIdle();
        assertThat(folder.resolve("a/tmp")).isNotEmptyDirectory();

        CLOCK.advance(UnfinishedShards.MAX_IDLE.plusSeconds(1));
        uploads.dropIdle();

        assertThat(folder.resolve("a/tmp")).isEmptyDirectory();
        assertThatThrownBy(sink::commit).hasMessageContaining("no longer has the start of the shard");
    }

    private static Backend disk(String name) {
        return node.context().getBean(NodeKind.class).client().backend(DiskAddress.parse(node.url(name)), IO);
    }

    private static HttpResponse<String> send(String method, String path, String authorization) {
        var request = HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + node.port() + path))
                .method(method, BodyPublishers.noBody());
        return Gateway.send(
                authorization.isEmpty() ? request : request.header("Authorization", authorization),
                BodyHandlers.ofString());
    }
}
