package dev.cutset.cluster;

import dev.cutset.backend.Backend;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.DamagedShardException;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A configured backend as this gateway knows it. Calls run on its own threads, so a hung one holds up no other. */
public final class BackendClient {
    private static final Duration REST_AFTER_FAILED_WRITE = Duration.ofSeconds(15);

    /** Early enough for a trial that fails to extend that rest without a gap. */
    private static final Duration TRIAL_AFTER_FAILED_WRITE = Duration.ofSeconds(10);

    /** How long a backend counts as full after a write was refused because its shard did not fit. */
    private static final Duration MISFIT_MEMORY = Duration.ofMinutes(5);

    /** Leaves room for markers and the catalog's log. */
    static final long LOG_RESERVE_BYTES = 16 << 20;
    /** Leaves as much again for the repacker, without which deleting packed objects could not free a full disk. */
    static final long RESERVE_BYTES = 2 * LOG_RESERVE_BYTES;

    public interface BackendCall<T extends @Nullable Object> {
        T on(Backend backend) throws IOException;
    }

    private record FailedWrite(int disk, Instant at, WriteProblem problem, boolean inTrial, AtomicBoolean tried) {}

    private record MisfitShard(Instant at, long bytes) {}

    private final String name;
    private final String zone;
    private final String url;
    private final Backend backend;
    private final BackendCallQueue calls;
    private final Clock clock;
    private final AtomicLong errors = new AtomicLong();
    private final AtomicInteger openUploads = new AtomicInteger();
    private volatile @Nullable ProbeAnswer lastProbe;
    private volatile @Nullable FailedWrite failedWrite;
    private volatile @Nullable MisfitShard misfit;

    BackendClient(String name, String zone, String url, Backend backend, BackendCallQueue calls, Clock clock) {
        this.name = name;
        this.zone = zone;
        this.url = url;
        this.backend = backend;
        this.calls = calls;
        this.clock = clock;
    }

    public String name() {
        return name;
    }

    public String zone() {
        return zone;
    }

    public String url() {
        return url;
    }

    /** The backend itself, whose calls may block without limit. Prefer {@link #submit}. */
    public Backend backend() {
        return backend;
    }

    /**
     * Starts a call, which fails with an {@link IOException} if it takes too long or the backend goes down.
     *
     * @param buffers kept from the pool until the call has really ended
     */
    public <T extends @Nullable Object> CompletableFuture<T> submit(BackendCall<T> call, Buffer... buffers) {
        CompletableFuture<T> result = calls.submit(() -> call.on(backend), buffers);
        var _ = result.whenComplete((_, failure) -> {
            if (failure != null && !(failure instanceof CancellationException)) {
                errors.incrementAndGet();
            }
        });
        return result;
    }

    public <T extends @Nullable Object> T call(BackendCall<T> call, Buffer... buffers) throws IOException {
        return await(submit(call, buffers));
    }

    /** For looking at a new disk, which fails every probe until it has been taken in. */
    <T extends @Nullable Object> T callEvenIfDown(BackendCall<T> call) throws IOException {
        return await(calls.submitEvenIfDown(() -> call.on(backend)));
    }

    /** Waits for a submitted call, and throws what it threw. */
    public static <T extends @Nullable Object> T await(CompletableFuture<T> call) throws IOException {
        try {
            return call.get();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("Interrupted while waiting for a backend");
        } catch (ExecutionException e) {
            throw e.getCause() instanceof IOException failure ? failure : new IOException(e.getCause());
        }
    }

    /** Closes something of this backend's without waiting for it. */
    public void release(Closeable resource) {
        calls.release(resource);
    }

    /** Failed calls since the start, {@link DamagedShardException}s included. */
    public long errors() {
        return errors.get();
    }

    /** The answer to this gateway's last probe; empty if that failed. */
    public Optional<ProbeAnswer> lastProbe() {
        return Optional.ofNullable(lastProbe);
    }

    /** Why new shards go around this backend although it can be read. */
    public Optional<String> writeProblem() {
        return problemFor(RESERVE_BYTES, misfitBytes()).map(WriteProblem::description);
    }

