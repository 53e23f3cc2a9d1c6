package dev.cutset.blob.read;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendClient.BackendCall;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Reads a run of a blob's bytes and nothing around it, so the sub-chunks' checksums cannot vouch for the result: the
 * caller must have a checksum of its own. Bytes on a shard that is away are decoded from the same columns of k others.
 */
final class ExactRead {
    /** A decode reads l times the bytes wanted from each of k shards, a piece of each sub-chunk at a time. */
    private static final int MAX_DECODED_COLUMN_BYTES = 256 << 10;

    private static final int MAX_DECODED_SUB_CHUNKS = 32;

    /** Bytes that lie together in one data shard's slice, and where they go. */
    private record SliceRun(int stripe, int shard, int start, MemorySegment target) {}

    private record DiskCall(int disk, CompletableFuture<?> result) {}

    private final ReadContext context;
    private final Blob blob;
    private final Geometry geometry;
    private final Set<Integer> slowDisks;
    private final List<DiskCall> calls = new ArrayList<>();
    private final List<Runnable> decodes = new ArrayList<>();

    /** A disk that does not answer in time is added to the slow ones. */
    ExactRead(ReadContext context, Blob blob, Set<Integer> slowDisks) {
        this.context = context;
        this.blob = blob;
        this.geometry = blob.geometry();
        this.slowDisks = slowDisks;
    }

    /** Says whether the buffer was filled. If not, a late read may still land in it. */
    boolean fill(long offset, Buffer buffer) throws IOException {
        MemorySegment all = buffer.segment();
        boolean mayDecode =
                geometry.l() <= MAX_DECODED_SUB_CHUNKS && all.byteSize() * geometry.l() <= MAX_DECODED_COLUMN_BYTES;
        try {
            for (long done = 0; done < all.byteSize(); ) {
                int stripe = geometry.stripeAt(offset + done);
                int inStripe = (int) (offset + done - geometry.stripeStart(stripe));
                int payload = geometry.payloadBytes(stripe);
                long length = Math.min(all.byteSize() - done, payload - inStripe % payload);
                SliceRun run = new SliceRun(stripe, inStripe / payload, inStripe % payload, all.asSlice(done, length));
                if (!startRead(run, buffer) && !(mayDecode && startDecode(run))) {
                    return false;
                }
                done += length;
            }
            if (!awaitCalls()) {
                return false;
            }
            decodes.forEach(Runnable::run);
            return true;
        } finally {
            calls.forEach(call -> call.result.cancel(false));
        }
    }

    private boolean startRead(SliceRun run, Buffer buffer) {
        Optional<Slot> slot = blob.slot(run.shard).filter(this::isGood);
        return slot.isPresent()
                && start(slot.get(), geometry.sliceOffset(run.stripe) + run.start, 1, 0, run.target, buffer);
    }

    private boolean startDecode(SliceRun run) {
        List<Slot> sources =
                blob.slots().stream().filter(this::isGood).limit(geometry.k()).toList();
        int width = geometry.width(run.stripe);
        int length = (int) run.target.byteSize();
        // A run that crosses into the next sub-chunk needs columns at both ends, so it takes them all.
        boolean narrow = run.start % width + length <= width;
        int firstColumn = narrow ? run.start % width : 0;
        int columns = narrow ? length : width;
        if (sources.size() < geometry.k() || (long) columns * geometry.l() > MAX_DECODED_COLUMN_BYTES) {
            return false;
        }
        MemorySegment[] inputs = new MemorySegment[sources.size()];
        for (int i = 0; i < inputs.length; i++) {
            inputs[i] = MemorySegment.ofArray(new byte[columns * geometry.l()]);
            if (!start(
                    sources.get(i),
                    geometry.sliceOffset(run.stripe) + firstColumn,
                    narrow ? geometry.l() : 1,
                    width,
                    inputs[i])) {
                return false;
            }
        }
        decodes.add(() -> {
            MemorySegment decoded = MemorySegment.ofArray(new byte[columns * geometry.l()]);
            geometry.code()
                    .decoder(sources.stream().map(Slot::index).toList(), List.of(run.shard))
                    .run(context.kernel(), inputs, new MemorySegment[] {decoded}, columns);
            run.target.copyFrom(decoded.asSlice(narrow ? (long) (run.start / width) * columns : run.start, length));
        });
        return true;
    }

    /** Fills the target with so many equal pieces of a shard, a stride apart. */
    private boolean start(Slot slot, long position, int pieces, long stride, MemorySegment target, Buffer... held) {
        MountedDisk disk = context.readable(slot.disk()).orElse(null);
        if (disk == null) {
            return false;
        }
        long pieceBytes = target.byteSize() / pieces;
        BackendCall<Boolean> read = backend -> {
            try (ShardSource source = backend.openScattered(slot.shardOf(blob.id()))) {
                for (int i = 0; i < pieces; i++) {
                    source.read(position + i * stride, target.asSlice(i * pieceBytes, pieceBytes));
                }
            }
            return true;
        };
        calls.add(new DiskCall(slot.disk(), disk.client().submit(read, held)));
        return true;
    }

    private boolean isGood(Slot slot) {
        return !slot.damaged() && context.readable(slot.disk()).isPresent();
    }

    private boolean awaitCalls() throws InterruptedIOException {
        long deadline = System.nanoTime() + context.slowRead().toNanos();
        boolean all = true;
        for (DiskCall call : calls) {
            try {
                call.result.get(deadline - System.nanoTime(), TimeUnit.NANOSECONDS);
            } catch (TimeoutException e) {
                slowDisks.add(call.disk);
                all = false;
            } catch (ExecutionException e) {
                all = false; // the verified read that follows finds out what is wrong, and reports it
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException("Interrupted while reading shards");
            }
        }
        return all;
    }
}
