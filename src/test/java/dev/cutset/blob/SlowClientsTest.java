package dev.cutset.blob;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.cutset.TestCore;
import dev.cutset.blob.read.VerifiedStream;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.chore.RequestActivity;
import dev.cutset.object.ObjectReader;
import dev.cutset.object.Precondition;
import dev.cutset.object.Uploads;
import dev.cutset.shard.BufferPool;
import dev.cutset.testing.Disks;
import dev.cutset.testing.OnFreshCluster;
import dev.cutset.testing.ParkedThreads;
import dev.cutset.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The client is a stream that moves the clock and steps the chore while the transfer waits for it. */
class SlowClientsTest extends OnFreshCluster {
    private static final int POOL_BYTES = 64 * MIB;

    /** What a client does before it sends or takes the byte at this position. */
    private interface ClientHabit {
        void at(int position) throws IOException;
    }

    private Path spool;
    private BufferPool pool;
    private SlowClients clients;

    @Override
    protected TestCore open(Path folder) {
        spool = folder.resolve("spool");
        return new TestCore(
                folder, "cutset.buffers.size=64MB", "cutset.buffers.max-wait=2m", "cutset.buffers.spool-dir=" + spool);
    }

    @BeforeEach
    void findBeans() throws IOException {
        Files.createDirectories(spool);
        pool = core.bean(BufferPool.class);
        clients = core.bean(SlowClients.class);
    }

    @AfterEach
    void nothingStaysHeld() {
        assertThat(pool.reservedBytes()).isZero();
        assertThat(clients.spooledBytes()).isZero();
        assertThat(clients.parkedTransfers()).isZero();
        assertThat(spool.toFile().list()).isNullOrEmpty();
        eventually(() -> pool.lentBytes() == 0);
        assertThat(clients.tryLendInPlace(POOL_BYTES / 4)).isTrue();
        clients.endLoanInPlace(POOL_BYTES / 4);
    }

    @ParameterizedTest
    @CsvSource({"200000, 1", "4194304, 2", "13631495, 3", "13631495, 4"})
    void aSlowUploadHoldsNoBuffersAndAtMostOneStripeOfSpool(int size, long seed) throws IOException {
        byte[] content = Samples.bytes(seed, size);
        SplittableRandom random = new SplittableRandom(seed);
        List<Long> spooled = new ArrayList<>();

        upload(content, position -> {
            if ((spooled.isEmpty() && position > size / 20) || random.nextInt(60) == 0) {
                stallUntilParked();
                eventually(() -> pool.lentBytes() == 0);
                assertThat(clients.spooledBytes()).isEqualTo(position % (4 * MIB));
                spooled.add(clients.spooledBytes());
            }
        });

        assertThat(spooled).anyMatch(bytes -> bytes > 0);
        assertAllReadable();
    }

    @Test
    void backgroundWorkDoesNotYieldToAParkedTransfer() throws IOException {
        RequestActivity activity = core.bean(RequestActivity.class);
        List<Boolean> yields = new ArrayList<>();
        activity.requestBegan();
        try {
            upload(Samples.bytes(6, MIB), position -> {
                if (yields.isEmpty()) {
                    clients.step();
                    yields.add(activity.restAfter(Duration.ofMillis(1)).isPositive());
                    stallUntilParked();
                    yields.add(activity.restAfter(Duration.ofMillis(1)).isPositive());
                }
            });
        } finally {
            activity.requestEnded();
        }

        assertThat(yields).containsExactly(true, false);
    }

    @Test
    void readersOfAnObjectShareTheEntriesOfItsParts() throws IOException {
        Uploads uploads = core.bean(Uploads.class);
        Upload upload = uploads.create(BUCKET, "parts", Map.of());
        core.putPart(upload, 1, Samples.bytes(7, 1000));
        uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE);

