package dev.cutset.recovery.log;

import dev.cutset.cluster.MountedDisk;
import dev.cutset.recovery.log.LogFile.LogSegment;
import dev.cutset.recovery.log.LogFile.SnapshotManifest;
import dev.cutset.recovery.log.LogFile.SnapshotPart;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * What one disk holds of the log.
 *
 * @param own the files of this catalog's history
 * @param newer those of a history that the catalog has not caught up with, which nothing may delete
 * @param merged those of another history, whose changes the catalog has by now
 * @param interim its interim segments that the tail has yet to pass, which no chain counts
 * @param listedAt the catalog's sequence number at the listing, by which those changes had been merged
 */
record LogReplica(
        MountedDisk mounted,
        Set<LogFile> own,
        Set<LogFile> newer,
        Set<LogFile> merged,
        Set<LogSegment> interim,
        long listedAt) {
    /** The lineage and the head must have been read after the listing. */
    static LogReplica of(MountedDisk mounted, Set<LogFile> listed, LogLineage lineage, long head) {
        LogReplica replica =
                new LogReplica(mounted, new HashSet<>(listed), new HashSet<>(), new HashSet<>(), new HashSet<>(), head);
        for (LogFile file : listed) {
            file.reaches()
                    .filter(last -> !lineage.includes(last, head))
                    .ifPresent(last ->
                            replica.setApart(file, lineage.accountsFor(last, head) ? replica.merged : replica.newer));
        }
        return replica;
    }

    private void setApart(LogFile file, Set<LogFile> others) {
        own.remove(file);
        others.add(file);
        if (file instanceof SnapshotManifest manifest) {
            manifest.parts().stream().filter(own::remove).forEach(others::add);
        }
    }

    /** From now on they are segments like any other, and mostly outgrown. */
    void ownInterimThrough(long sequence) {
        interim.stream()
                .filter(segment -> segment.last().sequence() <= sequence)
                .forEach(own::add);
        interim.removeIf(own::contains);
    }

    /** Whether it holds every batch through {@code sequence}, so that the next ones will extend it. */
    boolean continuesAfter(long sequence) {
        return LogChain.all(own).anyMatch(chain -> chain.end() >= sequence);
    }

    /** The chain that a catalog would be rebuilt from. */
    Optional<LogChain> complete() {
        return LogChain.longestComplete(own);
    }

    /** The earlier versions of segments that have since been written again with more batches. */
    List<LogFile> outgrownSegments() {
        List<LogFile> outgrown = new ArrayList<>();
        long end = 0;
        for (LogSegment segment : LogChain.segmentsIn(own).toList()) {
            if (segment.last().sequence() <= end) {
                outgrown.add(segment);
            }
            end = Math.max(end, segment.last().sequence());
        }
        return outgrown;
    }

    /** The remains of snapshots that failed, which on a full disk keep the next one from fitting. */
    List<LogFile> strayParts() {
        Set<LogFile> named = new HashSet<>();
        for (LogFile file : own) {
            if (file instanceof SnapshotManifest manifest) {
                named.addAll(manifest.parts());
            }
        }
        return own.stream()
                .filter(file -> file instanceof SnapshotPart && !named.contains(file))
                .toList();
    }

    /** What the given chain does not need. Whatever goes further than it may be needed yet. */
    List<LogFile> needlessBeside(LogChain chain) {
        Set<LogFile> needed = new HashSet<>(chain.files());
        LogChain.all(own)
                .filter(other -> !other.isComplete() && other.base() >= chain.base())
                .forEach(awaitingBatches -> needed.addAll(awaitingBatches.files()));
        return own.stream()
                .filter(file -> !needed.contains(file))
                .filter(file ->
                        !(file instanceof LogSegment segment) || segment.last().sequence() <= chain.end())
                .toList();
    }
}
