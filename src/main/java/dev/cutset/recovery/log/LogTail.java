package dev.cutset.recovery.log;

import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.catalog.h2.JournalFrames;
import dev.cutset.recovery.log.LogFile.LogSegment;
import java.util.ArrayList;
import java.util.List;

/**
 * The newest segment. A shelf takes only whole files, so it is written again under a longer name as batches arrive,
 * until it is large enough to leave alone. That keeps the files few however slowly they come.
 */
final class LogTail {
    private final List<byte[]> batches = new ArrayList<>();
    private long first;
    private long bytes;

    /**
     * Adds the first batch, in a new segment if need be, and those after it that fit.
     *
     * @param fullBytes the size from which a new segment starts
     * @return whether all of them fitted
     */
    boolean extend(List<ChangeBatch> arrived, long fullBytes) {
        ChangeBatch next = arrived.getFirst();
        if (next.sequence() != last() + 1 || bytes + weightOf(next) > fullBytes) {
            clear();
        }
        if (batches.isEmpty()) {
            first = next.sequence();
        }
        return fill(arrived);
    }

    /** Adds the batches that follow on and fit in this file, and says whether all did. */
    boolean fill(List<ChangeBatch> arrived) {
        for (ChangeBatch batch : arrived) {
            if (!batches.isEmpty()
                    && (batch.sequence() != last() + 1 || bytes + weightOf(batch) > LogContent.FULL_FILE_BYTES)) {
                return false;
            }
            batches.add(batch.changes());
            bytes += weightOf(batch);
        }
        return true;
    }

    private static long weightOf(ChangeBatch batch) {
        return (long) batch.changes().length + JournalFrames.HEADER_BYTES;
    }

    void clear() {
        batches.clear();
        bytes = 0;
    }

    long last() {
        return first + batches.size() - 1;
    }

    /** Before compression, like every size that the log goes by. */
    long bytes() {
        return bytes;
    }

    LogSegment segment(LogLineage lineage) {
        return new LogSegment(first, lineage.at(last()));
    }

    LogContent content(LogLineage lineage) {
        return new LogContent(lineage, batches);
    }
}
