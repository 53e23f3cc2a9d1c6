package dev.cutset.s3;

import static dev.cutset.s3.S3Endpoint.md5Hex;
import static dev.cutset.s3.S3Endpoint.randomBytes;
import static dev.cutset.testing.Gateway.PATIENCE;
import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.s3.RawConnection.Answer;
import dev.cutset.s3.http.RequestLimits;
import dev.cutset.shard.BufferPool;
import dev.cutset.testing.Gateway;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** More slow clients than Jetty has threads, against a pool that holds five stripes. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class CrowdedGatewayTest {
    private static final int UPLOADS = 210;
    private static final int DOWNLOADS = 30;
    private static final byte[] LARGE = randomBytes(9 * MIB);

    private static S3Endpoint endpoint;
    private static Gateway gateway;

    private final List<RawConnection> wires = new ArrayList<>();

    @BeforeAll
    static void start(@TempDir Path data) {
        endpoint = new S3Endpoint(
                data,
                "cutset.s3.max-transfers=" + (UPLOADS + DOWNLOADS),
                "cutset.s3.idle-timeout=10m",
                "cutset.buffers.size=32MB",
                "cutset.buffers.max-wait=2m",
                "spring.lifecycle.timeout-per-shutdown-phase=2m");
        gateway = endpoint.gateway();
        gateway.put("crowd", new byte[0]);
        gateway.put("crowd/large", LARGE);
        gateway.put("crowd/small", randomBytes(2000));
    }

    @AfterEach
    void hangUp() throws IOException {
        for (RawConnection wire : wires) {
            wire.close();
        }
    }

    @AfterAll
    static void stop() {
        endpoint.close();
    }

    @Test
    void slowTransfersAreAllServedAndHoldNeitherBuffersNorThreads() throws IOException {
        byte[] uploaded = randomBytes(300_000);
        for (int i = 0; i < UPLOADS + DOWNLOADS; i++) {
            RawConnection wire = connect(gateway.s3Url());
            if (i < UPLOADS) {
                wire.sendHead(RawRequest.put("/crowd/" + i, uploaded).asRoot());
                wire.sendBody(uploaded, 0, 1000);
            } else {
                wire.sendHead(RawRequest.of("GET", "/crowd/large").asRoot());
            }
        }

        await().atMost(PATIENCE).untilAsserted(() -> {
            assertThat(gateway.metric("cutset_buffers_parked_transfers")).isEqualTo(UPLOADS + DOWNLOADS);
            assertThat(gateway.metric("cutset_buffers_reserved_bytes")).isZero();
            assertThat(gateway.metric("cutset_buffers_spooled_bytes")).isEqualTo(UPLOADS * 1000);
            assertThat(gateway.metric("cutset_buffers_used_bytes"))
                    .isLessThan(gateway.metric("cutset_buffers_capacity_bytes") / 3);
        });
        assertThat(Thread.getAllStackTraces().values())
                .as("platform threads")
                .noneMatch(stack -> Arrays.stream(stack)
                        .anyMatch(frame -> frame.getClassName().endsWith(".ClientWatch")
                                && frame.getMethodName().equals("await")));
        assertThat(gateway.metric("cutset_s3_transfers")).isEqualTo(gateway.metric("cutset_s3_transfers_limit"));
        assertOnlyFurtherTransfersAreRefused();

        for (RawConnection wire : wires.subList(0, UPLOADS)) {
            wire.sendBody(uploaded, 1000, uploaded.length);
            assertThat(wire.receive().headers().get("etag")).contains(md5Hex(uploaded));
        }
        for (RawConnection wire : wires.subList(UPLOADS, UPLOADS + DOWNLOADS)) {
            assertThat(Arrays.mismatch(wire.receive().body(), LARGE)).isEqualTo(-1);
        }
        assertThat(gateway.get("crowd/7")).isEqualTo(uploaded);
        await().atMost(PATIENCE).until(() -> gateway.metric("cutset_s3_transfers") == 0);
        assertThat(gateway.metric("cutset_buffers_refusals_total")).isZero();
        assertThat(gateway.metric("cutset_buffers_waiting")).isZero();
    }

    private static void assertOnlyFurtherTransfersAreRefused() {
        Answer download = endpoint.send(RawRequest.of("GET", "/crowd/large"));
        assertThat(download.outcome()).isEqualTo("503 SlowDown");
        assertThat(download.text()).contains("cutset.s3.max-transfers");
        assertThat(gateway.metric("cutset_writes_refused"))
                .as("after a refused read")
                .isZero();
        assertThat(endpoint.send(RawRequest.put("/crowd/more", randomBytes(MIB)))
                        .outcome())
                .isEqualTo("503 SlowDown");
        assertThat(gateway.metric("cutset_s3_refusals_total")).isEqualTo(2);
        await().atMost(PATIENCE).untilAsserted(() -> {
            endpoint.send(RawRequest.put("/crowd/more", randomBytes(MIB)));
            assertThat(gateway.scrape()).contains("cutset_writes_refused{cause=\"OVERLOADED\"} 1.0");
            assertThat(gateway.api("GET", "/status").get("obstacles").toString())
                    .contains("OVERLOADED", "cutset.s3.max-transfers");
        });

        assertThat(gateway.get("crowd/small")).isEqualTo(randomBytes(2000));
        gateway.put("crowd/tiny", randomBytes(10));
        assertThat(endpoint.send(RawRequest.of("HEAD", "/crowd/large")).status())
                .isEqualTo(200);
        assertThat(endpoint.keys("crowd")).contains("tiny");
        assertAdminPortAnswers();
    }

    @Test
    void theAdminPortAnswersBesideItsOwnSlowClients() throws IOException {
        for (int i = 0; i < UPLOADS; i++) {
            connect(gateway.adminUrl())
                    .sendHead(RawRequest.put("/api/v1/buckets/never", "{}").asRoot());
        }

        assertAdminPortAnswers();

        // Had they taken every thread, the answers above would have waited until one of them timed out.
        for (RawConnection wire : wires.subList(0, 10)) {
            assertThat(wire.hasAnswer() ? wire.receive().status() : 503).isEqualTo(503);
        }
    }

    @Test
    void closedConnectionsDoNotCountAgainstTheLimitOnThem() throws IOException {
        for (int i = 0; i <= endpoint.bean(RequestLimits.class).maxConnections(); i++) {
            endpoint.connect().close();
        }

        assertThat(endpoint.send(RawRequest.of("HEAD", "/crowd/small")).status())
                .isEqualTo(200);
    }

    @Test
    @Order(Integer.MAX_VALUE)
    void aStopWaitsForAnUploadThatPauses() throws Exception {
        RawRequest put = RawRequest.put("/crowd/last", randomBytes(MIB)).asRoot();

        RawConnection wire = connect(gateway.s3Url());
        wire.sendHead(put);
        wire.sendBody(put.body(), 0, 1000);
        BufferPool pool = endpoint.bean(BufferPool.class);
        await().atMost(PATIENCE).until(() -> gateway.metric("cutset_buffers_spooled_bytes") == 1000);

        CompletableFuture<?> stopped = CompletableFuture.runAsync(gateway::close);
        await().atMost(PATIENCE)
                .until(() -> Thread.getAllStackTraces().keySet().stream()
                        .anyMatch(thread -> thread.getName().equals("jetty-shutdown")));
        Thread.sleep(2000);

        wire.sendBody(put.body(), 1000, MIB);

        assertThat(wire.receive().outcome()).isEqualTo("200");

        assertThat(stopped).succeedsWithin(PATIENCE);
        assertThat(pool.reservedBytes()).isZero();
    }

    private static void assertAdminPortAnswers() {
        assertThat(Gateway.send(Gateway.asRoot(gateway.adminUrl() + "/actuator/health"), BodyHandlers.ofString())
                        .statusCode())
                .isEqualTo(200);
        assertThat(gateway.api("GET", "/status").get("objects").asLong()).isPositive();
    }

    private RawConnection connect(String url) throws IOException {
        Socket socket = new Socket();
        socket.setReceiveBufferSize(128 << 10);
        socket.connect(new InetSocketAddress(
                InetAddress.getLoopbackAddress(), URI.create(url).getPort()));
        wires.add(new RawConnection(socket));
        return wires.getLast();
    }
}