        try (ObjectReader first = core.objects().open(BUCKET, "parts");
                ObjectReader second = core.objects().open(BUCKET, "parts")) {
            assertThat(second.blobs()).singleElement().isSameAs(first.blobs().getFirst());
        }
    }

    @Test
    void anUploadIsPipelinedAgainOnceItsClientHasSpedUp() throws IOException {
        List<Long> reserved = new ArrayList<>();

        upload(Samples.bytes(5, 13 * MIB), position -> {
            if (position == MIB) {
                stallUntilParked();
            }
            clients.step();
            if (position % (4 * MIB) == 0 && position < 13 * MIB) {
                reserved.add(pool.reservedBytes() / MIB);
            }
        });

        assertThat(reserved).containsExactly(6L, 0L, 12L, 12L);
        assertAllReadable();
    }

    @Test
    void anUploadThatBreaksOffWhileParkedLeavesNothing() throws IOException {
        assertThatThrownBy(() -> upload(Samples.bytes(6, 6 * MIB), position -> {
                    if (position == 5 * MIB) {
                        stallUntilParked();
                        throw new IOException("gone");
                    }
                }))
                .hasMessage("gone");

        assertThat(blobs()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"0", "1048576"})
    void withoutASpoolAnUploadKeepsItsBuffersAndSucceeds(int stallAt) throws IOException {
        Files.delete(spool);

        upload(Samples.bytes(7, 5 * MIB), position -> {
            if (position == stallAt) {
                stall();
            } else if (position == 2 * MIB) {
                stall();
                assertThat(pool.reservedBytes()).isPositive();
            }
        });

        assertAllReadable();
    }

    @ParameterizedTest
    @CsvSource({"0, 13631495, 0", "3000001, 7000000, 0", "0, 13631495, 2", "3000001, 7000000, 2"})
    void aSlowDownloadHoldsAtMostTheSliceThatItIsSending(int from, int length, int lostShards) throws IOException {
        Blob blob = store("key", 13 * MIB + 7);
        for (int index = 0; index < lostShards; index++) {
            Files.delete(core.fileOf(blob, index + 1));
        }
        List<Long> spooled = new ArrayList<>();

        download(from, length, position -> {
            stallUntilParked();
            eventually(() -> pool.lentBytes() < (position == 0 ? 1.1 * MIB : 1));
            spooled.add(clients.spooledBytes());
        });

        assertThat(spooled).allMatch(bytes -> bytes <= (long) lostShards * MIB);
        assertThat(spooled.stream().anyMatch(bytes -> bytes > 0)).isEqualTo(lostShards > 0);
    }

    @Test
    void aFastDownloadReadsAheadAndIsSentWholeSlices() throws IOException {
        store("key", 12 * MIB);
        List<Integer> writes = new ArrayList<>();

        download(0, 12 * MIB, position -> {
            clients.step();
            assertThat(pool.reservedBytes() / MIB).isEqualTo(12);
            writes.add(position);
        });

        assertThat(writes).hasSize(12);
    }

    @Test
    void whenOthersHoldTheSlicesThatMayBeLentADownloadHoldsNone() throws IOException {
        store("key", 5 * MIB);
        assertThat(clients.tryLendInPlace(POOL_BYTES / 4)).isTrue();
        try {
            download(0, 5 * MIB, position -> {
                if (position >= MIB / 2) {
                    stallUntilParked();
                    eventually(() -> pool.lentBytes() == 0);
                }
            });
        } finally {
            clients.endLoanInPlace(POOL_BYTES / 4);
        }
    }

    @Test
    void bytesThatRotOrVanishWhileADownloadIsParkedAreDecodedAround() throws IOException {
        byte[] content = Samples.bytes(8, 11 * MIB);
        Uploads uploads = core.bean(Uploads.class);
        Upload upload = uploads.create(BUCKET, "key", Map.of());
        core.putPart(upload, 1, Arrays.copyOf(content, 5 * MIB));
        Blob second = core.putPart(upload, 2, Arrays.copyOfRange(content, 5 * MIB, 11 * MIB));
        uploads.complete(upload, parts -> new Uploads.ChosenParts(parts, Map.of()), Precondition.NONE);
        stored.put("key", content);

        download(0, content.length, position -> {
            stallUntilParked();
            if (position == 5 * MIB) {
                Disks.flipBit(core.fileOf(second, 1), 70_000);
                Files.delete(core.fileOf(second, 2));
            }
        });
    }

    @Test
    void aPackedObjectAndTheDashboardsStreamAreParkedToo() throws IOException {
        byte[] content = Samples.bytes(9, 100_000);
        core.putGroup(BUCKET, Map.of("before", Samples.bytes(1, 3000), "key", content));
        ByteArrayOutputStream received = new ByteArrayOutputStream() {
            @Override
            public synchronized void write(byte[] bytes, int offset, int length) {
                stallUntilParked();
                super.write(bytes, offset, length);
            }
        };
        assertThat(clients.tryLendInPlace(POOL_BYTES / 4)).isTrue();

        try (ObjectReader reader = core.objects().open(BUCKET, "key");
                VerifiedStream stream = reader.read(10, content.length - 10)) {
            assertThat(stream.transferTo((OutputStream) received)).isEqualTo(content.length - 10);
        } finally {
            clients.endLoanInPlace(POOL_BYTES / 4);
        }

        assertThat(received.toByteArray()).isEqualTo(Arrays.copyOfRange(content, 10, content.length));
    }

    @Test
    void patienceIsShorterWhileOthersWaitForThePool() throws Exception {
        List<Thread> waiters = new ArrayList<>();

        upload(Samples.bytes(10, MIB), position -> {
            if (position == 0) {
                core.clock.advance(Duration.ofMillis(300));
                clients.step();
                assertThat(clients.parkedTransfers()).isZero();
                waiters.add(ParkedThreads.start(this::reserveWholePool));
                clients.step();
                assertThat(clients.parkedTransfers()).isOne();
            }
        });

        assertThat(waiters.getFirst().join(Duration.ofMinutes(1))).isTrue();
        assertAllReadable();
    }

    private void reserveWholePool() {
        try {
            pool.reserve(POOL_BYTES).close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void stall() {
        core.clock.advance(SlowClients.PATIENCE);
        clients.step();
    }

    /** The last stripe's writes may still be under way. */
    private void stallUntilParked() {
        eventually(() -> {
            stall();
            return clients.parkedTransfers() == 1;
        });
        assertThat(pool.reservedBytes()).isZero();
    }

    private static void eventually(BooleanSupplier condition) {
        if (!condition.getAsBoolean()) {
            await().atMost(Duration.ofMinutes(1))
                    .pollInterval(Duration.ofMillis(2))
                    .pollInSameThread()
                    .until(condition::getAsBoolean);
        }
    }

    private void upload(byte[] content, ClientHabit habit) throws IOException {
        ByteArrayInputStream body = new ByteArrayInputStream(content) {
            @Override
            public synchronized int read(byte[] into, int offset, int length) {
                return super.read(into, offset, Math.min(length, 50_001));
            }
        };
        var client = new FilterInputStream(body) {
            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                if (body.available() > 0) {
                    habit.at(content.length - body.available());
                }
                return in.read(into, offset, length);
            }
        };
        assertThat(core.objects()
                        .put(BUCKET, "key", content.length, client, Map.of())
                        .etag())
                .isEqualTo(Md5.hexOf(content));
        stored.put("key", content);
    }

    private void download(int from, int length, ClientHabit habit) throws IOException {
        ByteBuffer received = ByteBuffer.allocate(length);
        try (ObjectReader reader = core.objects().open(BUCKET, "key");
                VerifiedStream stream = reader.read(from, length)) {
            stream.transferTo(bytes -> {
                habit.at(received.position());
                received.put(bytes);
            });
        }
        assertThat(received.flip().mismatch(ByteBuffer.wrap(stored.get("key"), from, length)))
                .isEqualTo(-1);
    }
}
