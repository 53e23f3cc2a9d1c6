package dev.cutset.backend.node;

import static dev.cutset.backend.node.wire.DiskOperations.ABORT;
import static dev.cutset.backend.node.wire.DiskOperations.APPEND;

import dev.cutset.backend.node.wire.DiskOperations.AppendQuestion;
import dev.cutset.backend.node.wire.DiskOperations.OneShard;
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
final class NodeSink implements ShardSink {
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

    @Override
    public void commit() throws IOException {
        append(held, true);
        ended.set(true);
    }

    private void append(MemorySegment bytes, boolean commit) throws IOException {
        if (ended.get()) {
            throw new IOException("The write has ended");
        }
        begun = true;
        node.send(APPEND, new AppendQuestion(shard, position, Math.toIntExact(bytes.byteSize()), commit), bytes);
        position += bytes.byteSize();
    }

    /** A node that does not hear of it drops the unfinished shard by itself, later. */
    @Override
    public void close() throws IOException {
        if (!ended.getAndSet(true) && begun) {
            node.call(ABORT, new OneShard(shard));
        }
    }
}
