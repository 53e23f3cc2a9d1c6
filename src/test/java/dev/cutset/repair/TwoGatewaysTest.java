package dev.cutset.repair;

import static dev.cutset.testing.Samples.MIB;
import static dev.cutset.testing.Samples.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Disk;
import dev.cutset.catalog.entry.LedgerRow;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.table.PackTable.LivePack;
import dev.cutset.cluster.BackendMembership;
import dev.cutset.cluster.BackendOrders;
import dev.cutset.cluster.Cluster;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.Precondition;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.encryption.DefaultEncryption;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.encryption.KeyRotation;
import dev.cutset.object.encryption.KeyRotation.MasterKeyUse;
import dev.cutset.object.pack.Repacker;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.TestClock;
import dev.cutset.testing.TestKeys;
import dev.cutset.testing.Zones;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two gateways on one PostgreSQL catalog and the same disks. */
class TwoGatewaysTest {
    private static final String BACKENDS = "a1 b1 c1 d1 e1 f1 g1";
    private static final String CODE = "grouped(6,4,5,1)";
    private static final String BUCKET = "shared";
    private static final TestClock clock = new TestClock();
    private static final ExecutorService threads = Executors.newCachedThreadPool();

    @TempDir
    static Path folder;

    private static Postgres.Database database;
    private static TestCore one;
    private static TestCore two;

    /** Together, so that they also race to create the schema and found the cluster. */
    @BeforeAll
    static void start() throws Exception {
        database = Postgres.shared().newDatabase();
        Future<TestCore> first = threads.submit(() -> gateway("one", BACKENDS));
        two = gateway("two", BACKENDS);
        one = first.get();
        settleBoth();
        one.bucket(BUCKET, CODE);
    }

    private static TestCore gateway(String name, String backends) {
        return new TestCore(
                folder.resolve(name),
                clock,
                _ -> {},
                database.settings(Stream.concat(
                                Stream.of(Zones.backends(folder, backends)),
                                Stream.of(TestKeys.master("old"), TestKeys.master("new")))
                        .toArray(String[]::new)));
    }

    @AfterEach
    void emptyAndMend() throws IOException {
        for (StoredObject object : one.catalog().objects().after(BUCKET, "", 1000)) {
            one.objects().delete(BUCKET, object.key(), Precondition.NONE);
        }
        for (Disk disk : one.bean(Cluster.class).refresh().current()) {
            if (disk.heldOut()) {
                one.bean(BackendOrders.class).replace(disk.name());
            }
        }
        settleBoth();
    }

    @AfterAll
    static void stop() {
        threads.shutdown();
        Arrays.asList(one, two).stream().filter(core -> core != null).forEach(TestCore::close);
    }

    @Test
    void eachReadsTheOthersWritesAtOnce() throws IOException {
        for (int round = 0; round < 6; round++) {
            byte[] content = bytes(round, 50_000);
            gateway(round).put(BUCKET, "key", content);
            assertThat(gateway(round + 1).get(BUCKET, "key")).isEqualTo(content);
        }
        one.objects().delete(BUCKET, "key", Precondition.NONE);
        assertThatThrownBy(() -> two.get(BUCKET, "key")).isInstanceOf(StoreException.class);
    }

    @Test
    void bothEncryptUnderOneBucketKeyAndFollowTheOthersRotation() throws Exception {
        DefaultEncryption rule = new DefaultEncryption(EncryptionScheme.SSE_KMS, "old", false, false);
        one.bean(Buckets.class).set(BUCKET, DefaultEncryption.SETTING, rule);
        try {
            Future<StoredObject> racing = threads.submit(() -> one.put(BUCKET, "of one", bytes(1, 200_000)));
            two.put(BUCKET, "of two", bytes(2, 500));
            racing.get();

            assertThat(one.bean(KeyRotation.class).rotate("old", "new")).isEqualTo(1);
            two.put(BUCKET, "later", bytes(3, 500));

            assertThat(two.get(BUCKET, "of one")).isEqualTo(bytes(1, 200_000));
            assertThat(one.get(BUCKET, "of two")).isEqualTo(bytes(2, 500));
            assertThat(one.get(BUCKET, "later")).isEqualTo(bytes(3, 500));
            assertThat(two.bean(KeyRotation.class).status().masterKeys())
                    .containsExactly(new MasterKeyUse("new", true, 2, 0), new MasterKeyUse("old", true, 0, 0));
        } finally {
            one.bean(Buckets.class).set(BUCKET, DefaultEncryption.SETTING, null);
        }
    }

