package dev.cutset.catalog.entry;

import java.time.Instant;
import java.util.List;
import java.util.UUID;

/**
 * All the blobs of one shape whose shards lie on the same disks. Placement keeps spreads few, so the store's health
 * follows from them exactly, however many objects there are; and those that lack shards are the repair queue.
 *
 * @param multipart whether the blobs are parts
 * @param packs whether they are packs; if they are neither, each is an object
 * @param standIn whether they are in a stand-in code
 * @param good the disks with a good shard, ascending
 * @param damaged the disks with a damaged one
 * @param since when it last went from no blobs to some
 * @param shardBytes the sum of L over the blobs
 */
public record Spread(
        UUID id,
        int n,
        int k,
        boolean multipart,
        boolean packs,
        boolean standIn,
        List<Integer> good,
        List<Integer> damaged,
        Instant since,
        long blobs,
        long shardBytes) {}
