package dev.cutset.node;

import static dev.cutset.backend.node.wire.DiskOperations.ABORT;
import static dev.cutset.backend.node.wire.DiskOperations.APPEND;
import static dev.cutset.backend.node.wire.DiskOperations.DELETE;
import static dev.cutset.backend.node.wire.DiskOperations.FORMAT;
import static dev.cutset.backend.node.wire.DiskOperations.LIST;
import static dev.cutset.backend.node.wire.DiskOperations.LOG_DELETE;
import static dev.cutset.backend.node.wire.DiskOperations.LOG_GET;
import static dev.cutset.backend.node.wire.DiskOperations.LOG_LIST;
import static dev.cutset.backend.node.wire.DiskOperations.LOG_PUT;
import static dev.cutset.backend.node.wire.DiskOperations.MARKER;
import static dev.cutset.backend.node.wire.DiskOperations.PROBE;
import static dev.cutset.backend.node.wire.DiskOperations.PULL;
import static dev.cutset.backend.node.wire.DiskOperations.READ;
import static dev.cutset.backend.node.wire.DiskOperations.SHARE;
import static dev.cutset.backend.node.wire.DiskOperations.SIZE;
import static dev.cutset.backend.node.wire.DiskOperations.SWEEP;
import static dev.cutset.backend.node.wire.DiskOperations.VERIFY;
import static dev.cutset.node.NodeRoute.answering;
import static dev.cutset.node.NodeRoute.doing;

import dev.cutset.backend.Backend;
import dev.cutset.backend.HelperWork;
import dev.cutset.backend.IoSettings;
import dev.cutset.backend.LogShelf;
import dev.cutset.backend.ProbeAnswer;
import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.backend.StripeRun;
import dev.cutset.backend.node.NodeKind;
import dev.cutset.backend.node.wire.DiskOperations.AppendQuestion;
import dev.cutset.backend.node.wire.DiskOperations.ChecksumChain;
import dev.cutset.backend.node.wire.DiskOperations.DiskCondition;
import dev.cutset.backend.node.wire.DiskOperations.DiskRead;
import dev.cutset.backend.node.wire.DiskOperations.FoundMarker;
import dev.cutset.backend.node.wire.DiskOperations.LogFileName;
import dev.cutset.backend.node.wire.DiskOperations.LogName;
import dev.cutset.backend.node.wire.DiskOperations.LogNames;
import dev.cutset.backend.node.wire.DiskOperations.LogPage;
import dev.cutset.backend.node.wire.DiskOperations.OneShard;
import dev.cutset.backend.node.wire.DiskOperations.PullQuestion;
import dev.cutset.backend.node.wire.DiskOperations.ShardPage;
import dev.cutset.backend.node.wire.DiskOperations.ShardRange;
import dev.cutset.backend.node.wire.DiskOperations.ShardSize;
import dev.cutset.backend.node.wire.DiskOperations.Shards;
import dev.cutset.backend.node.wire.DiskOperations.ShareQuestion;
import dev.cutset.backend.node.wire.DiskOperations.VerifyQuestion;
import dev.cutset.backend.node.wire.FrameWriter;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardChecksums;
import dev.cutset.shard.ShardReader;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Serves a {@link Backend}'s calls. Whatever needs more than a frame of memory reserves it first. */
@Component
record DiskRoutes(BufferPool buffers, HelperWork work, NodeKind nodes) {
    List<NodeRoute<?>> all() {
        return List.of(
                answering(PROBE, (call, _) -> condition(backend(call).probe())),
                answering(
                        MARKER,
                        (call, _) -> new FoundMarker(
                                Optional.ofNullable(backend(call).readMarker()))),
                doing(FORMAT, (call, format) -> backend(call).format(format.marker())),
                doing(SWEEP, (call, _) -> backend(call).sweep()),
                doing(APPEND, (call, piece) -> call.disk().uploads().append(piece, call.body())),
                answering(PULL, this::pull),
                doing(ABORT, (call, one) -> call.disk().uploads().abort(one.shard())),
                answering(SIZE, DiskRoutes::size),
                new NodeRoute<>(READ, this::read),
                new NodeRoute<>(SHARE, this::share),
                answering(VERIFY, this::verify),
                doing(DELETE, (call, batch) -> backend(call).delete(batch.shards())),
                answering(LIST, DiskRoutes::list),
                doing(LOG_PUT, this::putLog),
                new NodeRoute<>(LOG_GET, this::getLog),
                answering(LOG_LIST, DiskRoutes::listLog),
                doing(LOG_DELETE, (call, file) -> backend(call).log().delete(file.name())));
    }

    private static Backend backend(NodeCall call) {
        return call.disk().backend();
    }

