package dev.cutset.repair;

import dev.cutset.TestCore;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.chore.Pace;
import dev.cutset.maintenance.move.MovePlanner;
import dev.cutset.maintenance.move.ShardCopies;
import dev.cutset.maintenance.move.ShardMove;
import dev.cutset.maintenance.move.ShardMover;
import dev.cutset.maintenance.recode.BlobRewrites;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;

/** Repairs, moves and rewrites one blob at a time on the caller's thread, whose pace can make things happen midway. */
public final class RepairSteps {
    private final RepairQueue queue;
    private final BlobRepairs repairs;
    private final Catalog catalog;
    private final ShardMover mover;
    private final ShardCopies copies;
    private final BlobRewrites rewrites;

    public RepairSteps(TestCore core) {
        this.queue = core.bean(RepairQueue.class);
        this.repairs = core.bean(BlobRepairs.class);
        this.catalog = core.catalog();
        this.mover = core.bean(ShardMover.class);
        this.copies = core.bean(ShardCopies.class);
        this.rewrites = core.bean(BlobRewrites.class);
    }

    public List<UUID> claimNext() {
        return claimBatches().stream().flatMap(List::stream).toList();
    }

    public List<List<UUID>> claimBatches() {
        return queue.claimNext(1, Set.of(), true);
    }

    public void repair(UUID claimed, Pace pace) {
        repair(List.of(claimed), pace);
    }

    public void repair(List<UUID> claimed, Pace pace) {
        repairs.repair(claimed, pace, () -> false);
    }

    public MovePlanner planner() {
        return mover.planner();
    }

    public boolean move(UUID blob, Pace pace) throws IOException {
        Optional<ShardMove> move = catalog.blobs().find(blob).flatMap(mover.planner()::plan);
        return move.isPresent() && !queue.claim(List.of(blob)).isEmpty() && copies.move(move.get(), pace);
    }

    public boolean rewrite(Blob blob, Bucket bucket, Pace pace) throws IOException {
        return isOutdated(blob, bucket) && rewrites.rewrite(blob.id(), bucket, pace);
    }

    public static boolean isOutdated(Blob blob, Bucket bucket) {
        return BlobRewrites.isOutdated(blob, bucket);
    }
}
