package dev.cutset.blob.read;

import dev.cutset.blob.BufferAllowance;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StripeBuffer;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Verified bytes of an object. It reads one stripe ahead while memory is plentiful, and throws a {@link StoreException}
 * rather than end early.
 */
public final class RangeStream extends InputStream {
    /** Takes bytes, and must be done with the buffer when it returns. */
    public interface ByteSink {
        void write(ByteBuffer bytes) throws IOException;
    }

    final long stripeBytes;
    private final ReadContext context;
    private final Iterator<Blob> blobs;
    private final long start;
    private final long end;
    private final boolean severalStripes;
    private final Set<Integer> slowDisks = new HashSet<>();
    private final ArrayDeque<StripeRead> started = new ArrayDeque<>();
    private @Nullable BufferAllowance allowance;
    private @Nullable ShardStandings shards;
    private @Nullable StripeRead current;
    private Iterator<ByteBuffer> pieces = Collections.emptyIterator();
    private ByteBuffer piece = ByteBuffer.allocate(0);
    private long startedTo;
    private boolean unusable;

    /** The bytes from {@code start} up to {@code end} of the object that these blobs, in order, belong to. */
    public RangeStream(ReadContext context, List<Blob> all, long start, long end) {
        List<Blob> covering = all.stream()
                .filter(blob ->
                        start < end && blob.size() > 0 && blob.offset() < end && blob.offset() + blob.size() > start)
                .toList();
        if (covering.stream()
                        .mapToLong(blob -> Math.min(end, blob.offset() + blob.size()) - Math.max(start, blob.offset()))
                        .sum()
                != end - start) {
            throw new IllegalArgumentException("The blobs do not hold bytes " + start + " to " + end);
        }
        this.context = context;
        this.blobs = covering.iterator();
        this.start = start;
        this.end = end;
        this.startedTo = start;
        this.stripeBytes = covering.stream()
                .map(Blob::geometry)
                .mapToLong(StripeBuffer::bytesFor)
                .max()
                .orElse(0);
        this.severalStripes = covering.size() > 1
                || covering.stream().anyMatch(blob -> blob.geometry().stripes() > 1);
    }

    /** Without this, the caller's own reservation must cover one stripe. */
    public RangeStream reserve() throws IOException {
        allowance = BufferAllowance.reserve(context.buffers, stripeBytes, severalStripes ? stripeBytes : 0);
        return this;
    }

    /** Hands over the rest without copying it. Nothing reaches the sink before the first stripe has been verified. */
    public void transferTo(ByteSink sink) throws IOException {
        while (advance()) {
            sink.write(piece);
            piece = ByteBuffer.allocate(0);
        }
    }

    @Override
    public int read() throws IOException {
        return advance() ? Byte.toUnsignedInt(piece.get()) : -1;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
        Objects.checkFromIndexSize(offset, length, target.length);
        if (length == 0) {
            return 0;
        }
        if (!advance()) {
            return -1;
        }
        int count = Math.min(length, piece.remaining());
        piece.get(target, offset, count);
        return count;
    }

    private boolean advance() throws IOException {
        if (unusable) {
            throw new IOException("The read has failed or is closed");
        }
        while (!piece.hasRemaining()) {
            if (!pieces.hasNext() && !nextStripe()) {
                return false;
            }
            piece = pieces.next();
        }
        return true;
    }

    private boolean nextStripe() throws IOException {
        closeCurrent();
        unusable = true;
        while (startedTo < end && started.size() < (allowance != null && allowance.isDouble() ? 2 : 1)) {
            started.add(startNext());
        }
        StripeRead next = started.poll();
        current = next;
        if (next != null) {
            pieces = next.await().iterator();
        }
        unusable = false;
        return next != null;
    }

    private StripeRead startNext() {
        if (shards == null
                || startedTo == shards.blob().offset() + shards.blob().size()) {
            shards = new ShardStandings(context, blobs.next(), slowDisks);
        }
        Blob blob = shards.blob();
        Geometry geometry = shards.geometry;
        int stripe = geometry.stripeAt(startedTo - blob.offset());
        long stripeStart = blob.offset() + geometry.stripeStart(stripe);
        long from = startedTo;
        startedTo = Math.min(end, blob.offset() + Math.min(blob.size(), geometry.stripeStart(stripe + 1)));
        boolean wholeBlob = start <= blob.offset() && end >= blob.offset() + blob.size();
        return new StripeRead(shards, stripe, from - stripeStart, startedTo - stripeStart, wholeBlob);
    }

    private void closeCurrent() {
        if (current != null) {
            current.close();
            current = null;
        }
    }

    @Override
    public void close() {
        unusable = true;
        closeCurrent();
        started.forEach(StripeRead::close);
        started.clear();
        if (allowance != null) {
            allowance.close();
        }
    }
}