    @Test
    void groupsOfBothArePackedByOneAtATimeAndATakeoverLosesNothing() throws IOException {
        one.putGroup(BUCKET, Map.of("a", bytes(1, 500), "both", bytes(2, 500), "deleted", bytes(3, 500)));
        two.putGroup(BUCKET, Map.of("b", bytes(4, 500), "both", bytes(5, 500)));
        clock.advance(Duration.ofSeconds(21));
        one.bean(Repacker.class).start();
        AtomicBoolean overtaken = new AtomicBoolean();

        one.bean(Repacker.class).step(size -> {
            if (size > 0) {
                two.bean(Repacker.class).step();
                assertThat(sealedPacks()).as("while the first has the lease").isEmpty();
            } else if (!overtaken.getAndSet(true)) {
                // The first stalls with its pack committed, and then re-points without having seen its lease go.
                two.objects().delete(BUCKET, "deleted", Precondition.NONE);
                clock.advance(Duration.ofSeconds(21));
                two.bean(Repacker.class).start();
                two.bean(Repacker.class).step(_ -> {
                    throw new StoreException(StoreProblem.BUSY, "the second goes no further than its sweep.");
                });
                assertThat(sealedPacks()).as("released as empty").isEmpty();
            }
        });
        assertThat(overtaken).isTrue();
        clock.advance(Duration.ofSeconds(21));
        settleBoth();

        assertThat(sealedPacks()).singleElement().matches(live -> live.members() == 3);
        assertThat(one.catalog().objects().find(BUCKET, "deleted")).isEmpty();
        for (TestCore gateway : List.of(one, two)) {
            assertThat(gateway.get(BUCKET, "a")).isEqualTo(bytes(1, 500));
            assertThat(gateway.get(BUCKET, "b")).isEqualTo(bytes(4, 500));
            assertThat(gateway.get(BUCKET, "both")).isEqualTo(bytes(5, 500));
        }
        assertThat(one.catalog().blobs().after(null, 10)).hasSize(1);
    }

    private static List<LivePack> sealedPacks() {
        return one.catalog().packs().smallest(BUCKET, true, Long.MAX_VALUE, 10);
    }

    @Test
    void ofSixWritersWhoAllFoundTheKeyFreeOneWins() throws Exception {
        for (int round = 0; round < 3; round++) {
            String key = "once" + round;
            CyclicBarrier allChecked = new CyclicBarrier(6);
            List<Future<Integer>> writes = threads.invokeAll(IntStream.range(0, 6)
                    .<Callable<Integer>>mapToObj(writer -> () -> putIfAbsent(writer, key, allChecked))
                    .toList());

            List<Future<Integer>> won = new ArrayList<>(writes);
            won.removeIf(write -> write.state() == Future.State.FAILED
                    && "taken".equals(write.exceptionNow().getMessage()));
            assertThat(won).hasSize(1);
            assertThat(two.get(BUCKET, key)).isEqualTo(bytes(won.getFirst().get(), 100));
        }
    }

    private static int putIfAbsent(int writer, String key, CyclicBarrier allChecked) throws IOException {
        Precondition absent = current -> {
            if (current != null) {
                throw new IllegalStateException("taken");
            }
        };
        try (ReceivedBody<StoredObject> received = gateway(writer)
                .objects()
                .receive(BUCKET, key, 100, new ByteArrayInputStream(bytes(writer, 100)), absent)) {
            await().atMost(Gateway.PATIENCE).until(() -> allChecked.await() >= 0);
            received.commit(Map.of());
        }
        return writer;
    }

