package dev.cutset.recovery.log;

import java.time.Duration;

/**
 * How far the catalog's log on the backends is behind the catalog.
 *
 * @param pendingBatches committed, and not yet on every backend that keeps the log
 * @param lag for how long the log has not kept up; zero while it does, which is to within about a second
 * @param copies how many backends hold a complete, current copy
 * @param problem what holds up the log or the collection of garbage, in plain words; empty if nothing does
 */
public record LogStatus(long pendingBatches, Duration lag, int copies, int wantedCopies, String problem) {}
