package dev.cutset.repair.execute;

import dev.cutset.shard.Buffer;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Footer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import java.lang.foreign.MemorySegment;

/** A buffer that a whole shard passes through, slice by slice, to be held to its checksum from write time. */
public final class SliceChain implements AutoCloseable {
    private final int index;
    private final Geometry geometry;
    private final ShardChecksums checksums;
    private final int written;
    private Buffer buffer;
    private int chain = ShardChecksums.CHAIN_START;
    private long payloadBytes;

    public SliceChain(Footer footer, int index, BufferPool pool) {
        this.index = index;
        this.geometry = footer.geometry();
        this.checksums = new ShardChecksums(footer.blob(), index, geometry);
        this.written = footer.checksums().get(index);
        this.buffer = pool.take(geometry.sliceBytes(0));
    }

    /** Between two stripes, after {@link #close}. */
    void takeBuffer(BufferPool pool) {
        buffer = pool.take(geometry.sliceBytes(0));
    }

    public int index() {
        return index;
    }

    public Buffer buffer() {
        return buffer;
    }

    MemorySegment payload(int stripe) {
        return buffer.segment().asSlice(0, geometry.payloadBytes(stripe));
    }

    /** The slice as it is stored, once it has been sealed. */
    public MemorySegment slice(int stripe) {
        return buffer.segment().asSlice(0, geometry.sliceBytes(stripe));
    }

    public void seal(int stripe) {
        checksums.seal(stripe, slice(stripe));
        chain = checksums.chain(chain, stripe, slice(stripe));
        payloadBytes += payload(stripe).byteSize();
    }

    /** The payload that has been sealed so far. */
    public long payloadBytes() {
        return payloadBytes;
    }

    public boolean isAsWritten() {
        return chain == written;
    }

    void requireAsWritten() throws RepairFault {
        if (!isAsWritten()) {
            throw new RepairFault(
                    RepairFault.FaultKind.WRONG_RESULT,
                    index,
                    "rebuilt shard " + index + " does not match its checksum from write time",
                    null);
        }
    }

    @Override
    public void close() {
        buffer.close();
    }
}
