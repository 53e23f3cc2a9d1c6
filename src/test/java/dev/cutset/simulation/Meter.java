package dev.cutset.simulation;

import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import java.util.Map;
import java.util.UUID;

/** Counts the payload that the bays read and write for repairs, from the positions in the files alone. */
final class Meter {
    /** The geometries of the blobs that are being repaired; none while anything else runs. */
    Map<UUID, Geometry> repairing = Map.of();

    long readBytes;
    /** Only a salvage reads a slice together with its checksums, and it sends on all that it reads. */
    long wholeSliceBytes;

    long writtenBytes;

    void read(ShardId shard, long position, long length) {
        long payload = payloadOf(shard, position, length);
        readBytes += payload;
        if (payload > 0 && payload < length) {
            wholeSliceBytes += payload;
        }
    }

    void written(ShardId shard, long position, long length) {
        writtenBytes += payloadOf(shard, position, length);
    }

    private long payloadOf(ShardId shard, long position, long length) {
        Geometry geometry = repairing.get(shard.blob());
        long bytes = 0;
        for (int stripe = 0; geometry != null && stripe < geometry.stripes(); stripe++) {
            long start = geometry.sliceOffset(stripe);
            bytes += Math.max(
                    0, Math.min(position + length, start + geometry.payloadBytes(stripe)) - Math.max(position, start));
        }
        return bytes;
    }
}
