package dev.cutset.simulation;

import dev.cutset.backend.Backend;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.LogShelf;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.backend.StripeRun;
import dev.cutset.shard.DamagedShardException;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.ShardSource;
import dev.cutset.testing.FaultyBackend.GuardedCall;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.NoSuchFileException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A backend in memory, with whichever medium is in it. */
final class Bay implements Backend {
    static final long USUAL_CAPACITY_BYTES = 1L << 40;

    final String name;
    final String zone;
    long capacityBytes = USUAL_CAPACITY_BYTES;
    /** The one that belongs here, which need not be the one that is mounted. */
    Medium own = new Medium();

    volatile Medium mounted = own;
    /** Commits take effect, and are reported as failed. */
    volatile boolean losesAnswers;

    /** Calls of these kinds stop just before they take effect. */
    volatile Set<GuardedCall> hanging = Set.of();

    private final HelperWork work;
    private final Meter meter;

    Bay(String name, String zone, HelperWork work, Meter meter) {
        this.zone = zone;
        this.name = name;
        this.work = work;
        this.meter = meter;
    }

    @Override
    public ProbeAnswer probe() throws IOException {
        reach(GuardedCall.PROBE);
        return new ProbeAnswer(mounted.marker, capacityBytes, capacityBytes, false);
    }

    @Override
    public void format(IdentityMarker marker) {
        mounted.marker = marker;
    }

    @Override
    public ShardSink create(ShardId shard) throws IOException {
        Medium medium = marked();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        return new ShardSink() {
            private boolean closed;

            @Override
            public void write(MemorySegment more) throws IOException {
                reach(GuardedCall.WRITE);
                meter.written(shard, bytes.size(), more.byteSize());
                bytes.writeBytes(more.toArray(ValueLayout.JAVA_BYTE));
            }

            @Override
            public void commit() throws IOException {
                if (closed) {
                    throw new IOException("the shard was abandoned");
                }
                // A directory's rename fails likewise, since the unfinished file has gone with its disk.
                if (!medium.equals(mounted)) {
                    throw new IOException("the disk was changed during the write");
                }
                reach(GuardedCall.COMMIT);
                medium.shards.put(shard.toString(), bytes.toByteArray());
                if (losesAnswers) {
                    throw new IOException("the answer was lost");
                }
            }

            @Override
            public void close() {
                closed = true;
            }
        };
    }

    @Override
    public ShardSource open(ShardId shard) throws IOException {
        byte[] bytes = marked().shards.get(shard.toString());
        if (bytes == null) {
            throw new DamagedShardException("the file is missing");
        }
        return new ShardSource() {
            @Override
            public long size() {
                return bytes.length;
            }

            @Override
            public void read(long position, MemorySegment target) throws IOException {
                reach(GuardedCall.READ);
                if (position + target.byteSize() > bytes.length) {
                    throw new DamagedShardException("the file is cut short");
                }
                target.copyFrom(MemorySegment.ofArray(bytes).asSlice(position, target.byteSize()));
                meter.read(shard, position, target.byteSize());
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public ShareStream share(ShareRequest request) throws IOException {
        return work.share(this, request);
    }

    @Override
    public int verify(ShardId shard, Geometry geometry, StripeRun stripes, int chainSoFar) throws IOException {
        return work.verify(this, shard, geometry, stripes, chainSoFar);
    }

    @Override
    public void delete(Collection<ShardId> shards) throws IOException {
        Medium medium = marked();
        reach(GuardedCall.DELETE);
        shards.forEach(shard -> medium.shards.remove(shard.toString()));
    }

    @Override
    public List<ShardId> list(ShardId after, int limit) {
        return mounted.shards.tailMap(after == null ? "" : after.toString(), false).keySet().stream()
                .limit(limit)
                .map(ShardId::parse)
                .toList();
    }

    @Override
    public LogShelf log() {
        return new LogShelf() {
            @Override
            public void put(String file, byte[] content) throws IOException {
                reach(GuardedCall.LOG);
                marked().log.put(LogShelf.checkName(file), content.clone());
            }

            @Override
            public byte[] get(String file) throws IOException {
                return Optional.ofNullable(mounted.log.get(LogShelf.checkName(file)))
                        .orElseThrow(() -> new NoSuchFileException(file));
            }

            @Override
            public List<String> list() {
                return List.copyOf(mounted.log.keySet());
            }

            @Override
            public void delete(String file) throws IOException {
                reach(GuardedCall.LOG);
                mounted.log.remove(file);
            }
        };
    }

    private void reach(GuardedCall point) throws IOException {
        if (hanging.contains(point)) {
            HungCall.hangAt(point);
        }
    }

    private Medium marked() throws IOException {
        Medium medium = mounted;
        if (medium.marker == null) {
            throw new IOException(name + " has no identity marker");
        }
        return medium;
    }
}
