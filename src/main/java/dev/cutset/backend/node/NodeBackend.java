package dev.cutset.backend.node;

import static dev.cutset.backend.node.wire.DiskOperations.DELETE;
import static dev.cutset.backend.node.wire.DiskOperations.FORMAT;
import static dev.cutset.backend.node.wire.DiskOperations.LIST;
import static dev.cutset.backend.node.wire.DiskOperations.MARKER;
import static dev.cutset.backend.node.wire.DiskOperations.MAX_SHARDS;
import static dev.cutset.backend.node.wire.DiskOperations.PROBE;
import static dev.cutset.backend.node.wire.DiskOperations.READ;
import static dev.cutset.backend.node.wire.DiskOperations.SHARE;
import static dev.cutset.backend.node.wire.DiskOperations.SIZE;
import static dev.cutset.backend.node.wire.DiskOperations.SWEEP;
import static dev.cutset.backend.node.wire.DiskOperations.VERIFY;

import dev.cutset.backend.Backend;
import dev.cutset.backend.IdentityMarker;
import dev.cutset.backend.IoSettings;
import dev.cutset.backend.LogShelf;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.backend.StripeRun;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.backend.node.wire.DiskOperations.DiskCondition;
import dev.cutset.backend.node.wire.DiskOperations.EmptyMessage;
import dev.cutset.backend.node.wire.DiskOperations.FormatQuestion;
import dev.cutset.backend.node.wire.DiskOperations.OneShard;
import dev.cutset.backend.node.wire.DiskOperations.ShardPage;
import dev.cutset.backend.node.wire.DiskOperations.ShardRange;
import dev.cutset.backend.node.wire.DiskOperations.Shards;
import dev.cutset.backend.node.wire.DiskOperations.ShareQuestion;
import dev.cutset.backend.node.wire.DiskOperations.VerifyQuestion;
import dev.cutset.backend.node.wire.NodeOperation;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Gatherers;
import org.jspecify.annotations.Nullable;

/** One disk of a node. Every call ends within the time limit, whatever the node does. */
public final class NodeBackend implements Backend {
    private final NodeClient client;
    private final DiskAddress address;
    private final IoSettings io;

    NodeBackend(NodeClient client, DiskAddress address, IoSettings io) {
        this.client = client;
        this.address = address;
        this.io = io;
    }

    public DiskAddress address() {
        return address;
    }

    @Override
    public ProbeAnswer probe() throws IOException {
        DiskCondition disk = client.call(address, PROBE, new EmptyMessage(), MemorySegment.NULL, io.probeTimeout());
        return new ProbeAnswer(disk.marker().orElse(null), disk.totalBytes(), disk.freeBytes(), disk.readOnly());
    }

    @Override
    public @Nullable IdentityMarker readMarker() throws IOException {
        return call(MARKER, new EmptyMessage()).marker().orElse(null);
    }

    @Override
    public void format(IdentityMarker marker) throws IOException {
        call(FORMAT, new FormatQuestion(marker));
    }

    @Override
    public ShardSink create(ShardId shard) {
        return new NodeSink(this, shard);
    }

    @Override
    public ShardSource open(ShardId shard) {
        return new ShardSource() {
            @Override
            public long size() throws IOException {
                return call(SIZE, new OneShard(shard)).bytes();
            }

            @Override
            public void read(long position, MemorySegment target) throws IOException {
                fetch(READ, new ShardRange(shard, position, Math.toIntExact(target.byteSize())), reply -> {
                    reply.data(target);
                    return target;
                });
            }

            @Override
            public void close() {}
        };
    }

    @Override
    public ShareStream share(ShareRequest request) {
        IntFunction<NodeExchange> fromStripe = first -> client.exchange(
                address,
                SHARE,
                new ShareQuestion(request.shard(), request.geometry(), request.plan(), request.site(), first),
                MemorySegment.NULL);
        return new NodeShare(fromStripe, request, io.timeout());
    }

    @Override
    public int verify(ShardId shard, Geometry geometry, StripeRun stripes, int chainSoFar) throws IOException {
        return call(VERIFY, new VerifyQuestion(shard, geometry, stripes.first(), stripes.end(), chainSoFar))
                .chain();
    }

    @Override
    public void delete(Collection<ShardId> shards) throws IOException {
        for (List<ShardId> batch :
                shards.stream().gather(Gatherers.windowFixed(MAX_SHARDS)).toList()) {
            call(DELETE, new Shards(batch));
        }
    }

    @Override
    public List<ShardId> list(@Nullable ShardId after, int limit) throws IOException {
        List<ShardId> shards = new ArrayList<>();
        List<ShardId> page;
        do {
            Optional<ShardId> last = Optional.ofNullable(shards.isEmpty() ? after : shards.getLast());
            page = call(LIST, new ShardPage(last, Math.min(MAX_SHARDS, limit - shards.size())))
                    .shards();
            shards.addAll(page);
        } while (page.size() == MAX_SHARDS && shards.size() < limit);
        return shards;
    }

    @Override
    public LogShelf log() {
        return new NodeLogShelf(this);
    }

    @Override
    public void sweep() throws IOException {
        call(SWEEP, new EmptyMessage());
    }

    /** Short enough that a peer which hangs does not make this node seem to. */
    long peerTimeoutMillis() {
        return Math.max(1, io.timeout().toMillis() / 3);
    }

    <Q, A> A call(NodeOperation<Q, A> operation, Q question) throws IOException {
        return client.call(address, operation, question, MemorySegment.NULL, io.timeout());
    }

    <Q> void send(NodeOperation<Q, EmptyMessage> operation, Q question, MemorySegment data) throws IOException {
        client.call(address, operation, question, data, io.timeout());
    }

    <Q, T> T fetch(NodeOperation<Q, ?> operation, Q question, NodeExchange.ExchangeStep<T> reader) throws IOException {
        return client.exchange(address, operation, question, MemorySegment.NULL).whole(io.timeout(), reader);
    }
}
