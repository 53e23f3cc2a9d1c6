package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.repair.StoreHealth;
import java.time.Duration;
import java.util.OptionalDouble;

/**
 * How far the rebuild has come, stripe by stripe, and how long the rest will take. Until a pace has been measured, no
 * time is promised.
 *
 * @param timeLeft until every object is fully protected, or a word for why that cannot be said
 */
record RebuildProgress(long rebuiltBytes, long outstandingBytes, String timeLeft, String basis) {
    /**
     * @param committed what has been rebuilt for good since the oldest waiting blob was queued
     * @param partial what has been rebuilt of blobs that the health still counts as waiting
     */
    static RebuildProgress of(StoreHealth health, long committed, long partial, boolean paused, OptionalDouble pace) {
        if (health.oldestQueued() == null) {
            return health.isHealthy()
                    ? new RebuildProgress(0, 0, health.objects() == 0 ? "–" : "Now", "nothing to rebuild")
                    : new RebuildProgress(0, 0, "Waiting", "for backends that are down");
        }
        long left = Math.max(0, health.bytesOutstanding() - partial);
        long rebuilt = committed + health.bytesOutstanding() - left;
        if (health.blobsWithoutSpare() + health.blobsWithTooFewShards() > 0) {
            return new RebuildProgress(rebuilt, left, "Blocked", "it needs your help");
        }
        if (paused) {
            return new RebuildProgress(rebuilt, left, "Paused", "until you resume repair");
        }
        if (pace.isEmpty()) {
            return new RebuildProgress(rebuilt, left, "Unknown", "until the pace has been measured");
        }
        long seconds = Math.max(1, (long) Math.ceil((double) left / pace.getAsDouble()));
        return new RebuildProgress(
                rebuilt,
                left,
                (health.blobsInGrace() > 0 ? "In over " : "In about ")
                        + DisplayFormat.duration(Duration.ofSeconds(seconds)),
                "rebuilding " + DisplayFormat.bytes(Math.round(pace.getAsDouble())) + "/s");
    }
}
