package dev.cutset.backend.node;

import static dev.cutset.backend.node.wire.DiskOperations.ABORT;
import static dev.cutset.backend.node.wire.DiskOperations.APPEND;
import static dev.cutset.backend.node.wire.DiskOperations.PULL;

import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.backend.node.wire.DiskOperations.AppendQuestion;
import dev.cutset.backend.node.wire.DiskOperations.OneShard;
import dev.cutset.backend.node.wire.DiskOperations.PullQuestion;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A shard on its way to a node, one request for each piece, so that no connection waits on a slow S3 client. A short
 * piece, such as a footer, travels with the commit. The first never does: it shows a dead node while another backend
 * can still take its place.
 */
public final class NodeSink implements ShardSink {
    private static final int MAX_HELD_BYTES = 8 << 10;

    private final NodeBackend node;
    private final ShardId shard;
    private final AtomicBoolean ended = new AtomicBoolean();
    private volatile boolean begun;
    private MemorySegment held = MemorySegment.NULL;
    private long position;

    NodeSink(NodeBackend node, ShardId shard) {
        this.node = node;
        this.shard = shard;
    }

    @Override
    public void write(MemorySegment bytes) throws IOException {
        if (held.byteSize() > 0) {
            append(held, false);
            held = MemorySegment.NULL;
        }
        if (begun && bytes.byteSize() <= MAX_HELD_BYTES) {
            held = MemorySegment.ofArray(bytes.toArray(ValueLayout.JAVA_BYTE));
        } else {
            append(bytes, false);
        }
    }

    /** Appends the same slice of another copy of the shard, which the node fetches and verifies. Returns the extended chain. */
    public int pull(DiskAddress from, ShardId source, Geometry geometry, int stripe, int chainSoFar)
            throws IOException {
        begin();
        int chain = node.call(
                        PULL,
                        new PullQuestion(shard, from, source, geometry, stripe, chainSoFar, node.peerTimeoutMillis()))
                .chain();
        position += geometry.sliceBytes(stripe);
        return chain;
    }

    @Override
    public void commit() throws IOException {
        append(held, true);
        ended.set(true);
    }

    private void append(MemorySegment bytes, boolean commit) throws IOException {
        begin();
        node.send(APPEND, new AppendQuestion(shard, position, Math.toIntExact(bytes.byteSize()), commit), bytes);
        position += bytes.byteSize();
    }

    private void begin() throws IOException {
        if (ended.get()) {
            throw new IOException("The write has ended");
        }
        begun = true;
    }

    /** A node that does not hear of it drops the unfinished shard by itself, later. */
    @Override
    public void close() throws IOException {
        if (!ended.getAndSet(true) && begun) {
            node.call(ABORT, new OneShard(shard));
        }
    }
}
