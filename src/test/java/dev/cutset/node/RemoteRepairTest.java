package dev.cutset.node;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.backend.node.NodeClient;
import dev.cutset.backend.node.NodeKind;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.LedgerRow.Transfer;
import dev.cutset.catalog.entry.LedgerRow.TransferLeg;
import dev.cutset.coding.PlanKey;
import dev.cutset.coding.RepairModel;
import dev.cutset.repair.RepairControl;
import dev.cutset.repair.RepairScheduler;
import dev.cutset.repair.remote.RepairOperations;
import dev.cutset.repair.remote.RepairOperations.ShardAtNode;
import dev.cutset.repair.remote.RepairOperations.SiteId;
import dev.cutset.repair.remote.RepairOperations.SiteOrder;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Repair on the newcomers, held to what relays in front of the nodes count. */
class RemoteRepairTest {
    private static final String GROUPED = "grouped(6,4,5,1)";
    private static final String PAIRED = "paired(6,3,4,2)";
    private static final long SHARD_BYTES = 48L * MIB;

    private static NodeCluster cluster;

    @BeforeAll
    static void start(@TempDir Path folder) throws IOException {
        cluster = new NodeCluster(folder, 9);
    }

    @AfterEach
    void reset() throws IOException {
        cluster.reset();
    }

    @AfterAll
    static void stop() throws IOException {
        cluster.close();
    }

