package dev.cutset.blob.read;

import dev.cutset.blob.BufferAllowance;
import dev.cutset.blob.StripeBuffer;
import dev.cutset.blob.read.StripeRead.StripeRange;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A range of one or more blobs, stripe by stripe. It reads one stripe ahead while memory is plentiful. */
public final class RangeStream extends VerifiedStream {
    private final long stripeBytes;

    private final Iterator<Blob> blobs;
    private final long start;
    private final long end;
    private final boolean severalStripes;
    private final Set<Integer> slowDisks;
    private final ArrayDeque<StripeRead> started = new ArrayDeque<>();

    private @Nullable ShardStandings shards;
    private @Nullable StripeRead current;

    private long startedTo;

    /** The reads ahead that were given up with their buffers. */
    private final ArrayDeque<StripeRange> dropped = new ArrayDeque<>();

    private boolean released;

    /** The bytes from {@code start} up to {@code end} of the object that these blobs, in order, belong to. */
    public RangeStream(ReadContext context, List<Blob> all, long start, long end) {
        this(context, all, start, end, new HashSet<>());
    }

    /** The slow disks are read last. */
    RangeStream(ReadContext context, List<Blob> all, long start, long end, Set<Integer> slowDisks) {
        super(context);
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
        allowance = BufferAllowance.reserve(context.buffers(), stripeBytes, 0);
        return this;
    }

    @Override
    List<VerifiedPiece> nextPieces() throws IOException {
        closeCurrent();
        if (allowance != null && hasUnstarted()) {
            allowance = released
                    ? BufferAllowance.reserveAgain(context.buffers(), stripeBytes)
                    : allowance.withSecond(context.buffers(), severalStripes ? stripeBytes : 0);
            released = false;
        }
        while (hasUnstarted() && started.size() < (allowance != null && allowance.isDouble() ? 2 : 1)) {
            started.add(new StripeRead(dropped.isEmpty() ? nextRange() : dropped.remove()));
        }
        StripeRead next = started.poll();
        current = next;
        return next == null ? List.of() : next.await();
    }

    private boolean hasUnstarted() {
        return startedTo < end || !dropped.isEmpty();
    }

    private StripeRange nextRange() {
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
        return new StripeRange(shards, stripe, from - stripeStart, startedTo - stripeStart, wholeBlob);
    }

    private void closeCurrent() {
        if (current != null) {
            current.close();
            current = null;
        }
    }

    @Override
    void release() {
        closeCurrent();
        while (!started.isEmpty()) {
            StripeRead ahead = started.removeLast();
            dropped.addFirst(ahead.range);
            ahead.close();
        }
        released = true;
        if (allowance != null) {
            allowance.close();
        }
    }
}
