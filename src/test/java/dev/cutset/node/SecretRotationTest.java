package dev.cutset.node;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.Cluster;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Relay;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Changes the node secret by the steps of docs/security.md. Objects are written and read while each node is down. */
class SecretRotationTest {
    private static final String OLD = TestNode.SECRET;
    private static final String NEW = "the next secret";
    private static final List<String> NAMES = List.of("n1", "n2", "n3", "n4");

    @TempDir
    Path folder;

    private final Map<String, TestNode> nodes = new HashMap<>();
    private final Map<String, Relay> relays = new HashMap<>();
    private TestCore core;
    private int objects;

    @AfterEach
    void stop() throws IOException {
        Optional.ofNullable(core).ifPresent(TestCore::close);
        for (Relay relay : relays.values()) {
            relay.close();
        }
        nodes.values().forEach(TestNode::close);
    }

    @Test
    @Tag("exhaustive")
    void noRequestFailsOnTheWay() throws IOException {
        start(_ -> OLD, _ -> "");
        restartEachNode(OLD, NEW);
        core.close();
        startGateway(NEW);
        useTheStore();
        restartEachNode(NEW, OLD);
        restartEachNode(NEW, "");

        core.settle();
        assertThat(core.bean(HealthAssessor.class).health().isHealthy()).isTrue();
    }

    @Test
    void nodesThatSendDifferentSecretsRepairForEachOther() throws IOException {
        Predicate<String> switched = name -> name.compareTo("n2") > 0;
        start(name -> switched.test(name) ? NEW : OLD, name -> switched.test(name) ? OLD : NEW);
        core.bucket("thin", "reed-solomon(3,2,2,1)");
        byte[] content = Samples.bytes(1, Samples.MIB);
        core.put("thin", "key", content);

        core.bean(BackendOrders.class).fail(core.backendOf(core.blob("thin", "key"), 0));
        core.settle();

        assertThat(core.catalog()
                        .repairs()
                        .newest(null, Long.MAX_VALUE, 1)
                        .getFirst()
                        .transfers())
                .anyMatch(transfer -> switched.test(transfer.from()) != switched.test(transfer.to()))
                .noneMatch(transfer -> transfer.to().equals(Transfer.GATEWAY));
        assertThat(core.get("thin", "key")).isEqualTo(content);
    }

    private void start(UnaryOperator<String> sends, UnaryOperator<String> alsoAccepts) throws IOException {
        for (String name : NAMES) {
            nodes.put(name, newNode(name, sends.apply(name), alsoAccepts.apply(name)));
            relays.put(name, new Relay(nodes.get(name).port()));
        }
        startGateway(OLD);
    }

    private void startGateway(String secret) {
        core = new TestCore(
                folder.resolve("data"),
                Stream.concat(
                                Stream.of("cutset.node.secret=" + secret),
                                NAMES.stream()
                                        .map(name -> "cutset.backends.%s.url=http://127.0.0.1:%d/%s"
                                                .formatted(
                                                        name, relays.get(name).port(), name)))
                        .toArray(String[]::new));
    }

    private TestNode newNode(String name, String sends, String alsoAccepts) {
        return new TestNode(
                folder, List.of(name), "cutset.node.secret=" + sends, "cutset.node.also-accept=" + alsoAccepts);
    }

    private void restartEachNode(String sends, String alsoAccepts) throws IOException {
        for (String name : NAMES) {
            nodes.get(name).close();
            useTheStore();
            nodes.put(name, newNode(name, sends, alsoAccepts));
            relays.get(name).leadTo(nodes.get(name).port());
            await().pollDelay(Duration.ofMillis(600)).atMost(Gateway.PATIENCE).until(() -> {
                core.probe();
                return core.bean(Cluster.class).clients().stream()
                        .allMatch(client -> client.lastProbe().isPresent());
            });
            core.clock.advance(Duration.ofMinutes(10));
            core.settle();
        }
    }

    private void useTheStore() throws IOException {
        core.bucket("bucket", "reed-solomon(4,2,2,1)");
        core.put("bucket", "key" + objects, Samples.bytes(objects++, Samples.MIB));
        for (int i = 0; i < objects; i++) {
            assertThat(core.get("bucket", "key" + i)).isEqualTo(Samples.bytes(i, Samples.MIB));
        }
    }
}
