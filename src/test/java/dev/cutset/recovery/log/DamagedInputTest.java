package dev.cutset.recovery.log;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.backend.IdentityMarker;
import dev.cutset.catalog.h2.JournalFrames;
import dev.cutset.coding.CodeSpec;
import dev.cutset.recovery.DisasterSite;
import dev.cutset.recovery.log.LogFile.LogSegment;
import dev.cutset.shard.BlobLabel;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardSource;
import dev.cutset.testing.Damage;
import dev.cutset.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

/** Damaged input gives the intact value or a clean error, within a bound on memory and on the work done. */
class DamagedInputTest {
    private static final long MAX_BYTES = 8 << 20;
    private static final String SEED = "20300101";
    private static final int TRAILER_BYTES = 16;
    private static final Footer FOOTER = new Footer(
            new UUID(1, 2),
            3,
            Geometry.of(CodeSpec.parse(DisasterSite.CODE), 4096),
            List.of(1, 2, 3, 4, 5, 6),
            7,
            new BlobLabel(new UUID(8, 9), 0, "photos", "ü/key", Instant.ofEpochMilli(10), "etag", Map.of("a", "b")));
    private static final List<byte[]> RECORDS = IntStream.range(0, 6)
            .mapToObj(
                    i -> i == 3 ? "compresses ".repeat(200).getBytes(StandardCharsets.UTF_8) : Samples.bytes(i, 40 * i))
            .toList();

    @Property(seed = SEED, tries = 3000)
    void aShardFooter(@ForAll long seed) throws Exception {
        byte[] footer = Damage.to(FOOTER.encode(), seed);
        byte[] file = new byte[(int) FOOTER.geometry().footerOffset() + footer.length];
        System.arraycopy(footer, 0, file, file.length - footer.length, footer.length);
        CountedSource source = new CountedSource(file, new AtomicLong());

        Optional<Footer> parsed = Damage.parse(() -> Footer.read(source), MAX_BYTES);

        assertThat(parsed).isEqualTo(Optional.of(FOOTER).filter(_ -> Arrays.equals(footer, FOOTER.encode())));
        assertThat(source.bytesRead()).hasValueLessThanOrEqualTo(file.length + TRAILER_BYTES);
    }

    /** The checksum stops nearly all damage, so the parser behind it needs damage with a checksum to match. */
    @Property(seed = SEED, tries = 5000)
    void aShardFooterWhoseChecksumFits(@ForAll long seed) throws Exception {
        byte[] intact = FOOTER.encode();
        byte[] body = Damage.to(Arrays.copyOf(intact, intact.length - TRAILER_BYTES), seed);
        ByteBuffer sealed = ByteBuffer.allocate(body.length + TRAILER_BYTES)
                .put(body)
                .putInt(body.length)
                .putInt(Footer.FORMAT_VERSION);
        sealed.putInt(crc(sealed.array(), sealed.position())).put(intact, intact.length - 4, 4);

        Optional<Footer> parsed = Damage.parse(() -> Footer.decode(sealed.array()), MAX_BYTES);

        if (parsed.isPresent()) {
            assertThat(Footer.decode(parsed.get().encode())).isEqualTo(parsed.get());
            assertThat(parsed.get().geometry().footerOffset()).isNotNegative();
        }
    }

    @Property(seed = SEED, tries = 3000)
    void anIdentityMarker(@ForAll long seed) throws Exception {
        byte[] damaged = Damage.to(new IdentityMarker(new UUID(1, 2), 3, "b3").encode(), seed);

        Optional<IdentityMarker> parsed = Damage.parse(() -> IdentityMarker.decode(damaged), MAX_BYTES);

        if (parsed.isPresent()) {
            assertThat(IdentityMarker.decode(parsed.get().encode())).isEqualTo(parsed.get());
            assertThat(new String(damaged, StandardCharsets.UTF_8))
                    .containsIgnoringCase(parsed.get().cluster().toString());
        }
    }

