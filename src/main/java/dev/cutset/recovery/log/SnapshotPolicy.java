package dev.cutset.recovery.log;

import dev.cutset.recovery.log.LogFile.LogSegment;
import dev.cutset.recovery.log.LogFile.SnapshotManifest;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * When the log is due a new snapshot: once the batches since the last one outweigh it. Snapshots then cost a constant
 * factor of the log's own writes, and the number of files does not grow with time. Sizes are those of the
 * JSON, since that is what a recovery has to work through.
 */
@Component
final class SnapshotPolicy {
    private static final long MIN_BYTES_BETWEEN_SNAPSHOTS = 1 << 20;
    private static final long MIN_SEGMENT_BYTES = 64 << 10;
    private static final long MAX_SEGMENT_BYTES = 1 << 20;
    private static final int SEGMENTS_PER_SNAPSHOT = 128;
    private static final int MAX_REMEMBERED_SEGMENTS = 4096;

    /** The segments that a busy catalog filled past {@link #segmentBytes}, by their first batch. */
    private final NavigableMap<Long, Long> overfullBytes = new TreeMap<>();

    private @Nullable SnapshotManifest measured;
    private long measuredBytes;
    private long segmentBytes = MIN_SEGMENT_BYTES;

    synchronized void wrote(SnapshotManifest snapshot, long bytes) {
        measured = snapshot;
        measuredBytes = bytes;
    }

    synchronized void shipped(LogSegment segment, long bytes) {
        if (bytes > segmentBytes) {
            overfullBytes.put(segment.first(), bytes);
        }
        if (overfullBytes.size() > MAX_REMEMBERED_SEGMENTS) {
            overfullBytes.pollFirstEntry();
        }
    }

    /** The size at which a segment is left alone. */
    synchronized long segmentBytes() {
        return segmentBytes;
    }

    /** Counts every segment as at least full, so that those cut short by restarts are compacted too. */
    synchronized boolean hasOutgrown(LogChain chain) {
        long snapshotBytes = chain.snapshot().equals(measured)
                ? measuredBytes
                : (chain.snapshot().partCount() - 1L) * LogContent.FULL_FILE_BYTES;
        segmentBytes = Math.clamp(snapshotBytes / SEGMENTS_PER_SNAPSHOT, MIN_SEGMENT_BYTES, MAX_SEGMENT_BYTES);
        long batchBytes = chain.segments().stream()
                .mapToLong(segment -> Math.max(segmentBytes, overfullBytes.getOrDefault(segment.first(), 0L)))
                .sum();
        return batchBytes > Math.max(MIN_BYTES_BETWEEN_SNAPSHOTS, snapshotBytes);
    }
}
