package dev.cutset.maintenance.transfer;

import java.time.Instant;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * How far an import has come.
 *
 * @param buckets all that it takes, in the order of its work
 * @param bucket the one that it has reached; null once it is done
 * @param maxBytesPerSecond 0 for no limit
 * @param objects the versions that it has copied, without delete markers
 * @param unchanged the versions and delete markers that were here already
 * @param updated the versions that were here, and got the source's later tags or lock
 * @param unverified those of the objects for which the source has no digest
 * @param waitingFor the outage that holds it up; empty if there is none
 * @param failure why it ended before it was done
 * @param problems the first {@value ImportProblems#MAX_LISTED}; the gateway's log has all
 */
public record ImportReport(
        UUID id,
        ImportState state,
        String endpoint,
        List<String> buckets,
        int bucketsDone,
        int bucketsTotal,
        @Nullable String bucket,
        long maxBytesPerSecond,
        Instant started,
        @Nullable Instant finished,
        long objects,
        long bytes,
        long markers,
        long unchanged,
        long updated,
        long unverified,
        String waitingFor,
        @Nullable String failure,
        long problemCount,
        List<ImportProblem> problems) {

    public enum ImportState {
        RUNNING,
        DONE,
        FAILED,
        CANCELLED
    }
}