    private static DiskCondition condition(ProbeAnswer probe) {
        return new DiskCondition(
                Optional.ofNullable(probe.marker()), probe.totalBytes(), probe.freeBytes(), probe.readOnly());
    }

    private ChecksumChain pull(NodeCall call, PullQuestion pull) throws IOException {
        Geometry geometry = pull.geometry();
        int bytes = geometry.sliceBytes(pull.stripe());
        Duration timeout = Duration.ofMillis(pull.timeoutMillis());
        Backend peer = nodes.client().backend(pull.from(), new IoSettings(timeout, timeout, timeout));
        try (var _ = buffers.reserve(bytes);
                Buffer buffer = buffers.take(bytes);
                ShardReader source = new ShardReader(peer.open(pull.source()), pull.source(), geometry)) {
            MemorySegment slice = buffer.segment().asSlice(0, bytes);
            source.readSlice(pull.stripe(), slice);
            call.disk()
                    .uploads()
                    .append(
                            new AppendQuestion(pull.shard(), geometry.sliceOffset(pull.stripe()), bytes, false),
                            sink -> sink.write(slice));
            ShardChecksums checksums =
                    new ShardChecksums(pull.shard().blob(), pull.shard().index(), geometry);
            return new ChecksumChain(checksums.chain(pull.chain(), pull.stripe(), slice));
        }
    }

    private static ShardSize size(NodeCall call, OneShard one) throws IOException {
        try (ShardSource source = backend(call).open(one.shard())) {
            return new ShardSize(source.size());
        }
    }

    private void read(NodeCall call, ShardRange range) throws IOException {
        try (ShardSource source = backend(call).open(range.shard());
                Buffer buffer = buffers.take(FrameWriter.PIECE_BYTES)) {
            for (long done = 0; done < range.bytes(); done += FrameWriter.PIECE_BYTES) {
                MemorySegment piece =
                        buffer.segment().asSlice(0, Math.min(FrameWriter.PIECE_BYTES, range.bytes() - done));
                source.read(range.position() + done, piece);
                call.reply().data(piece);
            }
        }
    }

    private void share(NodeCall call, ShareQuestion help) throws IOException {
        Geometry geometry = help.geometry();
        PlanLimit.check(geometry.code());
        ShareRequest request = new ShareRequest(help.shard(), geometry, help.plan(), help.site());
        long subChunks = request.share().sends();
        long mostBytes = subChunks * geometry.width(0);
        try (var _ = buffers.reserve(mostBytes + geometry.sliceBytes(0));
                Buffer buffer = buffers.take(mostBytes);
                ShareStream share = work.share(backend(call), request, help.firstStripe())) {
            for (int stripe = help.firstStripe(); stripe < geometry.stripes(); stripe++) {
                try {
                    share.next(buffer.segment());
                } finally {
                    call.reply().message(new DiskRead(share.diskReadBytes()));
                }
                call.reply().data(buffer.segment().asSlice(0, subChunks * geometry.width(stripe)));
                call.reply().flush();
            }
        }
    }

    private ChecksumChain verify(NodeCall call, VerifyQuestion run) throws IOException {
        StripeRun stripes = new StripeRun(run.firstStripe(), run.endStripe());
        try (var _ = buffers.reserve(run.geometry().sliceBytes(0))) {
            return new ChecksumChain(backend(call).verify(run.shard(), run.geometry(), stripes, run.chain()));
        }
    }

    private static Shards list(NodeCall call, ShardPage page) throws IOException {
        return new Shards(backend(call).list(page.after().orElse(null), page.limit()));
    }

    private void putLog(NodeCall call, LogFileName file) throws IOException {
        try (var _ = reserveHeap(file.bytes())) {
            byte[] content = new byte[file.bytes()];
            call.body().data(MemorySegment.ofArray(content));
            backend(call).log().put(file.name(), content);
        }
    }

    private void getLog(NodeCall call, LogName file) throws IOException {
        try (var _ = reserveHeap(LogShelf.MAX_FILE_BYTES)) {
            byte[] content = backend(call).log().get(file.name());
            call.reply().message(new LogFileName(file.name(), content.length));
            call.reply().data(MemorySegment.ofArray(content));
        }
    }

    /** Log files pass through the heap. Reserving twice their size keeps them to a quarter of it. */
    private BufferPool.Reservation reserveHeap(int bytes) throws IOException {
        return buffers.reserve(2L * bytes);
    }

    private static LogNames listLog(NodeCall call, LogPage page) throws IOException {
        return new LogNames(backend(call).log().list().stream()
                .filter(name -> name.compareTo(page.after()) > 0)
                .limit(LogNames.PAGE)
                .toList());
    }
}
