package dev.cutset.simulation;

import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.testing.FaultyBackend;
import java.util.Map;
import java.util.UUID;

/** Counts the payload that the bays read and write for repairs, from the positions in the files alone. */
final class Meter {
    /** The geometries of the blobs that are being repaired; none while anything else runs. */
    Map<UUID, Geometry> repairing = Map.of();

    long readBytes;
    /** A salvage reads a slice together with its checksums, and sends on all that it reads. */
    long wholeSliceBytes;

    long writtenBytes;

    void read(ShardId shard, long position, long length) {
        long payload = payloadOf(shard, position, length);
        readBytes += payload;
        if (payload > 0 && payload < length && !isVerifying()) {
            wholeSliceBytes += payload;
        }
    }

    /** The search for a liar reads the same bytes as a salvage, but sends none of them. */
    private static boolean isVerifying() {
        return StackWalker.getInstance()
                .walk(frames -> frames.anyMatch(frame -> frame.getClassName().equals(FaultyBackend.class.getName())
                        && frame.getMethodName().equals("verify")));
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