    @Property(seed = SEED, tries = 3000)
    void aSegmentOfTheJournal(@ForAll long seed) throws Exception {
        ByteArrayOutputStream intact = new ByteArrayOutputStream();
        for (int number = 0; number < RECORDS.size(); number++) {
            intact.writeBytes(JournalFrames.encode(number, RECORDS.get(number)).array());
        }
        byte[] damaged = Damage.to(intact.toByteArray(), seed);
        List<Integer> lengths = new ArrayList<>();

        Optional<Boolean> whole = Damage.parse(
                () -> JournalFrames.read(new ByteArrayInputStream(damaged), "segment", (number, body) -> {
                    assertThat(Arrays.equals(body, RECORDS.get((int) number))).isTrue();
                    lengths.add(JournalFrames.encode(number, body).remaining());
                }),
                MAX_BYTES);

        assertThat(lengths.stream().mapToInt(Integer::intValue).sum() == damaged.length)
                .as("every byte was part of a good record")
                .isEqualTo(whole.orElse(false));
    }

    @Property(seed = SEED, tries = 300)
    void aJournalHeaderThatPromisesTooMuch(@ForAll int length) throws Exception {
        ByteBuffer frame = ByteBuffer.allocate(JournalFrames.HEADER_BYTES + 10);
        frame.put(JournalFrames.encodeVersion1(1, new byte[10])).putInt(4, length);
        frame.putInt(20, crc(frame.array(), 20));

        Optional<Boolean> whole = Damage.parse(
                () -> JournalFrames.read(new ByteArrayInputStream(frame.array()), "segment", (_, _) -> {}), MAX_BYTES);

        assertThat(whole).contains(length == 10);
    }

    @Property(seed = SEED, tries = 3000)
    void aCompressedFrameWhoseChecksumsFit(@ForAll long seed) throws Exception {
        byte[] intact = JournalFrames.encode(1, RECORDS.get(3)).array();
        byte[] body = Damage.to(Arrays.copyOfRange(intact, JournalFrames.HEADER_BYTES, intact.length), seed);
        ByteBuffer frame = ByteBuffer.allocate(JournalFrames.HEADER_BYTES + body.length);
        frame.put(JournalFrames.encodeVersion1(1, body)).putInt(0, 2);
        frame.putInt(20, crc(frame.array(), 20));

        Optional<Boolean> whole = Damage.parse(
                () -> JournalFrames.read(new ByteArrayInputStream(frame.array()), "segment", (_, _) -> {}), MAX_BYTES);

        assertThat(whole).as("never taken for a torn end").isNotEqualTo(Optional.of(false));
    }

    @Property(seed = SEED, tries = 3000)
    void aFileOfTheLog(@ForAll long seed, @ForAll boolean inFormat2) throws Exception {
        LogSegment name = new LogSegment(1, new LogPosition(-2, 5));
        byte[] intact = new LogContent(LogLineage.FOUNDED, RECORDS).encode(name, inFormat2);
        byte[] damaged = Damage.to(intact, seed);

        Optional<LogContent> parsed = Damage.parse(() -> LogContent.decode(name, damaged), MAX_BYTES);

        assertThat(parsed.isPresent()).isEqualTo(Arrays.equals(damaged, intact));
    }

    private static int crc(byte[] bytes, int length) {
        CRC32C crc = new CRC32C();
        crc.update(bytes, 0, length);
        return (int) crc.getValue();
    }

    @SuppressWarnings("ArrayRecordComponent") // never compared
    private record CountedSource(byte[] file, AtomicLong bytesRead) implements ShardSource {
        @Override
        public long size() {
            return file.length;
        }

        @Override
        public void read(long position, MemorySegment target) {
            target.copyFrom(MemorySegment.ofArray(file).asSlice(position, target.byteSize()));
            bytesRead.addAndGet(target.byteSize());
        }

        @Override
        public void close() {}
    }
}
