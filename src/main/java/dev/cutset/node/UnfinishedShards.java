package dev.cutset.node;

import dev.cutset.backend.Backend;
import dev.cutset.backend.node.wire.DiskOperations.AppendQuestion;
import dev.cutset.backend.node.wire.FrameReader;
import dev.cutset.shard.ShardId;
import dev.cutset.shard.ShardSink;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The unfinished shards of one disk. A request takes its shard out of the map while it writes, and puts it back only if
 * all went well, so no shard is ever committed with a piece missing or twice.
 */
final class UnfinishedShards {
    static final int MAX_OPEN = 4096;

    /** A gateway sends nothing while it waits for a stripe from its client, who may be slow. */
    static final Duration MAX_IDLE = Duration.ofHours(1);

    private record UnfinishedShard(ShardSink sink, long position, Instant touched) {}

    private final Backend backend;
    private final Clock clock;
    private final Map<ShardId, UnfinishedShard> waiting = new ConcurrentHashMap<>();

    UnfinishedShards(Backend backend, Clock clock) {
        this.backend = backend;
        this.clock = clock;
    }

    interface PieceWriting {
        void into(ShardSink sink) throws IOException;
    }

    void append(AppendQuestion piece, FrameReader body) throws IOException {
        append(piece, sink -> {
            body.data(piece.bytes(), (_, bytes) -> sink.write(bytes));
            body.end();
        });
    }

    void append(AppendQuestion piece, PieceWriting writing) throws IOException {
        ShardSink sink = piece.position() == 0 ? begin(piece.shard()) : resume(piece);
        boolean kept = false;
        try {
            writing.into(sink);
            if (piece.commit()) {
                sink.commit();
            } else {
                UnfinishedShard rest = new UnfinishedShard(sink, piece.position() + piece.bytes(), clock.instant());
                kept = waiting.putIfAbsent(piece.shard(), rest) == null;
            }
        } finally {
            if (!kept) {
                sink.close();
            }
        }
    }

    private ShardSink begin(ShardId shard) throws IOException {
        abort(shard);
        if (waiting.size() >= MAX_OPEN) {
            throw new IOException("the disk has " + MAX_OPEN + " unfinished shards already");
        }
        return backend.create(shard);
    }

    private ShardSink resume(AppendQuestion piece) throws IOException {
        UnfinishedShard upload = waiting.remove(piece.shard());
        if (upload == null) {
            throw new IOException("the node no longer has the start of the shard; it may have been restarted");
        }
        if (upload.position() != piece.position()) {
            upload.sink().close();
            throw new IOException("the shard has " + upload.position() + " bytes, not " + piece.position());
        }
        return upload.sink();
    }

    void abort(ShardId shard) throws IOException {
        UnfinishedShard upload = waiting.remove(shard);
        if (upload != null) {
            upload.sink().close();
        }
    }

    /** Drops what gateways that died have left. */
    void dropIdle() throws IOException {
        Instant oldest = clock.instant().minus(MAX_IDLE);
        for (Map.Entry<ShardId, UnfinishedShard> entry : List.copyOf(waiting.entrySet())) {
            UnfinishedShard upload = entry.getValue();
            if (upload.touched().isBefore(oldest) && waiting.remove(entry.getKey(), upload)) {
                upload.sink().close();
            }
        }
    }
}
