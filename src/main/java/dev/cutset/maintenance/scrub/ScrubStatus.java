package dev.cutset.maintenance.scrub;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The scrub that is running, or else the last one.
 *
 * @param checkedBytes payload that was read and found good
 * @param corruptShards those that were flipped, cut short, missing or swapped, and are queued for repair
 * @param totalBytes the payload of all shards when the scrub started
 * @param skippedShards those that could not be checked, because their backends were away
 * @param unclaimedShards those on the backends that the catalog knows nothing of
 * @param started null before the first scrub
 * @param nextDue null while one runs, and without a schedule
 */
public record ScrubStatus(
        boolean running,
        long checkedBytes,
        long corruptShards,
        long totalBytes,
        long skippedShards,
        long unclaimedShards,
        @Nullable Instant started,
        @Nullable Instant lastFinished,
        @Nullable Instant nextDue) {}