    /** The bounds are d/(d − k + 1) shards for one loss, and h(d + h − 1)/(d + h − k) for a cooperative repair. */
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"grouped(6,4,5,1)|4|1|5|2", "diagonal(6,4,5,1)|4|1|5|2", "paired(6,3,4,2)|3|2|10|3"})
    void allTheTrafficOfARepairIsWithinTwoPercentOfTheBound(String code, int k, int losses, int over, int under)
            throws IOException {
        Blob blob = cluster.put(code, null, (int) (k * SHARD_BYTES));
        assertThat(blob.geometry().shardBytes()).isEqualTo(SHARD_BYTES);
        long bound = SHARD_BYTES * over / under;
        cluster.core.settle();
        long before = cluster.relayedBytes();

        cluster.lose(losses);
        cluster.core.settle();

        long relayed = cluster.relayedBytes() - before;
        System.out.printf("%s: %d bytes relayed, %.4f times the bound%n", code, relayed, (double) relayed / bound);
        LedgerFigures ledger = onlyRepair().figures();
        assertThat(relayed).isBetween(bound, bound * 102 / 100);
        assertThat(ledger.moved()).isBetween(relayed * 99 / 100, relayed).isEqualTo(bound);
        assertThat(ledger.bound()).isEqualTo(bound);
        assertThat(ledger.forwarded()).isZero();
        assertThat(ledger.rebuilt()).isEqualTo(losses * SHARD_BYTES);
        assertThat(places()).doesNotContain(Transfer.GATEWAY);
        cluster.assertWhole();
    }

    @ParameterizedTest
    @ValueSource(strings = {PAIRED, "cooperative(5,2,3,2)"})
    void newcomersCooperateUnlessTheBucketSaysOtherwise(String code) throws IOException {
        cluster.put(code, null, 12 * MIB);
        List<String> newcomers = cluster.lose(2);
        cluster.core.settle();

        assertThat(onlyRepair().bound().model()).isEqualTo(RepairModel.COOPERATIVE);
        assertThat(onlyRepair().transfers())
                .filteredOn(transfer -> transfer.leg() == TransferLeg.EXCHANGE)
                .map(transfer -> List.of(transfer.from(), transfer.to()))
                .containsExactlyInAnyOrder(newcomers, newcomers.reversed());
        assertThat(onlyRepair().reasons()).isEmpty();
        cluster.assertWhole();
    }

    @Test
    void inACentralizedRepairOneNewcomerForwardsToTheOther() throws IOException {
        long shardBytes = cluster.put(PAIRED, RepairModel.CENTRALIZED, 10 * MIB)
                .geometry()
                .shardBytes();
        long before = cluster.relayedBytes();
        cluster.lose(2);
        cluster.core.settle();

        LedgerFigures ledger = onlyRepair().figures();
        assertThat(ledger.moved()).isEqualTo(8 * shardBytes / 3);
        assertThat(ledger.forwarded()).isEqualTo(shardBytes);
        assertLedgerMatchesRelays(before);
        assertThat(places()).doesNotContain(Transfer.GATEWAY);
        cluster.assertWhole();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 5000})
    void smallObjectsAreRepairedOnNodesToo(int size) throws IOException {
        cluster.put(GROUPED, null, size);
        cluster.lose(2);
        cluster.core.settle();

        assertThat(onlyRepair().attempts()).isOne();
        assertThat(places()).doesNotContain(Transfer.GATEWAY);
        cluster.assertWhole();
    }

    @Test
    void aFailedAttemptIsCountedAndItsDamagedHelperRepaired() throws IOException {
        Blob blob = cluster.put(GROUPED, null, 24 * MIB);
        for (int subChunk = 0; subChunk < blob.geometry().l(); subChunk++) {
            Disks.flipBit(
                    cluster.fileOf(3),
                    blob.geometry().sliceOffset(2)
                            + (long) subChunk * blob.geometry().fullWidth());
        }
        long before = cluster.relayedBytes();
        cluster.lose(1);
        cluster.core.settle();

        LedgerRow repair = cluster.repairs().getFirst();
        assertThat(repair.attempts()).isEqualTo(2);
        assertThat(repair.reasons()).contains("retry");
        assertThat(repair.transfers().stream()
                        .filter(transfer -> transfer.attempt() == 1)
                        .mapToLong(Transfer::bytes)
                        .sum())
                .as("three stripes from four helpers, and two from the fifth")
                .isBetween(14L * MIB / 2, cluster.relayedBytes() - before);
        assertThat(cluster.repairs().stream().flatMap(row -> row.newcomers().stream()))
                .extracting(LedgerRow.Newcomer::shard)
                .contains(0, 3);
        cluster.assertWhole();
    }

    @Test
    void aNewcomerFindsTheHelperThatLies() throws IOException {
        Blob blob = cluster.put("diagonal(7,2,3,1)", null, 3 * MIB);
        Disks.forge(cluster.fileOf(2), blob, 2);
        cluster.lose(1);
        cluster.core.settle();

        LedgerRow repair = cluster.repairs().getFirst();
        assertThat(repair.liars()).containsExactly(cluster.holderOf(2));
        assertThat(repair.bound().t()).isOne();
        assertThat(repair.figures().forwarded()).isZero();
        cluster.assertWhole();
    }

    @Test
    void theGatewayStepsInWhereANodeCannotReachAHelper() throws IOException {
        cluster.put(GROUPED, null, 8 * MIB);
        // The newcomer is the first to ask for a share, and gets no answer. The gateway's probes pass.
        var asked = new AtomicBoolean();
        cluster.relays.get(cluster.holderOf(2)).tap((_, bytes, length) -> {
            if (new String(bytes, 0, length, StandardCharsets.ISO_8859_1).contains("/share ")
                    && !asked.getAndSet(true)) {
                throw new IOException("no route");
            }
        });
        cluster.lose(1);
        cluster.core.settle();

        assertThat(onlyRepair().transfers())
                .filteredOn(transfer -> transfer.attempt() == 2 && transfer.leg() == TransferLeg.DOWNLOAD)
                .hasSize(5)
                .allMatch(transfer -> transfer.to().equals(Transfer.GATEWAY));
        cluster.assertWhole();
    }

    @Test
    void theRateLimitAndThePauseHoldOnTheNewcomer() throws IOException {
        long sliceBytes = cluster.put(GROUPED, null, 24 * MIB).geometry().sliceBytes(0);
        RepairControl control = cluster.core.bean(RepairControl.class);
        control.setMaxRate(OptionalLong.of(5 * MIB / 2));
        Path unfinished = cluster.disks.resolve(cluster.lose(1).getFirst(), "tmp");
        try {
            cluster.core.bean(RepairScheduler.class).step();
            for (int second = 1; second <= 2; second++) {
                assertStopsAt(unfinished, second * sliceBytes);
                control.setPaused(second == 2);
                cluster.core.clock.advance(Duration.ofSeconds(1));
            }
            assertStopsAt(unfinished, 2 * sliceBytes);
        } finally {
            control.setMaxRate(OptionalLong.empty());
            control.setPaused(false);
        }
        cluster.core.settle();

        assertThat(onlyRepair().attempts()).isOne();
        cluster.assertWhole();
    }

    @Test
    void aNewcomerGivesUpTheRepairOfAGatewayThatFellSilent() throws IOException {
        Blob blob = cluster.put(GROUPED, null, MIB);
        String spare = cluster.lose(1).getFirst();
        List<ShardAtNode> peers = IntStream.range(0, 6)
                .mapToObj(index -> new ShardAtNode(
                        cluster.addressOf(index == 0 ? spare : cluster.holderOf(index)),
                        new ShardId(blob.id(), index, 0)))
                .toList();
        BlobLabel label = new BlobLabel(
                blob.owner(),
                0,
                blob.label().bucket(),
                blob.label().key(),
                blob.label().written(),
                "",
                Map.of());
        SiteOrder order = new SiteOrder(
                new SiteId(blob.id(), 0),
                new Footer(blob.id(), 0, blob.geometry(), blob.checksums(), 0, label),
                PlanKey.parse("centralized:direct:0:1,2,3,4,5"),
                peers.subList(1, 6),
                peers.subList(0, 1),
                Gateway.PATIENCE.toMillis());
        NodeClient client = cluster.core.bean(NodeKind.class).client();
        client.call(cluster.addressOf(spare), RepairOperations.START, order, MemorySegment.NULL, Gateway.PATIENCE);
        Path unfinished = cluster.disks.resolve(spare, "tmp");
        assertStopsAt(unfinished, 0);

        cluster.core.clock.advance(RepairOperations.ABANDONED_AFTER.plusSeconds(1));

        await().atMost(Gateway.PATIENCE)
                .untilAsserted(() -> assertThat(unfinished).isEmptyDirectory());
    }

    /** In whole blocks, since a direct write holds the rest back. */
    private static void assertStopsAt(Path folder, long bytes) {
        await().atMost(Gateway.PATIENCE)
                .during(Duration.ofMillis(500))
                .ignoreExceptions()
                .until(() -> {
                    try (Stream<Path> files = Files.list(folder)) {
                        return files.anyMatch(file ->
                                file.toFile().length() <= bytes && file.toFile().length() >= bytes - bytes % 4096);
                    }
                });
    }

    private static void assertLedgerMatchesRelays(long relayedBefore) {
        long relayed = cluster.relayedBytes() - relayedBefore;
        LedgerFigures ledger = onlyRepair().figures();
        assertThat(ledger.moved() + ledger.forwarded()).isBetween(relayed * 97 / 100, relayed);
    }

    private static LedgerRow onlyRepair() {
        assertThat(cluster.repairs()).hasSize(1);
        assertThat(cluster.repairs().getFirst().problem()).isNull();
        return cluster.repairs().getFirst();
    }

    private static List<String> places() {
        return onlyRepair().transfers().stream()
                .flatMap(transfer -> Stream.of(transfer.from(), transfer.to()))
                .toList();
    }
}