    Optional<WriteProblem> problemFor(long reserveBytes, long shardBytes) {
        ProbeAnswer probe = lastProbe;
        FailedWrite failed = failedWriteOfHeldDisk();
        if (probe != null && probe.readOnly()) {
            return Optional.of(new WriteProblem(
                    RefusalCause.BACKENDS_READ_ONLY,
                    "It is read-only. Its shards can be read, and writes go around it."));
        }
        if (!hasFree(reserveBytes)) {
            return Optional.of(new WriteProblem(
                    RefusalCause.BACKENDS_FULL, "It is full. Its shards can be read, and writes go around it."));
        }
        // A trial asks for more than one write needs, so it must not hold up the write that frees space.
        if (failed != null
                && (!failed.inTrial() || reserveBytes == RESERVE_BYTES)
                && clock.instant().isBefore(failed.at().plus(REST_AFTER_FAILED_WRITE))) {
            return Optional.of(failed.problem());
        }
        if (!hasFree(reserveBytes + shardBytes)) {
            return Optional.of(new WriteProblem(
                    RefusalCause.BACKENDS_FULL,
                    "It is too full for a shard of " + shardBytes + " bytes. Smaller ones may still fit."));
        }
        return Optional.empty();
    }

    void noteFailedWrite(int disk, Throwable failure, boolean inTrial) {
        failedWrite = new FailedWrite(
                disk,
                clock.instant(),
                WriteProblem.ofFailure(String.valueOf(failure.getMessage())),
                inTrial,
                new AtomicBoolean());
    }

    /** A write that began before a disk was replaced fails afterwards, and says nothing of the new one. */
    private @Nullable FailedWrite failedWriteOfHeldDisk() {
        FailedWrite failed = failedWrite;
        ProbeAnswer probe = lastProbe;
        IdentityMarker held = probe == null ? null : probe.marker();
        return failed == null || held == null || held.disk() == failed.disk() ? failed : null;
    }

    /** The disk to try, once for each failed write, towards the end of its rest or later. */
    OptionalInt takeTurnForTrial() {
        FailedWrite failed = failedWriteOfHeldDisk();
        if (failed == null || clock.instant().isBefore(failed.at().plus(TRIAL_AFTER_FAILED_WRITE))) {
            return OptionalInt.empty();
        }
        return failed.tried().compareAndSet(false, true) ? OptionalInt.of(failed.disk()) : OptionalInt.empty();
    }

    void noteMisfit(long shardBytes) {
        misfit = new MisfitShard(clock.instant(), shardBytes);
    }

    /** The size of the shard for which a write was lately refused, or 0. */
    long misfitBytes() {
        MisfitShard last = misfit;
        return last != null && clock.instant().isBefore(last.at().plus(MISFIT_MEMORY)) ? last.bytes() : 0;
    }

    void forgetFailedWrite() {
        failedWrite = null;
    }

    /** Whether this gateway is sending it a shard, of which the catalog may know nothing yet. */
    public boolean hasOpenUploads() {
        return openUploads.get() > 0;
    }

    void countUploads(int change) {
        openUploads.addAndGet(change);
    }

    /** How many more bytes of shards a backend that tells its sizes takes. */
    public static long roomIn(ProbeAnswer probe) {
        return Math.max(0, probe.freeBytes() - RESERVE_BYTES);
    }

    boolean hasFree(long bytes) {
        ProbeAnswer probe = lastProbe;
        return probe == null || probe.freeBytes() == ProbeAnswer.UNKNOWN || probe.freeBytes() >= bytes;
    }

    boolean isHanging() {
        return calls.isHanging();
    }

    void reached(ProbeAnswer probe) {
        boolean wasAway = lastProbe == null;
        boolean wasFull = !hasFree(RESERVE_BYTES);
        lastProbe = probe;
        if (wasAway || (wasFull && hasFree(RESERVE_BYTES))) {
            failedWrite = null;
        }
    }

    void lost(String problem) {
        lastProbe = null;
        calls.failAll(problem);
    }

    void close() throws IOException {
        calls.close();
        backend.close();
    }
}
