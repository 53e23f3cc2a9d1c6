package dev.cutset.node;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.BackendProber;
import dev.cutset.cluster.Cluster;
import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Relay.Direction;
import dev.cutset.testing.Relay.Tap;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * One node goes wrong in the middle of something, and stays wrong until that is over. The victim is the real jar in a
 * 256 MiB heap. It can serve any of the disks, so a relay can give it the part that a test needs.
 */
@Timeout(300)
class NodeFaultsIT {
    private static final String PAIRED = "paired(7,3,4,2)";
    private static final int SIZE = 15 * MIB;

    enum NodeFault {
        KILLED,
        HUNG,
        SLOW,
        GARBLING
    }

    @TempDir
    static Path folder;

    private static NodeCluster cluster;
    private static volatile CutsetProcess victim;
    private final AtomicBoolean struck = new AtomicBoolean();
    private volatile boolean killed;

    @BeforeAll
    static void start() throws IOException {
        cluster = new NodeCluster(
                folder, 10, "cutset.io.timeout=12s", "cutset.io.probe-timeout=6s", "cutset.io.slow-read=300ms");
    }

    @AfterEach
    void reset() throws IOException, InterruptedException {
        boolean diedUnasked = victim != null && !victim.isAlive() && !killed;
        if (killed) {
            victim.kill();
        } else if (victim != null && !diedUnasked) {
            signal("CONT");
        }
        cluster.reset();
        assertThat(diedUnasked)
                .as(() -> "The node ended by itself:\n" + victim.output())
                .isFalse();
    }

    @AfterAll
    static void stop() throws IOException {
        if (victim != null) {
            victim.kill();
        }
        cluster.close();
    }

    @ParameterizedTest
    @EnumSource
    void aPutGoesOnWithoutIt(NodeFault fault) throws IOException {
        arm("n1", fault, Direction.REQUEST, 3 * MIB / 2);

        List<Slot> slots = cluster.put("grouped(10,4,5,1)", null, SIZE).slots();

        assertThat(struck).isTrue();
        assertThat(slots).hasSize(9).noneMatch(slot -> nameOf(slot).equals("n1"));
        cluster.assertReadable();
        cluster.mend();
        cluster.core.settle();
        cluster.assertWhole();
    }

