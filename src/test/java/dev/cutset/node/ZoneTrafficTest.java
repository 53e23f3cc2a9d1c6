package dev.cutset.node;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.TestCore;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.object.Precondition;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Relay;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestClock;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** (12, 8) on six machines of two disks, each machine a zone behind a relay. The gateway is on machine a. */
class ZoneTrafficTest {
    private static final int SHARD_BYTES = 4 * MIB;
    private static final byte[] CONTENT = Samples.bytes(1, 8 * SHARD_BYTES);

    private static final Map<String, Relay> relays = new TreeMap<>();
    private static final List<TestNode> nodes = new ArrayList<>();
    private static Path disks;
    private static TestCore core;
    private Blob blob;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        disks = folder.resolve("disks");
        TestClock clock = new TestClock();
        List<String> settings = new ArrayList<>(List.of(TestNode.SECRET_SETTING, "cutset.zone=a"));
        for (String zone : List.of("a", "b", "c", "d", "e", "f")) {
            nodes.add(new TestNode(disks, List.of(zone + 1, zone + 2), clock));
            relays.put(zone, new Relay(nodes.getLast().port()));
            for (String disk : List.of(zone + 1, zone + 2)) {
                settings.add("cutset.backends.%s.url=http://127.0.0.1:%s/%s"
                        .formatted(disk, relays.get(zone).port(), disk));
                settings.add("cutset.backends." + disk + ".zone=" + zone);
            }
        }
        core = new TestCore(folder.resolve("data"), clock, _ -> {}, settings.toArray(String[]::new));
        core.bucket("bucket", "grouped(12,8,11,1)");
    }

    @BeforeEach
    void put() throws IOException {
        core.put("bucket", "object", CONTENT);
        core.settle();
        blob = core.blob("bucket", "object");
    }

    @AfterEach
    void delete() throws IOException {
        assertThat(core.get("bucket", "object")).isEqualTo(CONTENT);
        core.objects().delete("bucket", "object", Precondition.NONE);
        core.clock.advance(Duration.ofMinutes(10));
        core.settle();
    }

    @AfterAll
    static void stop() throws IOException {
        core.close();
        for (Relay relay : relays.values()) {
            relay.close();
        }
        nodes.forEach(TestNode::close);
    }

    @Test
    void aLostMachineIsRebuiltFromFiveShards() throws IOException {
        long relayed = relayedToReplace("c1", "c2");

        LedgerFigures ledger = lastRepair().figures();
        assertThat(ledger.moved()).isEqualTo(5L * SHARD_BYTES).isEqualTo(ledger.bound());
        assertThat(ledger.crossZone()).isEqualTo(5L * SHARD_BYTES);
        // The second shard goes from one of the machine's disks to the other.
        assertThat(ledger.forwarded()).isEqualTo(SHARD_BYTES);
        assertThat(relayed).isBetween(ledger.crossZone(), ledger.crossZone() * 103 / 100);
    }

    @Test
    void aHelperOnTheNewcomersOwnMachineStaysOffTheNetwork() throws IOException {
        long relayed = relayedToReplace("d1");

        LedgerFigures ledger = lastRepair().figures();
        assertThat(ledger.moved()).isEqualTo(11L * SHARD_BYTES / 4);
        assertThat(ledger.crossZone()).isEqualTo(10L * SHARD_BYTES / 4);
        assertThat(relayed).isBetween(ledger.crossZone(), ledger.crossZone() * 103 / 100);
    }

    @Test
    void damageOnSuchAHelperIsFoundAndRepaired() throws IOException {
        int helper = indexOn("e2");
        for (int subChunk = 0; subChunk < blob.geometry().l(); subChunk++) {
            Disks.flipBit(
                    Disks.shardFile(disks.resolve("e2"), blob, helper),
                    (long) subChunk * blob.geometry().fullWidth());
        }
        relayedToReplace("e1");

        assertThat(core.catalog().repairs().newest(null, Long.MAX_VALUE, 2))
                .filteredOn(row -> row.blob().equals(blob.id()))
                .flatExtracting(LedgerRow::newcomers)
                .extracting(LedgerRow.Newcomer::shard)
                .contains(helper, indexOn("e1"));
    }

    @Test
    void aGetTakesWhatTheGatewaysOwnZoneHolds() throws IOException {
        for (int tries = 0; Math.max(indexOn("a1"), indexOn("a2")) < 8; tries++) {
            assertThat(tries).as("tries for a blob with parity in zone a").isLessThan(40);
            put();
        }
        long before = relayedBytes() - relays.get("a").bytes();
        assertThat(core.get("bucket", "object")).isEqualTo(CONTENT);

        assertThat(relayedBytes() - relays.get("a").bytes() - before)
                .isBetween(6L * SHARD_BYTES, 6L * SHARD_BYTES * 102 / 100);
    }

    private int indexOn(String backend) {
        return blob.slots().stream()
                .filter(slot -> core.backendOf(blob, slot.index()).equals(backend))
                .findFirst()
                .orElseThrow()
                .index();
    }

    private static long relayedToReplace(String... backends) throws IOException {
        BackendOrders orders = core.bean(BackendOrders.class);
        for (String backend : backends) {
            orders.fail(backend);
            Disks.wipe(disks.resolve(backend));
            orders.replace(backend);
        }
        core.probe();
        long before = relayedBytes();
        core.settle();
        return relayedBytes() - before;
    }

    private static long relayedBytes() {
        return relays.values().stream().mapToLong(Relay::bytes).sum();
    }

    private static LedgerRow lastRepair() {
        return core.catalog().repairs().newest(null, Long.MAX_VALUE, 1).getFirst();
    }
}
