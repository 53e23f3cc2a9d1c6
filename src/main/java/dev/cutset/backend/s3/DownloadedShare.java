package dev.cutset.backend.s3;

import dev.cutset.backend.HelperWork;
import dev.cutset.backend.ShareRequest;
import dev.cutset.backend.ShareStream;
import dev.cutset.shard.Buffer;
import dev.cutset.shard.BufferPool;
import dev.cutset.shard.Geometry;
import dev.cutset.shard.ShardSource;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A share that is combined after the download. Every sub-chunk that it reads has crossed the network, and counts as
 * sent. As for every backend, checksums are not payload.
 */
final class DownloadedShare implements ShareStream {
    /** A part of a slice. */
    record Span(long start, long end) {}

    private final S3Source object;
    private final Geometry geometry;
    private final int[] reads;
    private final BufferPool buffers;
    private final ShareStream combined;
    private final AtomicLong downloadedBytes = new AtomicLong();
    private volatile boolean closed;
    private MemorySegment slice = MemorySegment.NULL;
    private int stripe;

    DownloadedShare(S3Source object, ShareRequest request, HelperWork work, BufferPool buffers) {
        this.object = object;
        this.geometry = request.geometry();
        this.reads = request.share().reads();
        this.buffers = buffers;
        this.combined = work.share(new DownloadedSlice(), request, 0);
    }

    /** The sub-chunks and the table of checksums behind them, merged where they touch. */
    static List<Span> spans(Geometry geometry, int stripe, int[] subChunks) {
        List<Span> spans = new ArrayList<>();
        long width = geometry.width(stripe);
        for (int subChunk : subChunks) {
            add(spans, subChunk * width, (subChunk + 1) * width);
        }
        add(spans, geometry.payloadBytes(stripe), geometry.sliceBytes(stripe));
        return spans;
    }

    private static void add(List<Span> spans, long start, long end) {
        boolean touches = !spans.isEmpty() && spans.getLast().end() == start;
        spans.add(new Span(touches ? spans.removeLast().start() : start, end));
    }

    @Override
    public void next(MemorySegment target) throws IOException {
        if (stripe == geometry.stripes()) {
            throw new IllegalStateException("The share has ended");
        }
        try (Buffer buffer = buffers.take(geometry.sliceBytes(stripe))) {
            slice = buffer.segment();
            ParallelRequests.runAll(spans(geometry, stripe, reads), this::download);
            combined.next(target);
        }
        stripe++;
    }

    private void download(Span span) throws IOException {
        if (closed) {
            throw new IOException("The share was abandoned");
        }
        long spanBytes = span.end() - span.start();
        long tableBytes = span.end() > geometry.payloadBytes(stripe) ? geometry.tableBytes() : 0;
        object.read(
                geometry.sliceOffset(stripe) + span.start(),
                slice.asSlice(span.start(), spanBytes),
                downloadedBytes::addAndGet);
        downloadedBytes.addAndGet(-tableBytes);
    }

    @Override
    public long sentBytes() {
        return downloadedBytes.get();
    }

    @Override
    public long diskReadBytes() {
        return downloadedBytes.get();
    }

    @Override
    public void close() {
        closed = true;
    }

    /** The shard, as far as the current stripe's download has it. */
    private final class DownloadedSlice implements ShardSource {
        @Override
        public long size() throws IOException {
            return object.size();
        }

        @Override
        public void read(long position, MemorySegment target) {
            target.copyFrom(slice.asSlice(position - geometry.sliceOffset(stripe), target.byteSize()));
        }

        @Override
        public void close() {}
    }
}