    @ParameterizedTest
    @EnumSource
    void aGetDecodesAroundIt(NodeFault fault) throws IOException {
        cluster.put(PAIRED, null, SIZE);
        BackendClient holder =
                cluster.core.bean(Cluster.class).client(cluster.holderOf(1)).orElseThrow();
        arm(holder.name(), fault, Direction.REPLY, MIB / 2);
        long errors = holder.errors();

        cluster.assertReadable();

        // A node's first read can be so slow that the GET ends before it.
        Awaitility.await().atMost(Gateway.PATIENCE).untilTrue(struck);
        if (fault == NodeFault.HUNG || fault == NodeFault.SLOW) {
            assertThat(holder.errors())
                    .as("the decode won before the read timed out")
                    .isEqualTo(errors);
        }
        cluster.mend();
        cluster.core.settle();
        assertThat(cluster.repairs()).as("the shard is not blamed").isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void roundOneIsPlannedAgainWithoutTheHelper(NodeFault fault) throws IOException {
        cluster.put(PAIRED, null, SIZE);
        String helper = cluster.holderOf(3);
        arm(helper, fault, Direction.REPLY, MIB);
        cluster.lose(2);

        LedgerRow repair = repairInTwoAttempts(helper);

        assertThat(repair.transfers()).anyMatch(transfer -> transfer.from().equals(helper));
    }

    @ParameterizedTest
    @EnumSource
    void roundTwoIsPlannedAgainWithoutTheNewcomer(NodeFault fault) throws IOException {
        cluster.put(PAIRED, null, SIZE);
        String newcomer = cluster.lose(2).getLast();
        // Round 2 is all that flows into a newcomer through its own relay.
        arm(newcomer, fault, Direction.REQUEST, MIB / 2);

        LedgerRow repair = repairInTwoAttempts(newcomer);

        assertThat(repair.transfers())
                .anyMatch(transfer -> transfer.attempt() == 1 && transfer.leg() == TransferLeg.EXCHANGE);
        assertThat(repair.newcomers()).extracting(LedgerRow.Newcomer::backend).doesNotContain(newcomer);
    }

    @Test
    void aStalledNodeDoesNotStallTheProbingOfOthers() throws IOException, InterruptedException {
        cluster.put(PAIRED, null, 1);
        moveToVictim("n1");
        signal("STOP");
        cluster.relays.get("n2").tap((_, _, _) -> {
            throw new IOException("unplugged");
        });

        stepProberUntilDown("n2");
        assertThat(stateOf("n1")).as("its probe is still waiting").isEqualTo(BackendState.UP);
        stepProberUntilDown("n1");

        assertThat(stateOf("n3")).isEqualTo(BackendState.UP);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aCodeThatWouldExhaustItsHeapIsDecodedInTheGateway(boolean asNewcomer) throws IOException {
        cluster.put("diagonal(8,2,5,1)", null, SIZE);
        String newcomer = cluster.lose(1).getFirst();
        moveToVictim(asNewcomer ? newcomer : cluster.holderOf(1));

        cluster.core.settle();

        assertThat(cluster.repairs()).singleElement().satisfies(repair -> {
            assertThat(repair.problem()).isNull();
            assertThat(repair.reasons()).containsExactly("retry", "node too small");
            assertThat(repair.figures().bound()).isEqualTo(repair.shardBytes() * 5 / 4);
            assertThat(repair.figures().moved()).isGreaterThanOrEqualTo(2 * repair.shardBytes());
        });
        assertThat(victim.output()).containsOnlyOnce("too large for this node. Start it with -Xmx768m");
        cluster.assertWhole();
    }

    private static void stepProberUntilDown(String name) {
        Awaitility.await().atMost(Gateway.PATIENCE).pollDelay(Duration.ZERO).until(() -> {
            cluster.core.bean(BackendProber.class).step();
            return stateOf(name) == BackendState.DOWN;
        });
    }

    private LedgerRow repairInTwoAttempts(String avoided) throws IOException {
        cluster.core.settle();
        assertThat(struck).isTrue();
        assertThat(cluster.repairs()).hasSize(1);
        LedgerRow repair = cluster.repairs().getFirst();
        assertThat(repair.problem()).isNull();
        assertThat(repair.reasons()).contains("retry");
        assertThat(repair.figures().moved()).isGreaterThan(repair.figures().bound());
        assertThat(repair.transfers())
                .filteredOn(transfer -> transfer.attempt() == repair.attempts())
                .isNotEmpty()
                .noneMatch(transfer ->
                        transfer.from().equals(avoided) || transfer.to().equals(avoided));
        cluster.mend();
        cluster.assertWhole();
        return repair;
    }

    /** Gives a backend to the victim, which goes wrong once so many bytes have passed in one direction. */
    private void arm(String backend, NodeFault fault, Direction where, long afterBytes) throws IOException {
        moveToVictim(backend);
        Tap strike = Tap.once(where, afterBytes, (_, _, _) -> {
            struck.set(true);
            if (fault == NodeFault.KILLED) {
                killed = true;
                signal("KILL");
            } else if (fault == NodeFault.HUNG) {
                signal("STOP");
            }
        });
        cluster.relays.get(backend).tap((direction, bytes, length) -> {
            strike.see(direction, bytes, length);
            if (struck.get()) {
                afflict(fault, direction, bytes, length);
            }
        });
    }

    /** The relay also holds back what a killed or hung node had already put into its sockets. */
    private static void afflict(NodeFault fault, Direction direction, byte[] bytes, int length)
            throws IOException, InterruptedException {
        switch (fault) {
            case KILLED -> throw new IOException("the node is gone");
            case HUNG -> Thread.sleep(direction == Direction.REPLY ? Gateway.PATIENCE : Duration.ZERO);
            case SLOW -> Thread.sleep(length / 10);
            case GARBLING -> {
                if (direction == Direction.REPLY) {
                    bytes[Math.max(length - 8, 0)] ^= 1;
                }
            }
        }
    }

    private static void moveToVictim(String backend) throws IOException {
        if (victim == null || !victim.isAlive()) {
            List<String> arguments = TestNode.arguments(cluster.disks, List.copyOf(cluster.relays.keySet()));
            List<String> options = new ArrayList<>(CutsetProcess.BRIEF);
            options.add("-Xmx256m");
            victim = CutsetProcess.launch(folder.resolve("victim"), options, arguments)
                    .awaitReady();
        }
        cluster.relays.get(backend).leadTo(URI.create(victim.nodeUrl()).getPort());
        cluster.awaitProbes(List.of(backend));
    }

    private static void signal(String name) throws IOException, InterruptedException {
        String command = "kill -" + name + " " + victim.pid();
        assertThat(new ProcessBuilder("sh", "-c", command).start().waitFor()).isZero();
    }

    private static String nameOf(Slot slot) {
        return cluster.core.bean(Cluster.class).view().nameOf(slot.disk());
    }

    private static BackendState stateOf(String name) {
        return cluster.core.bean(Cluster.class).view().disk(name).orElseThrow().state();
    }
}
