package dev.cutset.backend.node;

import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.backend.node.wire.DiskOperations.DiskRead;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Geometry;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.function.IntFunction;

/**
 * A helper's whole share, in one reply. It is asked for at the first read, so nothing moves before it is wanted. A
 * reply that a pause left unread may have been dropped for that, and is asked for again from where it broke off.
 */
final class NodeShare implements ShareStream {
    private final IntFunction<NodeExchange> fromStripe;
    private final Geometry geometry;
    private final int subChunks;
    private final Duration timeout;
    private NodeExchange exchange;
    private long earlierSentBytes;
    private long earlierDiskReadBytes;
    private volatile long diskReadBytes;
    private boolean closed;
    private boolean leftUnread;
    private long lastReadNanos;
    private int stripe;

    NodeShare(IntFunction<NodeExchange> fromStripe, ShareRequest request, Duration timeout) {
        this.fromStripe = fromStripe;
        this.geometry = request.geometry();
        this.subChunks = request.share().sends();
        this.timeout = timeout;
        this.exchange = fromStripe.apply(0);
    }

    @Override
    public void next(MemorySegment target) throws IOException {
        if (stripe == geometry.stripes()) {
            throw new IllegalStateException("The share has ended");
        }
        MemorySegment share = target.asSlice(0, (long) subChunks * geometry.width(stripe));
        leftUnread |= stripe > 0 && System.nanoTime() - lastReadNanos > timeout.toNanos();
        try {
            read(share);
        } catch (IOException e) {
            if (!leftUnread || e instanceof DamagedShardException || !askAgain()) {
                throw e;
            }
            read(share);
        }
        lastReadNanos = System.nanoTime();
        stripe++;
    }

    private void read(MemorySegment share) throws IOException {
        exchange.step(timeout, stripe == geometry.stripes() - 1, reply -> {
            diskReadBytes = earlierDiskReadBytes + reply.message(DiskRead.class).bytes();
            reply.data(share);
            return share;
        });
    }

    private synchronized boolean askAgain() {
        if (closed) {
            return false;
        }
        leftUnread = false;
        earlierSentBytes += exchange.receivedBytes();
        earlierDiskReadBytes = diskReadBytes;
        exchange = fromStripe.apply(stripe);
        return true;
    }

    @Override
    public synchronized long sentBytes() {
        return earlierSentBytes + exchange.receivedBytes();
    }

    @Override
    public long diskReadBytes() {
        return diskReadBytes;
    }

    @Override
    public synchronized void close() {
        closed = true;
        exchange.close();
    }
}
