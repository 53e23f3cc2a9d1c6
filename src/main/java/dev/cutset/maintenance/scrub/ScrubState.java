package dev.cutset.maintenance.scrub;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * A scrub as the catalog keeps it.
 *
 * @param since when it started or, while idle, when the wait for the next began
 * @param position null while idle
 */
record ScrubState(
        Instant since,
        @Nullable Instant started,
        @Nullable Instant lastFinished,
        long totalBytes,
        @Nullable ScrubPosition position,
        ScrubCounts counts) {

    /**
     * A scrub checks the blobs in the order of their ids, then lists the disks in the order of their numbers.
     *
     * @param disk the one being listed, or {@link #BLOBS}
     * @param after the id of the last blob, or the name of the last shard; null at the beginning
     */
    record ScrubPosition(int disk, @Nullable String after) {
        static final int BLOBS = 0;
    }

    record ScrubCounts(long checkedBytes, long corrupt, long skipped, long unclaimed) {
        static final ScrubCounts NONE = new ScrubCounts(0, 0, 0, 0);

        ScrubCounts plus(ScrubCounts more) {
            return new ScrubCounts(
                    checkedBytes + more.checkedBytes,
                    corrupt + more.corrupt,
                    skipped + more.skipped,
                    unclaimed + more.unclaimed);
        }
    }

    static ScrubState neverRun(Instant now) {
        return new ScrubState(now, null, null, 0, null, ScrubCounts.NONE);
    }

    ScrubState begun(Instant now, long bytes) {
        return new ScrubState(
                now, now, lastFinished, bytes, new ScrubPosition(ScrubPosition.BLOBS, null), ScrubCounts.NONE);
    }

    ScrubState at(ScrubPosition next, ScrubCounts more) {
        return new ScrubState(since, started, lastFinished, totalBytes, next, counts.plus(more));
    }

    ScrubState finished(Instant now) {
        return new ScrubState(now, started, now, totalBytes, null, counts);
    }
}
