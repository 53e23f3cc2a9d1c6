package dev.cutset.blob.read;

import dev.cutset.blob.BufferAllowance;
import dev.cutset.blob.StripeBuffer;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A range of one or more blobs, stripe by stripe. It reads one stripe ahead while memory is plentiful. */
public final class RangeStream extends VerifiedStream {
    private final long stripeBytes;
    private final ReadContext context;
    private final Iterator<Blob> blobs;
    private final long start;
    private final long end;
    private final boolean severalStripes;
    private final Set<Integer> slowDisks;
    private final ArrayDeque<StripeRead> started = new ArrayDeque<>();
    private @Nullable BufferAllowance allowance;
    private @Nullable ShardStandings shards;
    private @Nullable StripeRead current;

    private long startedTo;

    /** The bytes from {@code start} up to {@code end} of the object that these blobs, in order, belong to. */
    public RangeStream(ReadContext context, List<Blob> all, long start, long end) {
        this(context, all, start, end, new HashSet<>());
    }

    /** The slow disks are read last. */
    RangeStream(ReadContext context, List<Blob> all, long start, long end, Set<Integer> slowDisks) {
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
        this.slowDisks = slowDisks;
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

    @Override
    long neededBytes() {
        return stripeBytes;
    }

    @Override
    public RangeStream reserve() throws IOException {
        allowance = BufferAllowance.reserve(context.buffers(), stripeBytes, severalStripes ? stripeBytes : 0);
        return this;
    }

    @Override
    List<ByteBuffer> nextPieces() throws IOException {
        closeCurrent();
        while (startedTo < end && started.size() < (allowance != null && allowance.isDouble() ? 2 : 1)) {
            started.add(startNext());
        }
        StripeRead next = started.poll();
        current = next;
        return next == null ? List.of() : next.await();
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
        super.close();
        closeCurrent();
        started.forEach(StripeRead::close);
        started.clear();
        if (allowance != null) {
            allowance.close();
        }
    }
}
