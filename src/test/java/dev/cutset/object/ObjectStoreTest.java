package dev.cutset.object;

import static dev.cutset.testing.Samples.MIB;
import static dev.cutset.testing.Samples.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.shard.BufferPool;
import dev.cutset.testing.Disks;
import dev.cutset.testing.FaultyBackend;
import dev.cutset.testing.FaultyBackend.Fault;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class ObjectStoreTest {
    private static final String BUCKET = "things";
    private static final List<String> BACKENDS =
            IntStream.rangeClosed(1, 8).mapToObj(i -> "b" + i).toList();

    private static TestCore core;

    @BeforeAll
    static void start(@TempDir Path folder) {
        core = new TestCore(folder);
        core.bean(Buckets.class).create(BUCKET);
    }

    @AfterAll
    static void stop() {
        core.close();
    }

    @AfterEach
    void nothingIsLeftBehind() throws IOException {
        assertNothingIsLeftBehind(core);
    }

    private static void assertNothingIsLeftBehind(TestCore core) throws IOException {
        BACKENDS.forEach(name -> core.backend(name).inject(Fault.NONE));
        core.clock.advance(Duration.ofMinutes(1));
        core.catalog()
                .objects()
                .after(BUCKET, "", 100)
                .forEach(object -> core.objects().delete(BUCKET, object.key(), Precondition.NONE));
        core.settle();
        assertThat(Disks.shardFiles(core.dataDir)).isEmpty();
        assertThat(core.catalog().garbage().count()).isZero();
        assertThat(core.catalog().spreads().all()).isEmpty();
        assertThat(core.bean(BufferPool.class).reservedBytes()).isZero();
        await().until(() -> core.bean(BufferPool.class).lentBytes() == 0);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 1023, 1024, 4096, 4 * MIB - 1, 4 * MIB, 4 * MIB + 1, 13 * MIB + 7})
    void readsBackWhatWasWrittenWithAnyTwoShardsGone(int size) throws Exception {
        byte[] content = bytes(size, size);
        assertThat(core.put(BUCKET, "a", content).etag())
                .isEqualTo(HexFormat.of()
                        .formatHex(MessageDigest.getInstance("MD5").digest(content)));
        assertThat(core.get(BUCKET, "a")).isEqualTo(content);

        Blob blob = core.blob(BUCKET, "a");
        assertThat(blob.code().toString()).isEqualTo(size < 1024 ? "reed-solomon(6,4,4,1)" : "grouped(6,4,5,1)");
        Files.delete(core.fileOf(blob, 0));
        Files.delete(core.fileOf(blob, 3));
        assertThat(core.get(BUCKET, "a")).isEqualTo(content);
    }

    @Test
    void aRangeReadsOnlyItsSubChunks() throws IOException {
        byte[] content = bytes(1, 9 * MIB);
        core.put(BUCKET, "a", content);
        long before = bytesRead();
        assertThat(range("a", 5 * MIB + 3, 10)).isEqualTo(Arrays.copyOfRange(content, 5 * MIB + 3, 5 * MIB + 13));
        assertThat(bytesRead() - before).isEqualTo(MIB / 8 + 8 * 4);
    }

    @Test
    void rangesAreRightHealthyAndDegraded() throws IOException {
        byte[] content = bytes(2, 9 * MIB + 5);
        core.put(BUCKET, "a", content);
        SplittableRandom random = new SplittableRandom(2);
        for (int i = 0; i < 40; i++) {
            if (i == 20) {
                Files.delete(core.fileOf(core.blob(BUCKET, "a"), 1));
            }
            int start = random.nextInt(content.length);
            int length = Math.min(content.length - start, 1 + random.nextInt(1 << random.nextInt(24)));
            assertThat(range("a", start, length)).isEqualTo(Arrays.copyOfRange(content, start, start + length));
        }
    }

    @Test
    void rotInManyShardsIsSurvivedWhileEachStripeHasK() throws IOException {
        byte[] content = bytes(3, 12 * MIB);
        core.put(BUCKET, "a", content);
        Blob blob = core.blob(BUCKET, "a");
        for (int index = 0; index < 3; index++) {
            Disks.flipBit(core.fileOf(blob, index), blob.geometry().sliceOffset(index) + 77);
        }
        assertThat(core.get(BUCKET, "a")).isEqualTo(content);
        assertThat(core.blob(BUCKET, "a").slots()).filteredOn(Slot::damaged).hasSizeGreaterThanOrEqualTo(2);
    }

    @Test
    void fewerThanKGoodShardsIsAnError() throws IOException {
        core.put(BUCKET, "a", bytes(4, MIB));
        Blob blob = core.blob(BUCKET, "a");
        for (int index : List.of(0, 2, 5)) {
            Disks.flipBit(core.fileOf(blob, index), 5);
        }
        assertRefused(StoreProblem.UNREADABLE, () -> core.get(BUCKET, "a"));
    }

    @Test
    void swappedShardsAreNoticed() throws IOException {
        byte[] content = bytes(5, MIB);
        core.put(BUCKET, "a", content);
        Blob blob = core.blob(BUCKET, "a");
        byte[] first = Files.readAllBytes(core.fileOf(blob, 0));
        Files.write(core.fileOf(blob, 0), Files.readAllBytes(core.fileOf(blob, 1)));
        Files.write(core.fileOf(blob, 1), first);
        assertThat(core.get(BUCKET, "a")).isEqualTo(content);
    }

    @Test
    void aLiarNeverCompletesAGet() throws IOException {
        byte[] small = bytes(6, MIB);
        byte[] large = bytes(7, 9 * MIB);
        for (Map.Entry<String, byte[]> object :
                Map.of("small", small, "large", large).entrySet()) {
            core.put(BUCKET, object.getKey(), object.getValue());
            Blob blob = core.blob(BUCKET, object.getKey());
            Disks.forge(core.fileOf(blob, 2), blob, 2);
        }
        assertThat(core.get(BUCKET, "small")).isEqualTo(small);
        assertRefused(StoreProblem.UNREADABLE, () -> core.get(BUCKET, "large"));
        assertThat(core.get(BUCKET, "large")).isEqualTo(large);
    }

    @Test
    void aHungShardIsRacedWithADecode(@TempDir Path folder) throws IOException {
        byte[] content = bytes(8, 9 * MIB);
        CompletableFuture<Boolean> released = new CompletableFuture<>();
        try (TestCore impatient = new TestCore(folder, "cutset.io.slow-read=200ms")) {
            impatient.bean(Buckets.class).create(BUCKET);
            impatient.put(BUCKET, "a", content);
            impatient
                    .backend(impatient.backendOf(impatient.blob(BUCKET, "a"), 1))
                    .inject(_ -> released.join());
            try {
                assertThat(impatient.get(BUCKET, "a")).isEqualTo(content);
            } finally {
                released.complete(true);
            }
            assertThat(impatient.blob(BUCKET, "a").slots()).noneMatch(Slot::damaged);
            assertNothingIsLeftBehind(impatient);
        }
    }

    @Test
    void aPartialReadThatEndsLateIsNotDecodedFrom() throws IOException {
        byte[] content = bytes(11, 4 * MIB);
        core.put(BUCKET, "a", content);
        Blob blob = core.blob(BUCKET, "a");
        core.put(BUCKET, "other bytes for the pool's buffers", bytes(12, 16 * MIB));
        FaultyBackend second = core.backend(core.backendOf(blob, 1));
        long wholeRead = second.bytesRead.get() + blob.geometry().sliceBytes(0);
        long bothRead = wholeRead + blob.geometry().width(0);
        AtomicBoolean partialBegan = new AtomicBoolean();
        // The order: shard 0 fails, shard 1 is read whole, its partial read ends, and then the others' reads.
        BACKENDS.forEach(name ->
                core.backend(name).inject(_ -> await().until(() -> second.bytesRead.get() > bothRead)));
        core.backend(core.backendOf(blob, 0)).inject(_ -> {
            await().untilTrue(partialBegan);
            throw new IOException("injected");
        });
        second.inject(_ -> {
            if (!partialBegan.getAndSet(true)) {
                await().until(() -> second.bytesRead.get() >= wholeRead);
            }
        });

        assertThat(range("a", MIB - 100, 200)).isEqualTo(Arrays.copyOfRange(content, MIB - 100, MIB + 100));
    }

    @Test
    void aReadOutlastsAnOverwriteAndADelete() throws IOException {
        byte[] content = bytes(9, 13 * MIB);
        core.put(BUCKET, "a", content);
        try (ObjectReader reader = core.objects().open(BUCKET, "a")) {
            core.put(BUCKET, "a", bytes(10, 10));
            delete("a");
            core.settle();
            assertThat(Disks.shardFiles(core.dataDir)).hasSize(6);
            try (VerifiedStream stream = reader.read(0, content.length)) {
                assertThat(stream.readAllBytes()).isEqualTo(content);
            }
        }
    }

    @Test
    void sparesTakeOverFromBackendsThatRefuseAWrite() throws IOException {
        core.backend("b1").inject(Fault.failing(GuardedCall.CREATE));
        core.backend("b2").inject(Fault.failing(GuardedCall.WRITE));
        for (int i = 0; i < 4; i++) {
            core.put(BUCKET, "a" + i, bytes(i, 5000));
            assertThat(core.blob(BUCKET, "a" + i).slots()).hasSize(6);
        }
        assertThat(core.catalog().garbage().count()).isZero();
    }

    @Test
    void aShardOnASpareIsAnnouncedBeforeItGetsItsName() throws IOException {
        AtomicBoolean refused = new AtomicBoolean();
        Set<Integer> announcedDisks = ConcurrentHashMap.newKeySet();
        BACKENDS.forEach(name -> core.backend(name).inject(call -> {
            if (call == GuardedCall.CREATE && !refused.getAndSet(true)) {
                throw new IOException("No space left on device");
            }
            if (call == GuardedCall.COMMIT) {
                core.catalog()
                        .garbage()
                        .scan(null, 10)
                        .forEach(intent -> intent.slots().forEach(slot -> announcedDisks.add(slot.disk())));
            }
        }));

        core.put(BUCKET, "a", bytes(1, 5000));

        assertThat(core.blob(BUCKET, "a").slots())
                .hasSize(6)
                .extracting(Slot::disk)
                .containsExactlyInAnyOrderElementsOf(announcedDisks);
    }

    @Test
    void aSmallWriteThatFindsNoQuorumLeavesNoIntent() {
        BACKENDS.subList(0, 4).forEach(name -> core.backend(name).inject(Fault.failing(GuardedCall.CREATE)));

        assertRefused(StoreProblem.UNAVAILABLE, () -> core.put(BUCKET, "a", bytes(1, 5000)));

        assertThat(core.catalog().garbage().count()).isZero();
    }

    @ParameterizedTest
    @EnumSource(names = {"CREATE", "WRITE", "COMMIT"})
    void aWriteWithoutAQuorumLeavesTheOldObject(GuardedCall failing) throws IOException {
        byte[] old = bytes(11, 5000);
        core.put(BUCKET, "a", old);
        BACKENDS.subList(0, 4).forEach(name -> core.backend(name).inject(Fault.failing(failing)));
        assertRefused(StoreProblem.UNAVAILABLE, () -> core.put(BUCKET, "a", bytes(12, 5 * MIB)));
        assertThat(core.get(BUCKET, "a")).isEqualTo(old);
        assertThat(Disks.shardFiles(core.dataDir)).hasSize(6);
    }

    @Test
    void aBodyOfTheWrongLengthIsRefused() {
        for (int declared : List.of(5 * MIB + 1, 5 * MIB - 1)) {
            assertRefused(
                    StoreProblem.INCOMPLETE_BODY,
                    () -> core.objects()
                            .put(BUCKET, "a", declared, new ByteArrayInputStream(bytes(1, 5 * MIB)), Map.of()));
        }
        assertRefused(StoreProblem.NO_SUCH_KEY, () -> core.get(BUCKET, "a"));
    }

    @Test
    void aPreconditionIsCheckedAgainAtTheCommit() throws IOException {
        byte[] winner = bytes(13, 100);
        Precondition absent = current -> {
            if (current != null) {
                throw new IllegalStateException("taken");
            }
        };
        try (ReceivedBody<StoredObject> loser =
                core.objects().receive(BUCKET, "a", 1, new ByteArrayInputStream(new byte[1]), absent)) {
            core.put(BUCKET, "a", winner);
            assertThatThrownBy(() -> loser.commit(Map.of())).hasMessage("taken");
        }
        assertThat(core.get(BUCKET, "a")).isEqualTo(winner);
        assertThat(Disks.shardFiles(core.dataDir)).hasSize(6);
    }

    @Test
    void aBucketWithObjectsIsNotDeleted() throws IOException {
        core.put(BUCKET, "a", new byte[1]);
        assertRefused(
                StoreProblem.BUCKET_NOT_EMPTY, () -> core.bean(Buckets.class).delete(BUCKET));
        assertRefused(StoreProblem.BUCKET_EXISTS, () -> core.bean(Buckets.class).create(BUCKET));
        assertRefused(StoreProblem.NO_SUCH_BUCKET, () -> core.put("nowhere", "a", new byte[1]));
    }

    private static void delete(String key) {
        core.objects().delete(BUCKET, key, Precondition.NONE);
    }

    private static byte[] range(String key, long offset, long length) throws IOException {
        try (ObjectReader reader = core.objects().open(BUCKET, key);
                VerifiedStream stream = reader.read(offset, length)) {
            return stream.readAllBytes();
        }
    }

    private static long bytesRead() {
        return BACKENDS.stream()
                .mapToLong(name -> core.backend(name).bytesRead.get())
                .sum();
    }

    private static void assertRefused(StoreProblem kind, ThrowingCallable request) {
        assertThatThrownBy(request)
                .isInstanceOfSatisfying(
                        StoreException.class,
                        refusal -> assertThat(refusal.kind()).isEqualTo(kind));
    }
}
