package dev.cutset.node;

import dev.cutset.backend.node.wire.FrameReader;
import dev.cutset.chore.MonitorWaits;
import dev.cutset.repair.execute.SiteRun;
import dev.cutset.repair.remote.RepairOperations.PeerBytes;
import dev.cutset.repair.remote.RepairOperations.SiteFaultCause;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Where a cooperative site receives round 2. It takes one stripe's messages at a time, and a sender that is ahead waits. */
final class ExchangeInbox {
    private final List<Integer> lost;
    private final int site;
    private final Duration timeout;
    private final AtomicLongArray receivedBytes;
    private final BitSet begun = new BitSet();
    private final BitSet arrived = new BitSet();
    private @Nullable SiteRun run;
    private int stripe = -1;
    private boolean closed;

    ExchangeInbox(List<Integer> lost, int site, Duration timeout) {
        this.lost = lost;
        this.site = site;
        this.timeout = timeout;
        this.receivedBytes = new AtomicLongArray(lost.size());
    }

    synchronized void open(SiteRun into, int nextStripe) {
        run = into;
        stripe = nextStripe;
        for (BitSet senders : List.of(begun, arrived)) {
            senders.clear();
            senders.set(site);
        }
        notifyAll();
    }

    void receive(int from, int ofStripe, FrameReader body) throws IOException {
        MemorySegment target = claim(from, ofStripe);
        try {
            body.data(target.byteSize(), (position, piece) -> put(target.asSlice(position), piece));
        } finally {
            receivedBytes.addAndGet(from, body.dataBytes());
        }
        synchronized (this) {
            arrived.set(from);
            notifyAll();
        }
    }

    private synchronized MemorySegment claim(int from, int ofStripe) throws IOException {
        if (from < 0 || from >= lost.size()) {
            throw new IllegalArgumentException("the plan has no site " + from);
        }
        MonitorWaits.until(this, timeout, () -> closed || stripe >= ofStripe);
        if (closed || run == null || stripe != ofStripe || begun.get(from)) {
            throw new IOException("it is not waiting for that message");
        }
        begun.set(from);
        return run.inbox(from, stripe);
    }

    private synchronized void put(MemorySegment target, MemorySegment piece) throws IOException {
        if (closed) {
            throw new IOException("its repair has ended");
        }
        target.copyFrom(piece);
    }

    /** The wait is long enough for a sender whose helper hangs to say so first. */
    synchronized void awaitAll() throws IOException {
        Duration limit = timeout.multipliedBy(2);
        MonitorWaits.until(this, limit, () -> closed || arrived.cardinality() == lost.size());
        if (arrived.cardinality() < lost.size()) {
            throw new SiteFailure(
                    SiteFaultCause.PEER_FAILED,
                    lost.get(arrived.nextClearBit(0)),
                    "its message did not come within " + limit.toMillis() + " ms");
        }
    }

    List<PeerBytes> counts() {
        return IntStream.range(0, lost.size())
                .filter(from -> from != site)
                .mapToObj(from -> new PeerBytes(lost.get(from), receivedBytes.get(from), 0))
                .toList();
    }

    /** After this, nothing is written to the site's buffers. */
    synchronized void close() {
        closed = true;
        notifyAll();
    }
}
