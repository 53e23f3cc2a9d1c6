package dev.cutset.backend.s3;

import dev.cutset.backend.Backend;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.LogShelf;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.backend.StripeRun;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A prefix in an S3 bucket, which holds one object for each shard. It cannot compute, so helpers' work is done here. */
record S3Backend(BucketPrefix store, ObjectRemoval removal, StoreSweeps sweeps, HelperWork work, BufferPool buffers)
        implements Backend {
    static final String SHARDS = "shards/";

    private static final String MARKER = "cutset-backend";
    private static final String LOG = "log/";

    @Override
    public ProbeAnswer probe() throws IOException {
        try {
            return new ProbeAnswer(
                    IdentityMarker.decode(store.get(MARKER, IdentityMarker.MAX_BYTES)),
                    ProbeAnswer.UNKNOWN,
                    ProbeAnswer.UNKNOWN,
                    false);
        } catch (NoSuchFileException e) {
            return new ProbeAnswer(null, ProbeAnswer.UNKNOWN, ProbeAnswer.UNKNOWN, false);
        }
    }

    @Override
    public void format(IdentityMarker marker) throws IOException {
        store.put(MARKER, marker.encode());
    }

    @Override
    public ShardSink create(ShardId shard) throws IOException {
        requireMarker();
        return new S3Sink(store, store.keyOf(SHARDS + shard));
    }

    @Override
    public ShardSource open(ShardId shard) {
        return source(shard);
    }

    @Override
    public ShareStream share(ShareRequest request) {
        return new DownloadedShare(source(request.shard()), request, work, buffers);
    }

    private S3Source source(ShardId shard) {
        return new S3Source(this, store, SHARDS + shard);
    }

    @Override
    public int verify(ShardId shard, Geometry geometry, StripeRun stripes, int chainSoFar) throws IOException {
        return work.verify(this, shard, geometry, stripes, chainSoFar);
    }

    /** One request for each shard: stores disagree on the checksum that DeleteObjects needs. */
    @Override
    public void delete(Collection<ShardId> shards) throws IOException {
        ParallelRequests.runAll(shards, shard -> removal.delete(SHARDS + shard));
        requireMarker();
    }

    @Override
    public List<ShardId> list(@Nullable ShardId after, int limit) throws IOException {
        return store.list(SHARDS, after == null ? null : after.toString(), limit, ShardId::isName).stream()
                .map(ShardId::parse)
                .toList();
    }

    @Override
    public LogShelf log() {
        return new LogShelf() {
            @Override
            public void put(String name, byte[] content) throws IOException {
                String file = LOG + LogShelf.checkName(name);
                requireMarker();
                store.put(file, content);
            }

            @Override
            public byte[] get(String name) throws IOException {
                return store.get(LOG + LogShelf.checkName(name), MAX_FILE_BYTES);
            }

            @Override
            public List<String> list() throws IOException {
                return store.list(LOG, null, Integer.MAX_VALUE, NAME.asMatchPredicate());
            }

            @Override
            public void delete(String name) throws IOException {
                removal.delete(LOG + LogShelf.checkName(name));
            }
        };
    }

    /** The work is done in the background, from now on. */
    @Override
    public void sweep() {
        sweeps.add(this);
    }

    void requireMarker() throws IOException {
        if (readMarker() == null) {
            throw new IOException(store.url() + " has no identity marker");
        }
    }

    @Override
    public void close() {
        sweeps.remove(this);
        store.s3().close();
    }
}
