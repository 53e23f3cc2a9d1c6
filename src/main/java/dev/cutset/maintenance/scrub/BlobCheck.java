package dev.cutset.maintenance.scrub;

import dev.cutset.backend.Backend;
import dev.cutset.backend.StripeRun;
import dev.cutset.blob.DamageReports;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.BackendClient;
import dev.cutset.cluster.ClusterView;
import dev.cutset.maintenance.scrub.ScrubState.ScrubCounts;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardReader;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** Verifies all the shards of one blob beside their disks, a run of stripes at a time. */
final class BlobCheck {
    /** Bounds one call to a backend well below its time limit. */
    private static final long MAX_RUN_BYTES = 16 << 20;
    /** What the rate limit counts for a call, however little it reads. */
    private static final long MIN_CALL_BYTES = 4096;

    private final Catalog catalog;
    private final DamageReports damage;
    private final Blob blob;
    private final Geometry geometry;
    /** Each shard that is good so far, with its checksum chain. */
    private final Map<Slot, Integer> chains = new LinkedHashMap<>();

    private ScrubCounts counts = ScrubCounts.NONE;
    private int nextStripe;

    BlobCheck(Catalog catalog, DamageReports damage, Blob blob) {
        this.catalog = catalog;
        this.damage = damage;
        this.blob = blob;
        this.geometry = blob.geometry();
        blob.slots().forEach(slot -> chains.put(slot, ShardChecksums.CHAIN_START));
    }

    UUID blob() {
        return blob.id();
    }

    boolean isDone() {
        return chains.isEmpty();
    }

    ScrubCounts counts() {
        return counts;
    }

    /** Checks about as many bytes as wanted, but at least a stripe, and returns what that cost. */
    long checkRun(ClusterView view, BufferPool buffers, long wantedBytes) throws IOException {
        long stripes = Math.min(wantedBytes / geometry.n(), MAX_RUN_BYTES) / geometry.sliceBytes(0);
        StripeRun run =
                new StripeRun(nextStripe, (int) Math.min(geometry.stripes(), nextStripe + Math.max(1, stripes)));
        long runBytes = IntStream.range(run.first(), run.end())
                .mapToLong(geometry::payloadBytes)
                .sum();
        Map<Slot, CompletableFuture<Integer>> calls = new LinkedHashMap<>();
        try (BufferPool.Reservation _ = buffers.reserve((long) chains.size() * geometry.sliceBytes(0))) {
            chains.forEach((slot, chain) -> calls.put(
                    slot,
                    view.readable(slot.disk())
                            .map(mounted -> mounted.client()
                                    .submit(mounted.blamingFairly(backend -> verify(backend, slot, run, chain))))
                            .orElseGet(() -> CompletableFuture.failedFuture(new IOException("its backend is away")))));
            chains.clear();
            calls.forEach((slot, call) -> settle(slot, call, runBytes));
        }
        nextStripe = run.end();
        if (nextStripe == geometry.stripes()) {
            chains.clear();
        }
        return calls.size() * Math.max(MIN_CALL_BYTES, runBytes);
    }

    private int verify(Backend backend, Slot slot, StripeRun run, int chainSoFar) throws IOException {
        ShardId shard = slot.shardOf(blob.id());
        int chain = backend.verify(shard, geometry, run, chainSoFar);
        if (run.end() == geometry.stripes()) {
            int written = blob.checksums().get(slot.index());
            if (chain != written) {
                throw new DamagedShardException("it differs from its checksum from write time");
            }
            try (ShardReader reader = new ShardReader(backend.open(shard), shard, geometry)) {
                reader.verifyFooter(written);
            }
        }
        return chain;
    }

    private void settle(Slot slot, CompletableFuture<Integer> call, long runBytes) {
        try {
            chains.put(slot, BackendClient.await(call));
            counts = counts.plus(new ScrubCounts(runBytes, 0, 0, 0));
        } catch (DamagedShardException e) {
            // A shard that was deleted or replaced since the blob was looked up is rightly missing.
            if (damage.report(blob.id(), slot, String.valueOf(e.getMessage())) || isStillPlaced(slot)) {
                counts = counts.plus(new ScrubCounts(0, 1, 0, 0));
            }
        } catch (IOException e) {
            counts = counts.plus(new ScrubCounts(0, 0, 1, 0));
        }
    }

    private boolean isStillPlaced(Slot slot) {
        return catalog.blobs()
                .find(blob.id())
                .flatMap(now -> now.slot(slot.index()))
                .filter(slot::isSameFile)
                .isPresent();
    }
}
