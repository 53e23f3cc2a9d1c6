package dev.cutset.blob.read;

import dev.cutset.blob.ClientWatch;
import dev.cutset.blob.SlowClients;
import dev.cutset.blob.SpoolFile;
import dev.cutset.blob.SpoolFile.SpooledRun;
import dev.cutset.blob.read.ExtentStream.CheckedRun;
import dev.cutset.blob.read.VerifiedStream.ByteSink;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.shard.Buffer;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;

/**
 * Sends a stream to a client, who may be slow. When it is {@linkplain SlowClients parked}, it keeps only a checksum for
 * each chunk of the stripe that is still to be sent, and reads the chunks again one at a time, as extents. Chunks that
 * had to be decoded would be dear to get again, and wait in the spool.
 */
final class ClientDelivery {
    private static final int CHUNK_BYTES = 64 << 10;

    private interface ChunkSource {
        void readInto(ByteBuffer target) throws IOException;
    }

    private record ParkedChunk(int length, ChunkSource source) {}

    private final ReadContext context;
    private final VerifiedStream stream;
    private final ByteSink sink;
    private final SpoolFile spool;
    private final ArrayDeque<ParkedChunk> parked = new ArrayDeque<>();

    /** On the heap, since it is all that a transfer holds while it waits, and transfers are bounded by the heap. */
    private ByteBuffer chunk = ByteBuffer.allocate(0);

    ClientDelivery(ReadContext context, VerifiedStream stream, ByteSink sink) {
        this.context = context;
        this.stream = stream;
        this.sink = sink;
        this.spool = context.clients().newSpool();
    }

    void run() throws IOException {
        try (ClientWatch watch = context.clients().watch(this::park)) {
            while (true) {
                if (!parked.isEmpty()) {
                    ParkedChunk next = parked.remove();
                    next.source.readInto(emptyChunk(next.length));
                    send(chunk.rewind(), watch);
                } else if (stream.hasPiece()) {
                    send(stream.pieces.element(), watch);
                } else if (!nextStripe(watch)) {
                    return;
                }
            }
        } finally {
            spool.clear();
        }
    }

    private boolean nextStripe(ClientWatch watch) throws IOException {
        spool.clear();
        boolean slow = watch.nextStripe();
        if (!stream.advance()) {
            return false;
        }
        watch.resumed();
        if (slow) {
            watch.park();
        }
        return true;
    }

    private void send(VerifiedPiece piece, ClientWatch watch) throws IOException {
        long bufferBytes = piece.buffer().segment().byteSize();
        if (!context.clients().tryLendInPlace(bufferBytes)) {
            ByteBuffer some = take(piece.bytes(), CHUNK_BYTES);
            send(emptyChunk(some.remaining()).put(some).flip(), watch);
            return;
        }
        piece.buffer().retain();
        try (Buffer _ = piece.buffer()) {
            send(take(piece.bytes(), Integer.MAX_VALUE), watch);
        } finally {
            context.clients().endLoanInPlace(bufferBytes);
        }
    }

    private void send(ByteBuffer bytes, ClientWatch watch) throws IOException {
        watch.await(() -> {
            sink.write(bytes);
            return 0;
        });
    }

    private boolean park() throws IOException {
        List<ParkedChunk> chunks = new ArrayList<>();
        for (VerifiedPiece piece : stream.pieces) {
            ByteBuffer rest = piece.bytes().duplicate();
            while (rest.hasRemaining()) {
                long offset = piece.start() + rest.position();
                ByteBuffer some = take(rest, CHUNK_BYTES);
                int length = some.remaining();
                chunks.add(new ParkedChunk(
                        length,
                        piece.plain()
                                ? stored(piece.blob(), new CheckedRun(offset, length, ExtentStream.crcOf(some)))
                                : spooled(some)));
            }
        }
        parked.addAll(chunks);
        stream.giveBuffersBack();
        return true;
    }

    private ChunkSource stored(Blob blob, CheckedRun run) {
        return target -> {
            try (ExtentStream again = new ExtentStream(context, blob, run, 0, run.length())) {
                again.reserveAgain().readNBytes(target.array(), target.arrayOffset(), run.length());
            }
        };
    }

    private ChunkSource spooled(ByteBuffer bytes) throws IOException {
        spool.append(bytes);
        SpooledRun run = spool.endRun();
        return target -> spool.read(run, List.of(target));
    }

    private ByteBuffer emptyChunk(int length) {
        if (chunk.capacity() < length) {
            chunk = ByteBuffer.allocate(length);
        }
        return chunk.clear().limit(length);
    }

    private static ByteBuffer take(ByteBuffer from, int maxBytes) {
        ByteBuffer taken = from.slice(from.position(), Math.min(from.remaining(), maxBytes));
        from.position(from.position() + taken.remaining());
        return taken;
    }
}
