package dev.cutset.backend;

import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.ShardSource;
import java.io.Closeable;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Stores shards, and does a helper's work beside the disk. Calls block and may come from many threads.
 *
 * <p>A {@link dev.cutset.shard.DamagedShardException} means that the backend is there and one shard is not right. Any
 * other {@link IOException} is the backend's own trouble, and says nothing of the shard.
 */
public interface Backend extends Closeable {
    /** Reads the identity marker and the free space. */
    ProbeAnswer probe() throws IOException;

    /** Reads the identity marker alone. Every write ends with this, so a backend may have a cheaper way. */
    default @Nullable IdentityMarker readMarker() throws IOException {
        return probe().marker();
    }

    /** Writes the identity marker. It deletes nothing. A backend without a marker takes no other write. */
    void format(IdentityMarker marker) throws IOException;

    ShardSink create(ShardId shard) throws IOException;

    /** Opens a shard. A missing one may show only at the first read. */
    ShardSource open(ShardId shard) throws IOException;

    /** Opens a shard of which only some pieces will be read, so that the disk should not read ahead of them. */
    default ShardSource openScattered(ShardId shard) throws IOException {
        return open(shard);
    }

    /** Opens a helper's whole share of one repair, verified against the sub-chunks' checksums. */
    ShareStream share(ShareRequest request) throws IOException;

    /** Verifies a run of stripes beside the disk, and returns the shard's checksum chain extended over them. */
    int verify(ShardId shard, Geometry geometry, StripeRun stripes, int chainSoFar) throws IOException;

    /** Deletes shards durably. Those that are not there count as deleted. */
    void delete(Collection<ShardId> shards) throws IOException;

    /** Up to {@code limit} shards in the order of their names. Fewer means that there are no more. */
    List<ShardId> list(@Nullable ShardId after, int limit) throws IOException;

    /** This backend's copy of the catalog's log. */
    LogShelf log();

    /** Removes what unfinished writes of dead processes left behind. */
    default void sweep() throws IOException {}

    @Override
    default void close() throws IOException {}
}
