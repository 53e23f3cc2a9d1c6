package dev.cutset.blob.read;

import dev.cutset.backend.StripeRun;
import dev.cutset.blob.BufferAllowance;
import dev.cutset.blob.StripeBuffer;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * A range of an extent: a run of a blob's bytes that has a checksum of its own. The extent is read whole and held to
 * that checksum before any of it is handed out. It tries the cheapest way first:
 *
 * <ol>
 *   <li>the exact bytes, which is one small read;
 *   <li>the verified read of the sub-chunks around them, which finds and reports rot, and decodes;
 *   <li>the same without each disk in turn, in case one sends wrong bytes under matching checksums.
 * </ol>
 */
public final class ExtentStream extends VerifiedStream {
    /** Where an extent lies in its blob, and its CRC32C. */
    public record CheckedRun(long offset, int length, int crc) {}

    private final Blob blob;
    private final CheckedRun extent;
    private final long from;
    private final long length;
    private final Set<Integer> slowDisks = new HashSet<>();

    private @Nullable Buffer buffer;
    private boolean delivered;
    private boolean resumes;

    /** The range is counted from the extent's start. */
    public ExtentStream(ReadContext context, Blob blob, CheckedRun extent, long from, long length) {
        super(context);
        Objects.checkFromIndexSize(from, length, extent.length);
        Objects.checkFromIndexSize(extent.offset, extent.length, blob.size());

        this.blob = blob;
        this.extent = extent;
        this.from = from;
        this.length = length;
    }

    public static int crcOf(ByteBuffer bytes) {
        CRC32C crc = new CRC32C();
        crc.update(bytes);
        return (int) crc.getValue();
    }

    @Override
    long neededBytes() {
        return extent.length + StripeBuffer.bytesFor(blob.geometry());
    }

    @Override
    public ExtentStream reserve() throws IOException {
        allowance = BufferAllowance.reserve(context.buffers(), extent.length, 0);
        return this;
    }

    /** For a chunk of a transfer that is under way. */
    ExtentStream reserveAgain() throws IOException {
        resumes = true;
        allowance = BufferAllowance.reserveAgain(context.buffers(), extent.length);
        return this;
    }

    @Override
    List<VerifiedPiece> nextPieces() throws IOException {
        if (delivered || length == 0) {
            return List.of();
        }
        delivered = true;
        Buffer filled = freshBuffer();
        boolean plain = new ExactRead(context, blob, slowDisks).fill(extent.offset, filled) && isIntact(filled);
        if (!plain) {
            filled = readVerified();
        }
        ByteBuffer bytes = filled.segment().asSlice(from, length).asByteBuffer();
        return List.of(new VerifiedPiece(bytes, filled, blob, extent.offset + from, plain));
    }

    private Buffer readVerified() throws IOException {
        if (allowance != null) {
            // All at once: requests that each held a part would wait for each other.
            release();
            allowance = resumes
                    ? BufferAllowance.reserveAgain(context.buffers(), neededBytes())
                    : BufferAllowance.reserve(context.buffers(), neededBytes(), 0);
        }
        Buffer filled = freshBuffer();
        if (readAround(slowDisks, filled)) {
            return filled;
        }
        for (Slot suspect : blob.slots()) {
            if (readAround(new HashSet<>(Set.of(suspect.disk())), filled)) {
                reportIfNotAsWritten(suspect);
                return filled;
            }
        }
        throw ShardStandings.unreadable(blob, "a backend sent bytes other than those that were written.");
    }

    /** That a read without a shard succeeds does not prove it wrong. Its checksum from write time does. */
    private void reportIfNotAsWritten(Slot slot) {
        Geometry geometry = blob.geometry();
        StripeRun all = new StripeRun(0, geometry.stripes());
        try {
            MountedDisk disk = context.readable(slot.disk()).orElseThrow(() -> new IOException("it is away"));
            int chain = disk.client()
                    .call(backend ->
                            backend.verify(slot.shardOf(blob.id()), geometry, all, ShardChecksums.CHAIN_START));
            if (chain != blob.checksums().get(slot.index())) {
                context.damage()
                        .report(
                                blob.id(),
                                slot,
                                String.valueOf(
                                        ShardStandings.differsFromWritten().getMessage()));
            }
        } catch (IOException e) {
            // The reader has its bytes, and the scrub will get to this shard.
        }
    }

    private boolean readAround(Set<Integer> avoidedDisks, Buffer into) throws IOException {
        ByteBuffer target = into.segment().asByteBuffer();
        long start = blob.offset() + extent.offset;
        try (RangeStream bytes = new RangeStream(context, List.of(blob), start, start + extent.length, avoidedDisks)) {
            bytes.transferTo(target::put);
        }
        return isIntact(into);
    }

    private boolean isIntact(Buffer filled) {
        return crcOf(filled.segment().asByteBuffer()) == extent.crc;
    }

    private Buffer freshBuffer() {
        if (buffer != null) {
            buffer.close();
        }
        buffer = context.buffers().take(extent.length);
        return buffer;
    }

    @Override
    void release() {
        if (buffer != null) {
            buffer.close();
            buffer = null;
        }
        if (allowance != null) {
            allowance.close();
        }
    }
}