    @Test
    void aReadOnOneOutlastsADeleteAndCollectionOnTheOther() throws IOException {
        byte[] content = bytes(1, 9 * MIB);
        one.put(BUCKET, "key", content);
        Path shard = one.fileOf(one.blob(BUCKET, "key"), 0);
        try (ObjectReader reader = one.objects().open(BUCKET, "key")) {
            two.objects().delete(BUCKET, "key", Precondition.NONE);
            two.settle();
            assertThat(shard).as("before the reader's gateway has told of it").exists();
            settleBoth();
            try (VerifiedStream stream = reader.read(0, content.length)) {
                assertThat(stream.readAllBytes()).isEqualTo(content);
            }
        }
        settleBoth();
        assertThat(shard).doesNotExist();
    }

    @Test
    void anOrderAndAPauseHoldOnBothAndEachRepairIsDoneOnce() throws Exception {
        List<Blob> blobs = store(24);
        long before = lastRepair();
        one.bean(RepairControl.class).setPaused(true);
        one.bean(BackendOrders.class).fail("a1");
        List<UUID> hit = hitByLossOf("a1", blobs);
        settleBoth();
        assertThat(stateOn(two, "a1")).isEqualTo(BackendState.FAILED);
        assertThat(two.bean(HealthAssessor.class).health().degradedObjects()).isEqualTo(hit.size());
        assertThat(repairsAfter(before)).isEmpty();

        long sentBefore = sharesSent();
        two.bean(RepairControl.class).setPaused(false);
        for (Future<Object> settled : threads.invokeAll(List.of(settling(one), settling(two)))) {
            settled.get();
        }
        List<LedgerRow> repairs = repairsAfter(before);
        assertThat(repairs).map(LedgerRow::blob).containsExactlyInAnyOrderElementsOf(hit);
        assertThat(sharesSent() - sentBefore)
                .isEqualTo(repairs.stream()
                        .mapToLong(repair -> repair.figures().bound())
                        .sum());
        assertThat(one.bean(HealthAssessor.class).health().isHealthy()).isTrue();
    }

    @Test
    void theWorkOfADeadGatewayIsTakenOverWhenItsLeaseEnds() throws IOException {
        List<Blob> blobs = store(4);
        long before = lastRepair();
        String lost = one.backendOf(blobs.getFirst(), 0);
        one.bean(BackendOrders.class).fail(lost);
        List<UUID> claimed = one.bean(RepairQueue.class).claimNext(99, Set.of(), true).stream()
                .flatMap(List::stream)
                .toList();
        assertThat(claimed).containsExactlyInAnyOrderElementsOf(hitByLossOf(lost, blobs));

        clock.advance(RepairQueue.LEASE.minusMillis(1));
        two.settle();
        assertThat(repairsAfter(before)).isEmpty();
        clock.advance(Duration.ofMillis(1));
        two.settle();
        assertThat(repairsAfter(before)).map(LedgerRow::blob).containsExactlyInAnyOrderElementsOf(claimed);
        assertThat(two.bean(HealthAssessor.class).health().isHealthy()).isTrue();
    }

    @Test
    void gatewaysThatRepairShareOneRateLimit() throws Exception {
        one.bean(RepairControl.class).setMaxRate(OptionalLong.of(1000));
        RepairControl control = two.bean(RepairControl.class);
        assertThat(control.maxRate()).hasValue(1000);
        one.bean(RepairQueue.class).claim(List.of(new UUID(1, 1)));
        control.refresh();

        control.budget().admit(1000);
        clock.advance(Duration.ofMillis(1900));
        Future<?> next = threads.submit(() -> {
            control.budget().admit(1);
            return null;
        });
        await().atMost(Gateway.PATIENCE).during(Duration.ofMillis(200)).until(() -> !next.isDone());
        clock.advance(Duration.ofMillis(200));
        await().atMost(Gateway.PATIENCE).until(next::isDone);
        one.bean(RepairControl.class).setMaxRate(OptionalLong.empty());
    }

    @Test
    void aBackendIsDownOnlyWhenNoLiveGatewayReachesIt() {
        two.backend("c1").inject(Fault.failing(GuardedCall.PROBE));
        assertSteady("c1", BackendState.UP, one, two);

        clock.advance(Duration.ofSeconds(20));
        two.probe();
        assertThat(stateOn(two, "c1"))
                .as("while the gateway that reached it is silent")
                .isEqualTo(BackendState.DOWN);
        one.probe();
        assertSteady("c1", BackendState.UP, one, two);

        one.backend("c1").inject(_ -> {
            throw new IOException("a reason in other words");
        });
        one.probe();
        two.probe();
        assertSteady("c1", BackendState.DOWN, one, two);
        List.of(one, two).forEach(core -> core.backend("c1").inject(Fault.NONE));
    }

