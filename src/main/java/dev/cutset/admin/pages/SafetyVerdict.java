package dev.cutset.admin.pages;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.repair.StoreHealth;
import java.util.Objects;

/** Whether the data is safe. It follows from a fresh assessment alone, never from repairs having ended. */
record SafetyVerdict(StatusTone tone, String word, String headline, String detail) {
    static SafetyVerdict of(StoreHealth health, boolean paused) {
        if (health.unreadableObjects() > 0) {
            long readable = health.objects() - health.unreadableObjects();
            return new SafetyVerdict(
                    StatusTone.BAD,
                    "Unreadable",
                    DisplayFormat.count(health.unreadableObjects(), "object") + " cannot be read",
                    readable == 0
                            ? "That is all that the store holds."
                            : DisplayFormat.count(readable, "other") + " can.");
        }
        if (health.objects() == 0) {
            return new SafetyVerdict(
                    StatusTone.IDLE, "Empty", "The store is empty", "There is nothing to protect yet.");
        }
        if (health.isHealthy()) {
            return new SafetyVerdict(
                    StatusTone.GOOD, "Protected", "Your data is safe", "Every shard of every object is in place.");
        }
        String lacking = "Shards are missing from " + DisplayFormat.number(health.degradedObjects()) + " of "
                + DisplayFormat.count(health.objects(), "object") + ". All can still be read.";
        if (Objects.requireNonNullElse(health.leastRedundancy(), 0) <= 0) {
            return new SafetyVerdict(StatusTone.BAD, "At risk", "One more failure could lose data", lacking);
        }
        return isRebuilding(health, paused)
                ? new SafetyVerdict(StatusTone.BUSY, "Repairing", "Your data is safe, and is being repaired", lacking)
                : new SafetyVerdict(StatusTone.WARN, "Degraded", "Your data is safe, but less protected", lacking);
    }

    static boolean isRebuilding(StoreHealth health, boolean paused) {
        return !paused && health.queuedBlobs() > health.blobsWithoutSpare() + health.blobsWithTooFewShards();
    }
}
