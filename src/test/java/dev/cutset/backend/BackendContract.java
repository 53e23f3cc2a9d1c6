package dev.cutset.backend;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.RepairModel;
import dev.cutset.coding.Share;
import dev.cutset.coding.kernel.Kernels;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.ShardSource;
import dev.cutset.testing.Samples;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What every kind of backend must do. Each kind's test extends this. */
public abstract class BackendContract {
    protected static final BufferPool BUFFERS = new BufferPool(64 * MIB, Duration.ofSeconds(10));
    protected static final HelperWork WORK = new HelperWork(Kernels.best(), BUFFERS);
    protected static final IoSettings IO =
            new IoSettings(Duration.ofSeconds(60), Duration.ofSeconds(60), Duration.ofSeconds(60));
    protected static final IdentityMarker MARKER = new IdentityMarker(new UUID(1, 2), 3, "b3");

    private final SplittableRandom random = new SplittableRandom(5);
    protected Backend backend;

    /** A backend that nothing has used. */
    protected abstract Backend blank() throws IOException;

    /** Whether a share is combined before it leaves the backend. */
    protected boolean combinesBesideTheDisk() {
        return true;
    }

    @BeforeEach
    void format() throws IOException {
        backend = blank();
        backend.format(MARKER);
    }

    @AfterEach
    void close() throws IOException {
        backend.close();
    }

    @Test
    void takesNoWriteUntilItHasAMarker() throws IOException {
        try (Backend blank = blank()) {
            assertThat(blank.probe().marker()).isNull();
            assertThat(blank.readMarker()).isNull();
            assertThat(blank.list(null, 10)).isEmpty();
            assertThat(blank.log().list()).isEmpty();
            assertThatThrownBy(() -> store(blank, newShard(), new byte[10])).hasMessageContaining("marker");
            assertThatThrownBy(() -> blank.log().put("a", new byte[1])).hasMessageContaining("marker");
            assertThatThrownBy(() -> blank.delete(List.of(newShard()))).hasMessageContaining("marker");
            assertThatThrownBy(() -> read(blank, newShard(), 0, 1))
                    .isNotInstanceOf(DamagedShardException.class)
                    .hasMessageContaining("marker");
        }
    }

