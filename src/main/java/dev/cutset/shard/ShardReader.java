package dev.cutset.shard;

import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.function.LongConsumer;

/** Verified reads from one shard. */
public final class ShardReader implements Closeable {
    private final ShardSource source;
    private final ShardId id;
    private final Geometry geometry;
    private final ShardChecksums checksums;

    public ShardReader(ShardSource source, ShardId id, Geometry geometry) {
        this.source = source;
        this.id = id;
        this.geometry = geometry;
        this.checksums = new ShardChecksums(id.blob(), id.index(), geometry);
    }

    /** Reads a whole slice, table included. */
    public void readSlice(int stripe, MemorySegment slice) throws IOException {
        source.read(geometry.sliceOffset(stripe), slice.asSlice(0, geometry.sliceBytes(stripe)));
        checksums.verify(stripe, slice);
    }

    /**
     * Reads some sub-chunks and packs them in order, with one read for each run of neighbours. The source hears of
     * all the runs first, or a cold disk would get each only when it has answered the one before.
     *
     * @param subChunks ascending
     * @param table room for the slice's checksums
     * @param onRead told the payload bytes of each read, before they are verified
     */
    public void readSubChunks(
            int stripe, int[] subChunks, MemorySegment packed, MemorySegment table, LongConsumer onRead)
            throws IOException {
        long offset = geometry.sliceOffset(stripe);
        long width = geometry.width(stripe);
        for (int start = 0, count; start < subChunks.length; start += count) {
            count = runFrom(start, subChunks);
            source.expect(offset + subChunks[start] * width, count * width);
        }
        source.read(offset + geometry.payloadBytes(stripe), table.asSlice(0, geometry.tableBytes()));
        for (int start = 0, count; start < subChunks.length; start += count) {
            count = runFrom(start, subChunks);
            MemorySegment run = packed.asSlice(start * width, count * width);
            source.read(offset + subChunks[start] * width, run);
            onRead.accept(run.byteSize());
            checksums.verify(stripe, subChunks[start], count, run, table);
        }
    }

    /** How many neighbours follow each other from this place on. */
    private static int runFrom(int start, int[] subChunks) {
        int count = 1;
        while (start + count < subChunks.length && subChunks[start + count] == subChunks[start] + count) {
            count++;
        }
        return count;
    }

    /** Checks that the footer is intact, is this shard's, and agrees with the checksum from write time. */
    public void verifyFooter(int expectedChecksum) throws IOException {
        Footer footer = Footer.readOwn(source, id);
        if (!footer.geometry().equals(geometry) || footer.checksums().get(id.index()) != expectedChecksum) {
            throw new DamagedShardException("the footer is that of another shard");
        }
    }

    @Override
    public void close() throws IOException {
        source.close();
    }
}
