package dev.cutset.recovery.log;

import dev.cutset.recovery.log.LogFile.LogSegment;
import dev.cutset.recovery.log.LogFile.SnapshotManifest;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** A snapshot with all its parts, and the segments that follow it without a gap, all of one history. */
public record LogChain(SnapshotManifest snapshot, List<LogSegment> segments) {
    /** Last comes the chain that goes furthest, and among those the one with the least to replay. */
    static final Comparator<LogChain> BY_REACH =
            Comparator.comparingLong(LogChain::end).thenComparingLong(LogChain::base);

    static Optional<LogChain> longest(Set<LogFile> files) {
        return all(files).max(BY_REACH);
    }

    public static Optional<LogChain> longestComplete(Set<LogFile> files) {
        return all(files).filter(LogChain::isComplete).max(BY_REACH);
    }

    static Stream<LogChain> all(Set<LogFile> files) {
        return files.stream()
                .filter(SnapshotManifest.class::isInstance)
                .map(SnapshotManifest.class::cast)
                .filter(manifest -> files.containsAll(manifest.parts()))
                .map(manifest -> new LogChain(manifest, following(manifest.base(), files)));
    }

    public static Stream<LogSegment> segmentsIn(Set<LogFile> files) {
        return files.stream()
                .filter(LogSegment.class::isInstance)
                .map(LogSegment.class::cast)
                .sorted(Comparator.comparingLong(LogSegment::first)
                        .thenComparingLong(segment -> -segment.last().sequence()));
    }

    private static List<LogSegment> following(long base, Set<LogFile> files) {
        List<LogSegment> run = new ArrayList<>();
        long end = base;
        for (LogSegment segment : segmentsIn(files).toList()) {
            if (segment.first() <= end + 1 && segment.last().sequence() > end) {
                run.add(segment);
                end = segment.last().sequence();
            }
        }
        return run;
    }

    public long base() {
        return snapshot.base();
    }

    public long end() {
        return segments.isEmpty() ? base() : segments.getLast().last().sequence();
    }

    /** Whether the batches have passed the moment when the dump ended, so that together they make a catalog. */
    boolean isComplete() {
        return end() >= snapshot.last().sequence();
    }

    List<LogFile> files() {
        return Stream.of(List.of(snapshot), snapshot.parts(), segments)
                .<LogFile>flatMap(List::stream)
                .toList();
    }
}