    @Test
    void aNewMarkerDeletesNothing() throws IOException {
        ShardId shard = newShard();
        store(backend, shard, new byte[10]);
        assertThat(backend.probe().marker()).isEqualTo(MARKER);
        assertThat(backend.probe().readOnly()).isFalse();

        IdentityMarker next = new IdentityMarker(MARKER.cluster(), 4, "b3");
        backend.format(next);
        backend.sweep();

        assertThat(backend.readMarker()).isEqualTo(next);
        assertThat(backend.list(null, 10)).containsExactly(shard);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 65_536, 65_537, MIB + 300, 17 * MIB + 1})
    void givesBackWhatWasWritten(int size) throws IOException {
        ShardId shard = newShard();
        byte[] content = Samples.bytes(size, size);
        store(backend, shard, content);

        try (ShardSource source = backend.open(shard)) {
            assertThat(source.size()).isEqualTo(size);
        }
        assertThat(Arrays.mismatch(read(backend, shard, 0, size), content)).isEqualTo(-1);
        assertThat(Arrays.mismatch(
                        read(backend, shard, size / 3, size / 2),
                        Arrays.copyOfRange(content, size / 3, size / 3 + size / 2)))
                .isEqualTo(-1);
    }

    @ParameterizedTest
    @ValueSource(ints = {100, 10 * MIB})
    void aShardHasNoNameUntilItIsCommitted(int size) throws IOException {
        ShardId shard = newShard();
        try (ShardSink sink = backend.create(shard)) {
            write(sink, new byte[size]);
            assertThat(backend.list(null, 10)).isEmpty();
        }

        assertThat(backend.list(null, 10)).isEmpty();
        assertThatThrownBy(() -> read(backend, shard, 0, 1)).isInstanceOf(DamagedShardException.class);
    }

    @Test
    void anAbandonedShardCannotBeCommitted() throws IOException {
        ShardSink sink = backend.create(newShard());
        write(sink, new byte[100]);
        sink.close();

        assertThatThrownBy(sink::commit).isInstanceOf(IOException.class);
        assertThat(backend.list(null, 10)).isEmpty();
    }

    @Test
    void aMissingOrShortShardIsDamage() throws IOException {
        ShardId shard = newShard();
        store(backend, shard, new byte[100_000]);

        assertThatThrownBy(() -> read(backend, shard, 10, 100_000)).isInstanceOf(DamagedShardException.class);
        assertThatThrownBy(() -> read(backend, shard, 100_000, 1)).isInstanceOf(DamagedShardException.class);
        assertThatThrownBy(() -> backend.open(newShard()).size()).isInstanceOf(DamagedShardException.class);
    }

    @Test
    void scatteredReadsGiveTheSameBytesAndTheSameErrors() throws IOException {
        ShardId shard = newShard();
        byte[] content = Samples.bytes(3, MIB);
        store(backend, shard, content);

        try (ShardSource source = backend.openScattered(shard);
                Buffer buffer = BUFFERS.take(600_001)) {
            assertThat(source.size()).isEqualTo(MIB);
            for (MemorySegment target : List.of(buffer.segment(), MemorySegment.ofArray(new byte[600_001]))) {
                source.read(77, target);
                assertThat(target.mismatch(MemorySegment.ofArray(content).asSlice(77, 600_001)))
                        .isEqualTo(-1);
                assertThatThrownBy(() -> source.read(MIB - 600_000, target)).isInstanceOf(DamagedShardException.class);
            }
        }
        assertThatThrownBy(() -> backend.openScattered(newShard()).size()).isInstanceOf(DamagedShardException.class);
    }

    @Test
    void listsInPagesAndDeletesTwice() throws IOException {
        List<ShardId> shards =
                Stream.generate(this::newShard).limit(11).sorted().toList();
        for (ShardId shard : shards) {
            store(backend, shard, new byte[1]);
        }
        List<ShardId> listed = new ArrayList<>(backend.list(null, 4));
        listed.addAll(backend.list(listed.getLast(), 4));
        assertThat(listed).isEqualTo(shards.subList(0, 8));
        assertThat(backend.list(listed.getLast(), 4)).isEqualTo(shards.subList(8, 11));

        backend.delete(shards.subList(0, 6));
        backend.delete(shards.subList(0, 9));

        assertThat(backend.list(null, 5000)).isEqualTo(shards.subList(9, 11));
    }

    @Test
    void keepsTheLogApartFromTheShards() throws IOException {
        LogShelf log = backend.log();
        byte[] large = Samples.bytes(1, 3 * MIB);
        log.put("b-2", new byte[] {1});
        log.put("b-2", large);
        log.put("a-1", new byte[0]);

        assertThat(log.list()).containsExactly("a-1", "b-2");
        assertThat(log.get("a-1")).isEmpty();
        assertThat(Arrays.mismatch(log.get("b-2"), large)).isEqualTo(-1);
        assertThat(backend.list(null, 10)).isEmpty();

        log.delete("a-1");
        log.delete("a-1");

        assertThat(log.list()).containsExactly("b-2");
        assertThatThrownBy(() -> log.get("a-1")).isInstanceOf(NoSuchFileException.class);
        assertThatThrownBy(() -> log.get("../cutset-backend")).isInstanceOf(IllegalArgumentException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"reed-solomon(6,4,4,1)", "grouped(6,4,5,1)", "diagonal(6,4,5,1)"})
    void sendsAHelpersShareAndCountsIt(String code) throws IOException {
        Sealed shard = sealed(code);
        store(backend, shard.id(), shard.file());
        Geometry geometry = shard.geometry();
        Share share = shard.request().share();

        try (ShareStream stream = backend.share(shard.request())) {
            for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
                byte[] sent = new byte[share.sends() * geometry.width(stripe)];
                stream.next(MemorySegment.ofArray(sent));
                assertThat(Arrays.mismatch(sent, shard.shareOf(stripe))).isEqualTo(-1);
            }
            long subChunkBytes = geometry.shardBytes() / geometry.l();
            assertThat(stream.diskReadBytes()).isEqualTo(share.readSubChunks() * subChunkBytes);
            assertThat(stream.sentBytes())
                    .isEqualTo((combinesBesideTheDisk() ? share.sends() : share.readSubChunks()) * subChunkBytes);
        }
    }

    @Test
    void verifiesInRuns() throws IOException {
        Sealed shard = sealed("grouped(6,4,5,1)");
        store(backend, shard.id(), shard.file());

        int chain = backend.verify(shard.id(), shard.geometry(), new StripeRun(0, 1), ShardChecksums.CHAIN_START);

        assertThat(backend.verify(shard.id(), shard.geometry(), new StripeRun(1, 3), chain))
                .isEqualTo(shard.checksum());
    }

    @Test
    void aFlippedBitEndsAShareAndAVerification() throws IOException {
        Sealed shard = sealed("diagonal(6,4,5,1)");
        shard.file()[(int) shard.geometry().sliceOffset(1) + 5] ^= 1;
        store(backend, shard.id(), shard.file());
        MemorySegment target = MemorySegment.ofArray(new byte[MIB]);

        try (ShareStream stream = backend.share(shard.request())) {
            stream.next(target);
            assertThatThrownBy(() -> stream.next(target))
                    .isInstanceOf(DamagedShardException.class)
                    .hasMessageContaining("stripe 1");
            assertThat(stream.diskReadBytes()).as("the failed read counts").isEqualTo(2L * MIB);
        }
        assertThatThrownBy(() -> backend.verify(shard.id(), shard.geometry(), new StripeRun(0, 3), 0))
                .isInstanceOf(DamagedShardException.class);
    }

    /** Shard 1 of a blob of three stripes, the last of them short. */
    protected static final class Sealed {
        private final ShardId id;
        private final Geometry geometry;
        private final byte[] file;
        private int checksum = ShardChecksums.CHAIN_START;

        Sealed(ShardId id, Geometry geometry) {
            this.id = id;
            this.geometry = geometry;
            this.file = Samples.bytes(7, (int) geometry.footerOffset());
            ShardChecksums checksums = new ShardChecksums(id.blob(), id.index(), geometry);
            for (int stripe = 0; stripe < geometry.stripes(); stripe++) {
                checksums.seal(stripe, slice(stripe));
                checksum = checksums.chain(checksum, stripe, slice(stripe));
            }
        }

        public ShardId id() {
            return id;
        }

        public Geometry geometry() {
            return geometry;
        }

        public byte[] file() {
            return file;
        }

        int checksum() {
            return checksum;
        }

        public ShareRequest request() {
            var plan = geometry.code().cheapest(List.of(0), List.of(1, 2, 3, 4, 5), RepairModel.CENTRALIZED);
            return new ShareRequest(id, geometry, plan.key(), 0);
        }

        public byte[] shareOf(int stripe) {
            Share share = request().share();
            int width = geometry.width(stripe);
            int[] reads = share.reads();
            byte[] packed = new byte[reads.length * width];
            for (int i = 0; i < reads.length; i++) {
                System.arraycopy(file, (int) geometry.sliceOffset(stripe) + reads[i] * width, packed, i * width, width);
            }
            if (share.combine() == null) {
                return packed;
            }
            byte[] sent = new byte[share.sends() * width];
            MemorySegment[] inputs = {MemorySegment.ofArray(packed)};
            share.combine().run(Kernels.scalar(), inputs, new MemorySegment[] {MemorySegment.ofArray(sent)}, width);
            return sent;
        }

        private MemorySegment slice(int stripe) {
            return MemorySegment.ofArray(file).asSlice(geometry.sliceOffset(stripe));
        }
    }

    protected Sealed sealed(String code) {
        return new Sealed(newShard(), Geometry.inCode(CodeSpec.parse(code), 8 * MIB + 12_345));
    }

    protected ShardId newShard() {
        return new ShardId(new UUID(random.nextLong(), random.nextLong()), 1, random.nextInt());
    }

    protected static void store(Backend backend, ShardId shard, byte[] content) throws IOException {
        try (ShardSink sink = backend.create(shard)) {
            write(sink, content);
            sink.commit();
        }
    }

    private static void write(ShardSink sink, byte[] content) throws IOException {
        for (int done = 0; done < content.length; done += MIB) {
            sink.write(MemorySegment.ofArray(content).asSlice(done, Math.min(MIB, content.length - done)));
        }
    }

    protected static byte[] read(Backend backend, ShardId shard, long position, int length) throws IOException {
        byte[] bytes = new byte[length];
        try (ShardSource source = backend.open(shard)) {
            source.read(position, MemorySegment.ofArray(bytes));
        }
        return bytes;
    }
}
