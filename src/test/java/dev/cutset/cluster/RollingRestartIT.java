package dev.cutset.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Samples;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.JsonNode;

/** Every process of {@link ThreeMachines} is restarted in turn under load, and no request fails. */
@Tag("exhaustive")
class RollingRestartIT {
    private static final String BUCKET = "rolling";
    private static final int ROUNDS = 24;
    private static final int LARGE_OBJECTS = 12;
    private static final int LARGE_BYTES = 9 * Samples.MIB;

    @TempDir
    Path folder;

    private ThreeMachines machines;
    private SteadyLoad load;

    private void start(Path jar) throws IOException {
        machines = new ThreeMachines(folder);
        machines.startAll(jar);
        gateway().api("PUT", "/buckets/" + BUCKET, "{\"n\": 9, \"k\": 6}");
        load = new SteadyLoad(machines.endpoint(), BUCKET);
        load.awaitRounds(ROUNDS);
    }

    @AfterEach
    void stop() {
        try (ThreeMachines _ = machines) {
            if (load != null) {
                load.close();
            }
        }
    }

    @Test
    void nodesAndGatewaysRestartInTurnAndTheClusterThenGrows() throws IOException, InterruptedException {
        start(CutsetProcess.currentJar());
        restartNodes();
        restartGateways();
        endLoad();
        growDespiteKilledGateways();
    }

    /** docs/CONTRIBUTING.md says how to build that jar. */
    @Test
    void release1IsReplacedInTurnGatewaysFirst() throws IOException, InterruptedException {
        String release1 = System.getProperty("cutset.release1.jar");
        assumeTrue(release1 != null, "-Dcutset.release1.jar does not name release 1's jar");
        start(Path.of(release1));
        restartGateways();
        machines.awaitCurrentFormat();
        restartNodes();
        endLoad();
    }

    /** The second one loses its power. */
    private void restartNodes() throws IOException {
        for (String node : ThreeMachines.NODES) {
            if (node.equals("b")) {
                machines.process(node).kill();
            } else {
                machines.process(node).close();
            }
            load.awaitRounds(ROUNDS);
            JsonNode status = gateway().api("GET", "/status");
            assertThat(status.get("acceptsWrites").asBoolean())
                    .as(status.toString())
                    .isTrue();
            assertThat(status.at("/standIn/writes/0/standInCode").asString()).isEqualTo("reed-solomon(8,4,4,1)");
            assertThat(status.at("/standIn/blobs").asLong()).isPositive();
            assertThat(gateway().metric("cutset_stand_in_writes")).isEqualTo(1);

            bringBack(node);
        }
    }

    private void restartGateways() throws IOException {
        for (String gateway : ThreeMachines.GATEWAYS) {
            machines.process(gateway).close();
            load.awaitRounds(ROUNDS);
            bringBack(gateway);
        }
    }

    private void bringBack(String name) throws IOException {
        load.restBetweenRounds(Duration.ofSeconds(2));
        machines.start(name, CutsetProcess.currentJar());
        load.restBetweenRounds(Duration.ZERO);
        machines.awaitWhole();
        load.awaitRounds(ROUNDS / 3);
    }

    private void endLoad() throws InterruptedException {
        load.awaitRounds(ROUNDS);
        System.out.println("Rounds of a change, a listing and a read, none of which failed: " + load.stop());
        await().atMost(Gateway.PATIENCE).pollInterval(Duration.ofSeconds(1)).untilAsserted(() -> {
            JsonNode status = gateway().api("GET", "/status");
            assertThat(status.at("/standIn/blobs").asLong())
                    .as(status.toString())
                    .isZero();
        });
        machines.awaitWhole();
        load.verifyAll();
    }

    /** With objects that are too large to be packed, so that there are many shards to move. */
    private void growDespiteKilledGateways() throws IOException {
        IntStream.range(0, LARGE_OBJECTS)
                .forEach(i -> gateway().put(BUCKET + "/large" + i, Samples.bytes(i, LARGE_BYTES)));
        CutsetProcess other = machines.process("two");
        other.api("PUT", "/repair/rate", "{\"maxBytesPerSecond\": 1000000}");
        for (String node : ThreeMachines.NODES) {
            machines.mount(node, 5);
            String url = machines.urlOf(node, 5);
            gateway().api("PUT", "/backends/" + node + "5", "{\"url\": \"%s\", \"zone\": \"%s\"}".formatted(url, node));
            assertThat(other.api("GET", "/backends").toString()).contains(url);
        }
        await().atMost(Gateway.PATIENCE)
                .pollInterval(Duration.ofMillis(200))
                .until(() -> rebalance().get("bytesMoved").asLong() > 0);
        ThreeMachines.GATEWAYS.forEach(name -> machines.process(name).kill());
        machines.start("one", CutsetProcess.currentJar());
        assertThat(rebalance().get("running").asBoolean()).isTrue();

        gateway().api("PUT", "/repair/rate", "{}");
        await().atMost(Gateway.PATIENCE)
                .pollInterval(Duration.ofSeconds(1))
                .until(() -> !rebalance().get("running").asBoolean());
        for (String node : ThreeMachines.NODES) {
            assertThat(Disks.shardFiles(machines.folderOf(node, 5))).isNotEmpty();
        }
        load.verifyAll();
        for (int i = 0; i < LARGE_OBJECTS; i++) {
            assertThat(Arrays.mismatch(gateway().get(BUCKET + "/large" + i), Samples.bytes(i, LARGE_BYTES)))
                    .isEqualTo(-1);
        }
    }

    private JsonNode rebalance() {
        return gateway().api("GET", "/rebalance");
    }

    private CutsetProcess gateway() {
        return machines.process("one");
    }
}
