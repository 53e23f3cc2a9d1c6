package dev.cutset.backend;

import dev.cutset.coding.Program;
import dev.cutset.coding.Share;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardReader;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Computes shares and verifies shards from their raw bytes, for backends that do so in this process. Each call borrows
 * at most one slice of memory, which the caller's reservation covers.
 */
public final class HelperWork {
    private final Kernel kernel;
    private final BufferPool buffers;

    public HelperWork(Kernel kernel, BufferPool buffers) {
        this.kernel = kernel;
        this.buffers = buffers;
    }

    /** The share as a helper beside the disk sends it. Only the combinations count as sent. */
    public ShareStream share(Backend backend, ShareRequest request) throws IOException {
        return share(backend, request, 0);
    }

    /** The share from a given stripe on. Readahead would fetch the very sub-chunks that the code saves reading. */
    public ShareStream share(Backend backend, ShareRequest request, int firstStripe) throws IOException {
        Share share = request.share();
        boolean readsAll = share.readSubChunks() == request.geometry().l();
        ShardSource source = readsAll ? backend.open(request.shard()) : backend.openScattered(request.shard());
        return new ComputedShare(source, request, share, firstStripe);
    }

    /** The share from a given stripe on, out of a source that it will close. */
    public ShareStream share(ShardSource source, ShareRequest request, int firstStripe) {
        return new ComputedShare(source, request, request.share(), firstStripe);
    }

    public int verify(Backend backend, ShardId shard, Geometry geometry, StripeRun stripes, int chainSoFar)
            throws IOException {
        if (stripes.end() > geometry.stripes()) {
            throw new IllegalArgumentException("The blob has only " + geometry.stripes() + " stripes");
        }
        ShardChecksums checksums = new ShardChecksums(shard.blob(), shard.index(), geometry);
        int chain = chainSoFar;
        try (ShardSource source = backend.open(shard);
                Buffer slice = buffers.take(geometry.sliceBytes(0))) {
            ShardReader reader = new ShardReader(source, shard, geometry);
            for (int stripe = stripes.first(); stripe < stripes.end(); stripe++) {
                reader.readSlice(stripe, slice.segment());
                chain = checksums.chain(chain, stripe, slice.segment());
            }
        }
        return chain;
    }

    private final class ComputedShare implements ShareStream {
        private final ShardReader reader;
        private final Geometry geometry;
        private final int[] reads;
        private final int sends;
        private final @Nullable Program combine;
        private final AtomicLong sentBytes = new AtomicLong();
        private final AtomicLong diskReadBytes = new AtomicLong();
        private int stripe;

        ComputedShare(ShardSource source, ShareRequest request, Share share, int firstStripe) {
            this.geometry = request.geometry();
            this.reader = new ShardReader(source, request.shard(), geometry);
            this.stripe = firstStripe;
            this.reads = share.reads();
            this.sends = share.sends();
            this.combine = share.combine();
        }

        @Override
        public void next(MemorySegment target) throws IOException {
            if (stripe == geometry.stripes()) {
                throw new IllegalStateException("The share has ended");
            }
            int width = geometry.width(stripe);
            MemorySegment share = target.asSlice(0, (long) sends * width);
            long stagingBytes = combine == null ? 0 : (long) reads.length * width;
            try (Buffer scratch = buffers.take(stagingBytes + geometry.tableBytes())) {
                MemorySegment packed = combine == null ? share : scratch.segment();
                MemorySegment table = scratch.segment().asSlice(stagingBytes);
                reader.readSubChunks(stripe, reads, packed, table, diskReadBytes::addAndGet);
                if (combine != null) {
                    combine.run(kernel, new MemorySegment[] {packed}, new MemorySegment[] {share}, width);
                }
            }
            sentBytes.addAndGet(share.byteSize());
            stripe++;
        }

        @Override
        public long sentBytes() {
            return sentBytes.get();
        }

        @Override
        public long diskReadBytes() {
            return diskReadBytes.get();
        }

        @Override
        public void close() throws IOException {
            reader.close();
        }
    }
}
