package dev.cutset.blob;

import dev.cutset.chore.Chore;
import dev.cutset.chore.RequestActivity;
import dev.cutset.shard.BufferPool;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Keeps slow clients from holding the buffer pool.
 *
 * <p>Every transfer starts with whole stripes, as a fast one needs. Once it has waited too long for its client within one
 * stripe, it is <em>parked</em>: it puts aside what it has, and gives its buffers back. From then on it takes a stripe's
 * room only for the moment of coding or verifying it, until its client gets through a stripe in time.
 *
 * <p>A transfer's own thread is blocked on its client just when it should be parked, so this chore does it. The
 * transfer's {@link ClientWatch} keeps the two apart.
 */
@Component
public final class SlowClients implements Chore {
    private static final Logger log = LoggerFactory.getLogger(SlowClients.class);

    /** While nobody else wants the memory. */
    public static final Duration PATIENCE = Duration.ofSeconds(2);

    /** While others wait, patience is cut so that the whole line gets its turn in about this time. */
    private static final Duration TURN_OF_THE_LINE = Duration.ofMillis(500);

    private static final Duration BUSY_REST = Duration.ofMillis(20);
    private static final Duration IDLE_REST = Duration.ofMillis(200);
    private static final Duration BETWEEN_WARNINGS = Duration.ofMinutes(1);

    private final BufferPool buffers;
    private final RequestActivity activity;
    private final Clock clock;
    private final SpoolFolder spoolFolder;
    private final Set<ClientWatch> watches = ConcurrentHashMap.newKeySet();

    private final AtomicLong inPlaceBytes = new AtomicLong();
    private final AtomicLong nextWarningMillis = new AtomicLong(Long.MIN_VALUE);
    private volatile long patienceMillis = PATIENCE.toMillis();

    SlowClients(BufferPool buffers, SpoolFolder spoolFolder, RequestActivity activity, Clock clock) {
        this.activity = activity;
        this.buffers = buffers;
        this.clock = clock;
        this.spoolFolder = spoolFolder;
    }

    public ClientWatch watch(ClientWatch.Parkable transfer) {
        ClientWatch watch = new ClientWatch(this, clock, transfer);
        watches.add(watch);
        return watch;
    }

    void forget(ClientWatch watch) {
        watches.remove(watch);
    }

    public SpoolFile newSpool() {
        return spoolFolder.newFile();
    }

    /**
     * Whether a client may be sent bytes straight from a buffer of this size. That saves a copy, but parking cannot take
     * the buffer back before the write returns, so such buffers may come to a quarter of the pool's size and no more.
     */
    public boolean tryLendInPlace(long bytes) {
        if (inPlaceBytes.addAndGet(bytes) <= buffers.capacityBytes() / 4) {
            return true;
        }
        endLoanInPlace(bytes);
        return false;
    }

    public void endLoanInPlace(long bytes) {
        inPlaceBytes.addAndGet(-bytes);
    }

    public long parkedTransfers() {
        return watches.stream().filter(ClientWatch::isParked).count();
    }

    public long spooledBytes() {
        return spoolFolder.heldBytes();
    }

    long patienceMillis() {
        return patienceMillis;
    }

    void noteSpoolFailure(IOException failure) {
        long now = clock.millis();
        long due = nextWarningMillis.get();
        if (now >= due && nextWarningMillis.compareAndSet(due, now + BETWEEN_WARNINGS.toMillis())) {
            log.warn(
                    "Slow clients keep their buffers, because {} cannot be written: {}. Set cutset.buffers.spool-dir.",
                    spoolFolder.path(),
                    failure.toString());
        }
    }

    @Override
    public boolean step() {
        long waiters = buffers.waiters();
        long holders = Math.max(1, watches.size() - parkedTransfers());
        patienceMillis =
                waiters == 0 ? PATIENCE.toMillis() : 1 + TURN_OF_THE_LINE.toMillis() * holders / (holders + waiters);
        watches.forEach(ClientWatch::parkIfSlow);
        activity.setWaitingForClients(watches.stream()
                .filter(watch -> watch.servesRequest && watch.isParked())
                .count());
        return false;
    }

    @Override
    public Duration rest() {
        return watches.isEmpty() ? IDLE_REST : BUSY_REST;
    }

    @Override
    public boolean isUrgent() {
        return true;
    }
}
