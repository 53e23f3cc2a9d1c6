package dev.cutset.repair;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The store's state at one moment, counted from the catalog.
 *
 * @param degradedObjects those that lack a shard that can be read now, the unreadable ones among them
 * @param unreadableObjects those with fewer than k such shards
 * @param leastRedundancy how many more shards the worst-off blob can lose; null in an empty store
 * @param queuedBlobs blobs with shards to rebuild
 * @param bytesOutstanding the size of those shards
 * @param blobsWithoutSpare queued blobs that wait for a backend to rebuild onto
 * @param blobsWithTooFewShards queued blobs that wait for backends to return
 * @param blobsInGrace blobs that lack only shards of backends that are down and may yet return
 */
public record StoreHealth(
        long objects,
        long degradedObjects,
        long unreadableObjects,
        @Nullable Integer leastRedundancy,
        long queuedBlobs,
        long bytesOutstanding,
        @Nullable Instant oldestQueued,
        long blobsWithoutSpare,
        long blobsWithTooFewShards,
        long blobsInGrace) {

    public boolean isHealthy() {
        return degradedObjects == 0;
    }
}
