package dev.cutset.repair;

import dev.cutset.chore.Pace;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/** Those of a batch that wait for their commit. A rebuilt shard protects nothing until then, so none waits long. */
final class EndedRepairs {
    private static final Duration COMMIT_EVERY = Duration.ofSeconds(1);

    private final RepairCommits commits;
    private final Clock clock;
    private final List<UUID> claimed;
    private List<BlobRepair> waiting = new ArrayList<>();
    private Instant commitAt;

    EndedRepairs(List<UUID> claimed, RepairCommits commits, Clock clock) {
        this.claimed = new ArrayList<>(claimed);
        this.commits = commits;
        this.clock = clock;
        this.commitAt = clock.instant().plus(COMMIT_EVERY);
    }

    void add(BlobRepair repair) {
        waiting.add(repair);
    }

    /** A pace for the later blobs, which commits the earlier ones when the batch drags on, and before a pause. */
    Pace committingAlong(Pace inner) {
        return new Pace() {
            @Override
            public void admit(long bytes) throws IOException {
                if (!admitUnlessPaused(bytes)) {
                    inner.admit(bytes);
                }
            }

            @Override
            public boolean admitUnlessPaused(long bytes) throws IOException {
                if (clock.instant().isAfter(commitAt)) {
                    commitSoFar();
                }
                boolean admitted = inner.admitUnlessPaused(bytes);
                if (!admitted) {
                    commitSoFar();
                }
                return admitted;
            }
        };
    }

    private void commitSoFar() {
        if (!waiting.isEmpty()) {
            // Taken out first: after a commit in doubt, a second could count them twice.
            List<BlobRepair> ended = waiting;
            waiting = new ArrayList<>();
            List<UUID> blobs =
                    ended.stream().map(repair -> repair.health.blob().id()).toList();
            commits.commit(blobs, ended);
            claimed.removeAll(blobs);
            commitAt = clock.instant().plus(COMMIT_EVERY);
        }
    }

    /** Also gives up the claims on the blobs that needed nothing. */
    void commitTheRest() {
        commits.commit(claimed, waiting);
    }
}
