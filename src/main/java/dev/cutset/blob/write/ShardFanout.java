package dev.cutset.blob.write;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.BackendState;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.ClusterView;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.ShardPlacement;
import dev.cutset.cluster.ShardUpload;
import dev.cutset.cluster.WriteQuorum;
import dev.cutset.coding.CodeSpec;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * The shards of one new blob on their way to their backends, in step. It sheds those that fail while a quorum lasts:
 * k + 1 shards, and k outside any one zone where the zones allow that promise.
 */
final class ShardFanout implements AutoCloseable {
    final UUID blob;
    final Geometry geometry;
    private final ShardPlacement placement;
    private final WriteQuorum quorum;
    private final Duration stragglerPatience;

    private final Map<Integer, ShardUpload> uploads = new TreeMap<>();
    private final Map<Integer, CompletableFuture<?>> pending = new HashMap<>();
    private final Set<Integer> triedDisks = new HashSet<>();
    private final Set<String> failingZones = new HashSet<>();
    private volatile long lastAnswerNanos = System.nanoTime();

    ShardFanout(ClusterView view, UUID blob, Geometry geometry, Duration stragglerPatience) {
        CodeSpec code = geometry.code().spec();
        this.blob = blob;
        this.placement = new ShardPlacement(view, blob, code, geometry.footerOffset());
        this.geometry = geometry;
        this.quorum = new WriteQuorum(view, code);
        this.stragglerPatience = stragglerPatience;

        fillVacancies();
        try {
            requireQuorum();
        } catch (StoreException e) {
            close();
            throw e;
        }
    }

    /** Starts the same step on every shard. The step before must have been awaited. */
    void start(Function<ShardUpload, CompletableFuture<?>> step) {
        uploads.keySet().forEach(index -> start(index, step));
    }

    private void start(int index, Function<ShardUpload, CompletableFuture<?>> step) {
        CompletableFuture<?> call = step.apply(uploadOf(index));
        pending.put(index, call);
        var _ = call.whenComplete((_, _) -> lastAnswerNanos = System.nanoTime());
    }

    /** Runs the first step, which a spare backend can still take over from one that fails it. */
    void begin(Function<ShardUpload, CompletableFuture<?>> step, Runnable meanwhile) throws IOException {
        start(step);
        meanwhile.run();
        awaitPending();
        for (List<Integer> fresh = fillVacancies(); !fresh.isEmpty(); fresh = fillVacancies()) {
            fresh.forEach(index -> start(index, step));
            awaitPending();
        }
        requireQuorum();
    }

    void shedDrained(ClusterView now) {
        for (ShardUpload upload : List.copyOf(uploads.values())) {
            if (now.disk(upload.holder().number())
                    .filter(disk -> disk.state() == BackendState.DRAINED)
                    .isPresent()) {
                uploads.remove(upload.slot().index());
                upload.close();
            }
        }
    }

    /** Whether every call has ended, awaited or not. */
    boolean isIdle() {
        return pending.values().stream().allMatch(CompletableFuture::isDone);
    }

    void await() throws IOException {
        awaitPending();
        requireQuorum();
    }

    /** Every call ends within the backends' time limit. Once a quorum has answered, the rest get less. */
    private void awaitPending() throws IOException {
        while (!pending.isEmpty()) {
            boolean stalled = !awaitAll();
            List.copyOf(pending.keySet()).forEach(index -> settle(index, false));
            if (stalled && quorum.isMetBy(answered())) {
                List.copyOf(pending.keySet()).forEach(index -> settle(index, true));
            }
        }
    }

    private List<MountedDisk> answered() {
        return uploads.entrySet().stream()
                .filter(upload -> !pending.containsKey(upload.getKey()))
                .map(upload -> upload.getValue().holder())
                .toList();
    }

    /** Wakes once, and not for each answer. False if the patience has passed without any. */
    private boolean awaitAll() throws IOException {
        CompletableFuture<?> all = CompletableFuture.allOf(pending.values().toArray(CompletableFuture<?>[]::new));
        long patience = stragglerPatience.toNanos();
        for (long left = patience; left > 0; left = lastAnswerNanos + patience - System.nanoTime()) {
            try {
                all.get(left, TimeUnit.NANOSECONDS);
                return true;
            } catch (ExecutionException e) {
                return true; // each failure is settled by itself
            } catch (TimeoutException e) {
                // An answer meanwhile has earned the others more time.
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new InterruptedIOException("Interrupted while writing shards");
            }
        }
        return false;
    }

    private void settle(int index, boolean giveUp) {
        CompletableFuture<?> call = pending.get(index);
        if (call == null || (!call.isDone() && !giveUp)) {
            return;
        }
        pending.remove(index);
        try {
            if (!call.isDone()) {
                throw new IOException("it fell " + stragglerPatience.toMillis() + " ms behind the other backends");
            }
            BackendClient.await(call);
        } catch (IOException e) {
            ShardUpload failed = uploadOf(index);
            uploads.remove(index);
            failed.close();
            failed.holder().noteFailedWrite(e);
            failingZones.add(failed.holder().zone());
        }
    }

    private List<Integer> fillVacancies() {
        if (uploads.size() == geometry.n()) {
            return List.of();
        }
        List<Integer> vacant = IntStream.range(0, geometry.n())
                .boxed()
                .filter(index -> !uploads.containsKey(index))
                .toList();
        List<String> zones = disks().stream().map(MountedDisk::zone).toList();
        Map<Integer, MountedDisk> spares = placement.seat(placement.choose(vacant.size(), zones, triedDisks), vacant);
        spares.forEach((index, spare) -> {
            triedDisks.add(spare.number());
            uploads.put(index, new ShardUpload(spare, new ShardId(blob, index, 0)));
        });
        return List.copyOf(spares.keySet());
    }

    private void requireQuorum() {
        if (!quorum.isMetBy(disks())) {
            quorum.recheck(failingZones);
            throw new StoreException(
                    StoreProblem.UNAVAILABLE,
                    quorum.refuse(uploads.size(), geometry.footerOffset()).message());
        }
    }

    private ShardUpload uploadOf(int index) {
        return Objects.requireNonNull(uploads.get(index));
    }

    private List<MountedDisk> disks() {
        return uploads.values().stream().map(ShardUpload::holder).toList();
    }

    /** The shards that have not failed so far. */
    List<Slot> slots() {
        return uploads.values().stream().map(ShardUpload::slot).toList();
    }

    @Override
    public void close() {
        uploads.values().forEach(ShardUpload::close);
    }
}
