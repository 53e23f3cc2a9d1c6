package dev.cutset.recovery.log;

import dev.cutset.catalog.entry.ChangeBatch;
import dev.cutset.catalog.h2.JournalFrames;
import dev.cutset.recovery.log.LogFile.Segment;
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
     * Adds those of the batches that fit, which is at least the first.
     *
     * @param fullBytes the size from which a new segment starts
     */
    void extend(List<ChangeBatch> arrived, long fullBytes) {
        ChangeBatch next = arrived.getFirst();
        if (next.sequence() != last() + 1 || bytes + next.changes().length > fullBytes) {
            clear();
        }
        if (batches.isEmpty()) {
            first = next.sequence();
        }
        for (ChangeBatch batch : arrived) {
            long more = (long) batch.changes().length + JournalFrames.HEADER_BYTES;
            if (!batches.isEmpty() && (batch.sequence() != last() + 1 || bytes + more > LogContent.MAX_RECORD_BYTES)) {
                break;
            }
            batches.add(batch.changes());
            bytes += more;
        }
    }

    void clear() {
        batches.clear();
        bytes = 0;
    }

    private long last() {
        return first + batches.size() - 1;
    }

    long bytes() {
        return bytes;
    }

    Segment segment(LogLineage lineage) {
        return new Segment(first, lineage.at(last()));
    }

    LogContent content(LogLineage lineage) {
        return new LogContent(lineage, batches);
    }
}
