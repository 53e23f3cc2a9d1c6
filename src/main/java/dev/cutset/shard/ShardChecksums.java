package dev.cutset.shard;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.UUID;
import java.util.zip.CRC32C;

/**
 * The checksums of one shard. Each sub-chunk's CRC32C is salted with its address, so a swapped file or a misdirected
 * write fails as a flipped bit does. The shard's own checksum chains the tables of all its slices.
 */
public final class ShardChecksums {
    /** The chain before the first slice, and so the checksum of an empty shard. */
    public static final int CHAIN_START = 0;

    private static final ValueLayout.OfInt ENTRY = ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.BIG_ENDIAN);
    private static final int GOLDEN_RATIO = 0x9E3779B1;

    private final UUID blob;
    private final int index;
    private final Geometry geometry;

    public ShardChecksums(UUID blob, int index, Geometry geometry) {
        this.blob = blob;
        this.index = index;
        this.geometry = geometry;
    }

    /** Writes the table behind a slice's sub-chunks. */
    public void seal(int stripe, MemorySegment slice) {
        MemorySegment table = table(stripe, slice);
        SubChunks subChunks = new SubChunks(stripe, slice);
        for (int a = 0; a < geometry.l(); a++) {
            table.setAtIndex(ENTRY, a, subChunks.checksum(a, a));
        }
    }

    /** Checks a whole slice against its table. */
    public void verify(int stripe, MemorySegment slice) throws DamagedShardException {
        verify(stripe, 0, geometry.l(), slice, table(stripe, slice));
    }

    /** Checks {@code count} sub-chunks from number {@code first} on, which lie at the start of {@code run}. */
    void verify(int stripe, int first, int count, MemorySegment run, MemorySegment table) throws DamagedShardException {
        SubChunks subChunks = new SubChunks(stripe, run);
        for (int i = 0; i < count; i++) {
            if (subChunks.checksum(i, first + i) != table.getAtIndex(ENTRY, first + i)) {
                throw new DamagedShardException(
                        "sub-chunk " + (first + i) + " of stripe " + stripe + " fails its checksum");
            }
        }
    }

    /** Extends the shard's checksum by one sealed slice. */
    public int chain(int soFar, int stripe, MemorySegment slice) {
        CRC32C crc = new CRC32C();
        crc.update(ByteBuffer.allocate(Integer.BYTES).putInt(soFar).flip());
        crc.update(table(stripe, slice).asByteBuffer());
        return (int) crc.getValue();
    }

    private MemorySegment table(int stripe, MemorySegment slice) {
        return slice.asSlice(geometry.payloadBytes(stripe), geometry.tableBytes());
    }

    private final class SubChunks {
        private final CRC32C crc = new CRC32C();
        private final ByteBuffer bytes;
        private final int width;
        private final int salt;

        SubChunks(int stripe, MemorySegment run) {
            this.bytes = run.asByteBuffer();
            this.width = geometry.width(stripe);
            crc.update(ByteBuffer.allocate(24)
                    .putLong(blob.getMostSignificantBits())
                    .putLong(blob.getLeastSignificantBits())
                    .putInt(index)
                    .putInt(stripe)
                    .flip());
            this.salt = (int) crc.getValue();
        }

        int checksum(int position, int subChunk) {
            crc.reset();
            crc.update(bytes.limit((position + 1) * width).position(position * width));
            return (int) crc.getValue() ^ (salt + subChunk * GOLDEN_RATIO);
        }
    }
}
