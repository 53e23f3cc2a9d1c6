package dev.cutset.shard;

import dev.cutset.shard.Buffer.NativeBlock;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.Arena;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * Bounds the memory that stripes take. A request reserves all that it will need at once, so that requests cannot
 * deadlock over halves, and then takes buffers without waiting. Waiting requests get room before background work.
 *
 * <p>Large reservations wait in a line of their own, for all but a sixteenth of the pool, before they join the line that
 * small ones use. So a small request passes any number of large ones.
 */
public final class BufferPool implements AutoCloseable {
    private static final int MIN_BLOCK_BYTES = 4096;
    private static final long MAX_DEFAULT_BYTES = 1L << 30;

    private static final int MAX_SMALL_KIB = 512;
    private static final int RESUMING_WAIT_FACTOR = 30;

    private final long capacityBytes;
    private final Duration maxWait;
    private final PoolCapacity unreserved;
    private final int largeShareKib;
    private final PoolCapacity largeShare;
    private final AtomicLong refusals = new AtomicLong();
    private final TreeMap<Long, ArrayDeque<NativeBlock>> idleBySize = new TreeMap<>();
    private final AtomicLong blocksMade = new AtomicLong();
    private long allocatedBytes;
    private boolean closed;

    public BufferPool(long capacityBytes, Duration maxWait) {
        this.capacityBytes = capacityBytes;
        this.maxWait = maxWait;
        this.unreserved = new PoolCapacity(kib(capacityBytes));
        this.largeShareKib = kib(capacityBytes - capacityBytes / 16);
        this.largeShare = new PoolCapacity(largeShareKib);
    }

    /** Half as much as the heap may take, so that sizing the heap sizes the process. */
    public static long defaultCapacityBytes() {
        return Math.min(Runtime.getRuntime().maxMemory() / 2, MAX_DEFAULT_BYTES);
    }

    /** Waits briefly for room. A request larger than the pool waits for all of it, and so runs alone. */
    public Reservation reserve(long bytes) throws IOException {
        return reserve(bytes, maxWait);
    }

    /** For a transfer that gave its room back halfway. It waits longer, since a refusal would waste what it has moved. */
    public Reservation reserveAgain(long bytes) throws IOException {
        return reserve(bytes, maxWait.multipliedBy(RESUMING_WAIT_FACTOR));
    }

    private Reservation reserve(long bytes, Duration patience) throws IOException {
        int wanted = kib(Math.min(bytes, capacityBytes));
        int large = largePartOf(wanted);
        long startNanos = System.nanoTime();
        if (large > 0) {
            await(largeShare, large, patience);
        }
        try {
            await(unreserved, wanted, patience.minusNanos(System.nanoTime() - startNanos));
        } catch (IOException e) {
            largeShare.giveBack(large);
            throw e;
        }
        return new Reservation(wanted);
    }

    private void await(PoolCapacity room, int kib, Duration patience) throws IOException {
        try {
            if (!room.take(kib, patience)) {
                refusals.incrementAndGet();
                throw new PoolExhaustedException(capacityBytes);
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for buffers");
        }
    }

    private int largePartOf(int kib) {
        return kib > MAX_SMALL_KIB ? Math.min(kib, largeShareKib) : 0;
    }

    /** Room for memory that only buys speed, granted while the pool stays at least half free. */
    public Optional<Reservation> reserveIfPlentiful(long bytes) {
        int wanted = kib(bytes);
        if (!largeShare.takeLeaving(largePartOf(wanted), 0)) {
            return Optional.empty();
        }
        if (!unreserved.takeLeaving(wanted, kib(capacityBytes) / 2)) {
            largeShare.giveBack(largePartOf(wanted));
            return Optional.empty();
        }
        return Optional.of(new Reservation(wanted));
    }

    /** A buffer, which the caller's reservation must cover. */
    @SuppressWarnings("MustBeClosedChecker") // the block keeps its arena, which eviction closes
    public Buffer take(long bytes) {
        long blockBytes = roundUp(bytes);
        List<NativeBlock> evicted = new ArrayList<>();
        NativeBlock block = reuseOrMakeRoom(blockBytes, evicted);
        evicted.forEach(old -> old.arena().close());
        if (block == null) {
            Arena arena = Arena.ofShared();
            block = new NativeBlock(arena, BufferStagger.allocate(arena, blockBytes, blocksMade.getAndIncrement()));
        }
        return new Buffer(this, block, bytes);
    }

    public long capacityBytes() {
        return capacityBytes;
    }

    public long reservedBytes() {
        return (kib(capacityBytes) - unreserved.freeKib()) * 1024L;
    }

    /** How many wait for a reservation. */
    public int waiters() {
        return largeShare.waiters() + unreserved.waiters();
    }

    /** How many have waited in vain. */
    public long refusals() {
        return refusals.get();
    }

    /** The memory in buffers that have been taken and not yet closed. */
    public synchronized long lentBytes() {
        return allocatedBytes
                - idleBySize.entrySet().stream()
                        .mapToLong(idle -> idle.getKey() * idle.getValue().size())
                        .sum();
    }

    private synchronized @Nullable NativeBlock reuseOrMakeRoom(long blockBytes, List<NativeBlock> evicted) {
        if (idleBySize.containsKey(blockBytes)) {
            return popIdle(Map.entry(blockBytes, idleBySize.get(blockBytes)));
        }
        allocatedBytes += blockBytes;
        while (allocatedBytes > capacityBytes && !idleBySize.isEmpty()) {
            NativeBlock old = popIdle(idleBySize.lastEntry());
            allocatedBytes -= old.memory().byteSize();
            evicted.add(old);
        }
        return null;
    }

    private NativeBlock popIdle(Map.Entry<Long, ArrayDeque<NativeBlock>> sizeClass) {
        NativeBlock block = sizeClass.getValue().pop();
        if (sizeClass.getValue().isEmpty()) {
            idleBySize.remove(sizeClass.getKey());
        }
        return block;
    }

    synchronized void takeBack(NativeBlock block) {
        long blockBytes = block.memory().byteSize();
        if (closed) {
            allocatedBytes -= blockBytes;
            block.arena().close();
        } else {
            idleBySize.computeIfAbsent(blockBytes, _ -> new ArrayDeque<>()).push(block);
        }
    }

    /** Sizes come in steps of a sixteenth of an octave, so that blocks can be reused and little is wasted. */
    private static long roundUp(long bytes) {
        long step = Math.max(MIN_BLOCK_BYTES, Long.highestOneBit(bytes) / 16);
        return Math.max(1, Math.ceilDiv(bytes, step)) * step;
    }

    private static int kib(long bytes) {
        return Math.toIntExact(Math.ceilDiv(bytes, 1024));
    }

    @Override
    public synchronized void close() {
        closed = true;
        while (!idleBySize.isEmpty()) {
            takeBack(popIdle(idleBySize.lastEntry()));
        }
    }

    /** A share of the pool's capacity, held until it is closed. */
    public final class Reservation implements AutoCloseable {
        private final AtomicInteger heldKib;

        private Reservation(int kib) {
            this.heldKib = new AtomicInteger(kib);
        }

        @Override
        public void close() {
            int kib = heldKib.getAndSet(0);
            unreserved.giveBack(kib);
            if (largePartOf(kib) > 0) {
                largeShare.giveBack(largePartOf(kib));
            }
        }
    }
}