    @Test
    void aGatewayThatLacksABackendLeavesItUpAndReadsAroundIt() throws IOException {
        byte[] content = bytes(2, 300_000);
        one.put(BUCKET, "key", content);
        Blob blob = one.blob(BUCKET, "key");
        String lacking = one.backendOf(blob, 0);
        try (TestCore behind =
                gateway("behind", (BACKENDS + " ").replace(lacking + " ", "").strip())) {
            assertSteady(lacking, BackendState.UP, one, behind);
            assertThat(behind.get(BUCKET, "key")).isEqualTo(content);
            behind.settle();
            assertThat(one.blob(BUCKET, "key")).isEqualTo(blob);
        }
        clock.advance(Duration.ofMinutes(1));
    }

    @Test
    void aBackendThatOneAddsOrForgetsIsSoForTheOther() throws IOException {
        one.bean(BackendMembership.class).add("extra", "file:" + folder.resolve("extra"), null);
        two.probe();
        assertSteady("extra", BackendState.UP, one, two);
        List<UUID> held = hitByLossOf("extra", store(8));

        two.bean(BackendOrders.class).drain("extra");
        settleBoth();
        two.bean(BackendMembership.class).forget("extra");
        one.probe();
        assertThat(one.bean(Cluster.class).client("extra")).isEmpty();
        assertThat(one.catalog().disks().all()).noneMatch(disk -> disk.name().equals("extra"));
        assertThat(one.catalog().blobs().findAll(held))
                .allMatch(blob -> blob.slots().size() == 6);
        assertThat(one.bean(HealthAssessor.class).health().isHealthy()).isTrue();
    }

    private static void assertSteady(String backend, BackendState state, TestCore... gateways) {
        long sequence = one.catalog().outbox().sequence();
        for (int round = 0; round < 3; round++) {
            for (TestCore core : gateways) {
                core.probe();
                assertThat(stateOn(core, backend)).isEqualTo(state);
            }
        }
        assertThat(one.catalog().outbox().sequence()).isEqualTo(sequence);
    }

    private static BackendState stateOn(TestCore core, String backend) {
        return core.bean(Cluster.class).view().disk(backend).orElseThrow().state();
    }

    private static TestCore gateway(int turn) {
        return turn % 2 == 0 ? one : two;
    }

    private static List<Blob> store(int objects) throws IOException {
        List<Blob> blobs = new ArrayList<>();
        for (int i = 0; i < objects; i++) {
            gateway(i).put(BUCKET, "key" + i, bytes(i, 200_000));
            blobs.add(one.blob(BUCKET, "key" + i));
        }
        return blobs;
    }

    private static List<UUID> hitByLossOf(String backend, List<Blob> blobs) {
        List<UUID> hit = blobs.stream()
                .filter(blob -> IntStream.range(0, 6)
                        .anyMatch(index -> one.backendOf(blob, index).equals(backend)))
                .map(Blob::id)
                .toList();
        assertThat(hit).isNotEmpty();
        return hit;
    }

    private static long lastRepair() {
        return repairsAfter(0).stream().mapToLong(LedgerRow::id).max().orElse(0);
    }

    private static List<LedgerRow> repairsAfter(long id) {
        return one.catalog().repairs().oldest(1000).stream()
                .filter(repair -> repair.id() > id)
                .toList();
    }

    /** As the backends counted them. */
    private static long sharesSent() {
        return Arrays.stream(BACKENDS.split(" ", -1))
                .mapToLong(name -> one.backend(name).shareBytes.get()
                        + two.backend(name).shareBytes.get())
                .sum();
    }

    private static Callable<Object> settling(TestCore core) {
        return () -> {
            core.settle();
            return null;
        };
    }

    /** Each may wait for the other's word before it collects. */
    private static void settleBoth() throws IOException {
        for (int turn = 0; turn < 4; turn++) {
            gateway(turn).settle();
        }
    }
}
