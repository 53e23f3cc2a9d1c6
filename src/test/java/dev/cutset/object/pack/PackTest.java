package dev.cutset.object.pack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.LedgerFigures;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.table.PackTable.LivePack;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.Cluster;
import dev.cutset.coding.CodeSpec;
import dev.cutset.maintenance.drill.Drill;
import dev.cutset.maintenance.recode.Recodes;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.Precondition;
import dev.cutset.object.ReceivedBody;
import dev.cutset.object.pack.Repacker.PackStatus;
import dev.cutset.repair.HealthAssessor;
import dev.cutset.repair.HealthAssessor.UnreadableObject;
import dev.cutset.repair.ledger.RepairLedger;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Geometry;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PackTest extends OnFreshCluster {
    @Override
    protected TestCore open(Path folder) {
        return new TestCore(folder, "cutset.pack.max-wait=10m");
    }

    @Test
    void smallObjectsWaitTenMinutesAndThenShareOneSealedPack() throws IOException {
        store("empty", 0);
        store("one byte", 1);
        store("largest", 512 << 10);
        Blob large = store("too large", (512 << 10) + 1);
        group(5, 4096);
        core.clock.advance(Duration.ofMinutes(9));
        core.settle();
        assertThat(status()).isEqualTo(new PackStatus(false, 8));
        List<StoredObject> before = objects();

        core.clock.advance(Duration.ofMinutes(1));
        core.settle();

        assertThat(status()).isEqualTo(new PackStatus(false, 0));
        assertThat(packs()).singleElement().matches(pack -> pack.pack().sealed() && pack.members() == 8);
        assertThat(blobs()).hasSize(2).contains(large);
        assertThat(objects())
                .map(object -> object.at(null))
                .isEqualTo(before.stream().map(object -> object.at(null)).toList());
        assertHealed();
    }

    @Test
    void aFullPacksWorthIsPackedAtOnceAndTheRestWaits() throws IOException {
        for (int i = 0; i < 9; i++) {
            group(32, 128 << 10);
        }
        core.settle();

        LivePack sealed = packs().stream()
                .filter(pack -> pack.pack().sealed())
                .findFirst()
                .orElseThrow();
        assertThat(sealed.bytes()).isBetween(31L << 20, 32L << 20);
        assertThat(status().waitingObjects()).isPositive().isEqualTo(9 * 32 - sealed.members());
        assertHealed();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 1279, 4096})
    void oncePackedAnObjectOfAnySizeIsRepairedAtTheBound(int size) throws IOException {
        store("small", size);
        core.pack();
        core.settle();
        orders().fail(core.backendOf(core.blob(BUCKET, "small"), 0));
        core.settle();

        LedgerFigures total = core.bean(RepairLedger.class).total();
        assertThat(total.moved()).isPositive().isEqualTo(total.bound()).isEqualTo(total.rebuilt() * 5 / 2);
        assertThat(core.bean(RepairLedger.class).sinceStart("grouped").best()).isEqualTo(total.bound());
        assertAllReadable();
    }

    @Test
    void aGetReadsItsOwnBytesAndNoOthersOrTheSameColumnsOfKShards() throws IOException {
        group(32, 4096);
        group(32, 100_000);
        core.pack();
        Blob pack = core.blob(BUCKET, "member 0");
        StoredObject first = core.catalog().objects().inPack(pack.owner(), 1).getFirst();
        assertThat(first.size()).isEqualTo(4096);
        assertThat(bytesReadBy(first.key())).isEqualTo(4096);

        orders().fail(core.backendOf(pack, 0));
        assertThat(bytesReadBy(first.key()))
                .isEqualTo(4096L * pack.code().k() * pack.geometry().l());
        assertAllReadable();
    }

    @Test
    void everyRangeOfAPackedObjectIsRight() throws IOException {
        group(3, 1000);
        store("wide", 400_000);
        core.pack();
        SplittableRandom random = new SplittableRandom(1);
        for (int i = 0; i < 200; i++) {
            if (i == 100) {
                orders().fail(core.backendOf(core.blob(BUCKET, "wide"), 1));
            }
            String key = i % 2 == 0 ? "wide" : "member 1";
            int from = random.nextInt(stored.get(key).length);
            int to = random.nextInt(from, stored.get(key).length + 1);
            try (ObjectReader reader = core.objects().open(BUCKET, key);
                    VerifiedStream bytes = reader.read(from, to - from)) {
                assertThat(bytes.readAllBytes()).isEqualTo(Arrays.copyOfRange(stored.get(key), from, to));
            }
        }
        assertThat(core.bean(BufferPool.class).reservedBytes()).isZero();
        assertThat(core.bean(BufferPool.class).lentBytes()).isZero();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void rotAndLiesAreReadAroundAndReported(boolean forged) throws IOException {
        group(20, 4096);
        core.pack();
        Blob pack = core.blob(BUCKET, "member 0");
        if (forged) {
            Disks.forge(core.fileOf(pack, 0), pack, 0);
        } else {
            Disks.flipBit(core.fileOf(pack, 0), 10);
        }

        assertAllReadable();
        assertThat(core.blob(BUCKET, "member 0").slots())
                .filteredOn(Slot::damaged)
                .map(Slot::index)
                .containsExactly(0);
        core.settle();
        assertHealed();
    }

    @Test
    void theRepackerNeverGivesWrongBytesANewChecksum() throws IOException {
        group(20, 4096);
        Blob group = core.blob(BUCKET, "member 0");
        Disks.forge(core.fileOf(group, 0), group, 0);
        core.pack();

        assertThat(packs()).singleElement().matches(pack -> pack.pack().sealed() && pack.members() == 20);
        assertAllReadable();
    }

    @Test
    void whatCannotBeReadIsPassedOverAndPackedWhenItIsBack() throws IOException {
        Blob lost = store("lost", 1000);
        group(3, 1000);
        List<Path> files = IntStream.range(0, 3)
                .mapToObj(index -> core.fileOf(lost, index))
                .toList();
        for (Path file : files) {
            Disks.flipBit(file, 0);
        }
        core.pack();
        assertThat(status()).isEqualTo(new PackStatus(false, 1));
        assertThat(packs()).singleElement().matches(pack -> pack.members() == 3);

        for (Path file : files) {
            Disks.flipBit(file, 0);
        }
        settleLater();
        settleLater();
        assertThat(status().waitingObjects()).isZero();
        assertHealed();
    }

    @Test
    void aPackIsRewrittenOnceItIsThirtyPercentDeadOrHasHadGarbageForAWeek() throws IOException {
        group(10, 1000);
        core.pack();
        UUID first = packs().getFirst().pack().id();
        delete(0, 1, 2);
        core.clock.advance(Duration.ofDays(6));
        core.settle();
        assertThat(packs()).singleElement().matches(pack -> pack.pack().id().equals(first) && pack.members() == 7);

        delete(3);
        core.settle();
        assertThat(packs()).singleElement().matches(pack -> pack.pack().members() == 6);

        byte[] secret = stored.get("member 4");
        delete(4);
        core.clock.advance(Duration.ofDays(7).minusMillis(1));
        core.settle();
        assertThat(isOnAnyDisk(secret)).isTrue();
        core.clock.advance(Duration.ofMillis(1));
        core.settle();
        assertThat(isOnAnyDisk(secret)).isFalse();
        assertHealed();

        delete(5, 6, 7, 8, 9);
        core.settle();
        assertThat(packs()).isEmpty();
        assertThat(Disks.shardFiles(core.dataDir.resolve("backends"))).isEmpty();
    }

    @Test
    void anUndersizedPackIsMergedOnlyWhereThatDoublesIt() throws IOException {
        group(8, 1000);
        core.pack();
        group(2, 1000);
        core.pack();
        assertThat(packs()).map(LivePack::members).containsExactlyInAnyOrder(8L, 2L);

        group(6, 1000);
        core.pack();
        assertThat(packs()).map(LivePack::members).containsExactly(16L);
        assertAllReadable();
    }

    @Test
    void aKeyThatChangesWhileItIsPackedKeepsTheChange() throws IOException {
        group(4, 1000);
        Repacker repacker = core.bean(Repacker.class);
        repacker.start();
        AtomicBoolean changed = new AtomicBoolean();
        repacker.step(bytes -> {
            if (bytes == 0 && !changed.getAndSet(true)) {
                delete(0);
                store("member 1", 77);
                core.objects()
                        .update(
                                BUCKET,
                                "member 2",
                                object -> object.withMetadata(Map.of("tag", "new"), object.modified()));
            }
        });

        assertThat(changed).isTrue();
        assertThat(objects()).map(StoredObject::key).containsExactlyElementsOf(stored.keySet());
        assertThat(core.objects().require(BUCKET, "member 2").metadata()).containsEntry("tag", "new");
        assertAllReadable();
    }

    @Test
    void aReaderOutlastsTheRepackingOfItsObject() throws IOException {
        group(3, 1000);
        try (ObjectReader reader = core.objects().open(BUCKET, "member 1")) {
            core.pack();
            core.settle();
            try (VerifiedStream bytes = reader.read(0, 1000)) {
                assertThat(bytes.readAllBytes()).isEqualTo(stored.get("member 1"));
            }
        }
        core.settle();
        assertHealed();
    }

    @Test
    void healthCountsTheMembersAndNamesThemWhenTheyAreUnreadable() throws IOException {
        group(5, 1000);
        core.pack();
        delete(0);
        Blob pack = core.blob(BUCKET, "member 1");
        orders().fail(core.backendOf(pack, 0));
        assertThat(health().degradedObjects()).isEqualTo(4);
        assertThat(core.bean(Drill.class)
                        .run(List.of(core.backendOf(pack, 1), core.backendOf(pack, 2)))
                        .unreadableObjects())
                .isEqualTo(4);

        orders().fail(core.backendOf(pack, 1));
        orders().fail(core.backendOf(pack, 2));
        assertThat(health().unreadableObjects()).isEqualTo(4);
        assertThat(core.bean(HealthAssessor.class).unreadable(3))
                .map(UnreadableObject::key)
                .containsExactly("member 1", "member 2", "member 3");
    }

    @Test
    void aRecodeRewritesThePackAndTouchesNoObject() throws IOException {
        group(3, 10);
        core.pack();
        List<StoredObject> before = objects();
        core.bucket(BUCKET, "diagonal(7,4,5,1)");
        core.bean(Recodes.class).start(BUCKET);
        core.settle();

        assertThat(blobs()).singleElement().matches(blob -> blob.code().equals(CodeSpec.parse("diagonal(7,4,5,1)")));
        assertThat(objects()).isEqualTo(before);
        assertHealed();
    }

    @Test
    void aPackOfANarrowCodeIsOneStripeOfWholePages() {
        CodeSpec code = CodeSpec.parse("grouped(14,10,13,1)");
        Geometry geometry = PackSizes.sealed(code, PackSizes.padded(code, 31 * 1_000_000L));

        assertThat(PackSizes.memberLimit(code)).isGreaterThan(1_000_000);
        assertThat(PackSizes.target(code)).isBetween(31 * 1_000_100L, 32L << 20);
        assertThat(geometry.stripes()).isOne();
        assertThat(geometry.width(0)).isEqualTo(3 * 4096);
    }

    @Test
    void nothingIsPackedWithoutAllNShards() throws IOException {
        group(3, 1000);
        List.of("b1", "b2", "b3").forEach(name -> core.backend(name).inject(Fault.failing(GuardedCall.COMMIT)));
        core.bean(Repacker.class).start();
        core.bean(Repacker.class).step();
        assertThat(packs()).noneMatch(pack -> pack.pack().sealed());

        List.of("b1", "b2", "b3").forEach(name -> core.backend(name).inject(Fault.NONE));
        settleLater();
        assertThat(packs()).singleElement().matches(pack -> pack.pack().sealed());
        assertHealed();
    }

    @Test
    void deletingPackedObjectsFreesAFullDisk() throws IOException {
        group(10, 10_000);
        core.pack();
        core.settle();
        for (BackendClient client : core.bean(Cluster.class).clients()) {
            core.backend(client.name()).alterProbes(probe -> new ProbeAnswer(probe.marker(), 1 << 30, 24 << 20, false));
        }
        core.probe();
        assertThatThrownBy(() -> core.put(BUCKET, "more", new byte[1])).hasMessageContaining("only 0 can take it");

        delete(0, 1, 2, 3, 4, 5, 6, 7);
        core.settle();
        assertThat(blobs()).singleElement().matches(blob -> blob.size() < 21_000);
        assertHealed();
    }

    @Test
    void putsThatArriveDuringAWriteAreStoredTogetherAndASlowWriteIsOvertaken() throws Exception {
        CountDownLatch release = new CountDownLatch(1);
        AtomicInteger held = new AtomicInteger();
        for (BackendClient client : core.bean(Cluster.class).clients()) {
            core.backend(client.name()).inject(call -> {
                if (call == GuardedCall.CREATE && held.incrementAndGet() > 0) {
                    await().atMost(Gateway.PATIENCE)
                            .pollInterval(Duration.ofMillis(5))
                            .until(() -> release.getCount() == 0);
                }
            });
        }
        List<Future<StoredObject>> puts = new ArrayList<>();
        try (ExecutorService clients = Executors.newFixedThreadPool(100)) {
            for (int i = 0; i < 100; i++) {
                String key = "key " + i % 90;
                byte[] bytes = stored.computeIfAbsent(key, _ -> Samples.bytes(key.hashCode(), 500));
                puts.add(clients.submit(() -> core.put(BUCKET, key, bytes)));
            }
            await().atMost(Gateway.PATIENCE).until(() -> held.get() > 6);
            release.countDown();
        }

        assertThat(puts).allMatch(put -> put.state() == Future.State.SUCCESS);
        assertThat(core.catalog().objects().usage(BUCKET).objects()).isEqualTo(90);
        assertThat(packs()).isNotEmpty();
        core.settle();
        assertHealed();
    }

    @Test
    void aGroupThatBeganInADeletedBucketDoesNotLandInItsSuccessor() throws IOException {
        Buckets buckets = core.bean(Buckets.class);
        try (ReceivedBody<StoredObject> late =
                core.objects().receive(BUCKET, "late", 1, new ByteArrayInputStream(new byte[1]), Precondition.NONE)) {
            buckets.delete(BUCKET);
            buckets.create(BUCKET);
            assertThatThrownBy(() -> late.commit(Map.of())).hasMessage("The bucket was deleted during the write.");
        }
        assertThat(objects()).isEmpty();
        assertThat(Disks.shardFiles(core.dataDir.resolve("backends"))).isEmpty();
    }

    private void group(int count, int size) throws IOException {
        Map<String, byte[]> members = new HashMap<>();
        for (int i = 0; i < count; i++) {
            members.put("member " + (stored.size() + i), Samples.bytes(stored.size() + (long) i, size));
        }
        core.putGroup(BUCKET, members);
        stored.putAll(members);
    }

    private void delete(int... members) {
        for (int member : members) {
            stored.remove("member " + member);
            assertThat(core.objects().delete(BUCKET, "member " + member, Precondition.NONE))
                    .isTrue();
        }
    }

    /** The start of an object lies in plain in some data shard, unless a shard ends within it. */
    private boolean isOnAnyDisk(byte[] content) throws IOException {
        List<String> pieces = List.of(
                new String(content, 0, 16, StandardCharsets.ISO_8859_1),
                new String(content, 32, 16, StandardCharsets.ISO_8859_1));
        for (Path file : Disks.shardFiles(core.dataDir.resolve("backends"))) {
            if (pieces.stream().anyMatch(Files.readString(file, StandardCharsets.ISO_8859_1)::contains)) {
                return true;
            }
        }
        return false;
    }

    private long bytesReadBy(String key) throws IOException {
        LongSupplier read = () -> core.bean(Cluster.class).clients().stream()
                .mapToLong(client -> core.backend(client.name()).bytesRead.get())
                .sum();
        long before = read.getAsLong();
        assertThat(core.get(BUCKET, key)).isEqualTo(stored.get(key));
        return read.getAsLong() - before;
    }

    private PackStatus status() {
        return core.bean(Repacker.class).status();
    }

    private List<LivePack> packs() {
        return core.catalog().packs().after(null, 1000);
    }

    private List<StoredObject> objects() {
        return core.catalog().objects().after(BUCKET, "", 1000);
    }
}
