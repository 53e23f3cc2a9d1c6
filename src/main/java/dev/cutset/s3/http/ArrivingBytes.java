package dev.cutset.s3.http;

import dev.cutset.s3.body.BulkInputStream;
import java.io.IOException;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.util.Blocker;
import org.jspecify.annotations.Nullable;

/**
 * Jetty's chunks of a body, as a stream that waits for them. Unlike Jetty's own, it reports every failure as an
 * {@link IOException}, and can be left unfinished without failing the request.
 */
final class ArrivingBytes extends BulkInputStream {
    private final Content.Source source;
    private Content.@Nullable Chunk chunk;
    private boolean finished;

    ArrivingBytes(Content.Source source) {
        this.source = source;
    }

    /** Whether a read has met the body's end. */
    boolean isFinished() {
        return finished;
    }

    @Override
    protected int readSome(byte[] into, int offset, int length) throws IOException {
        while (!finished) {
            if (chunk == null) {
                chunk = awaitChunk();
            }
            int count = chunk.get(into, offset, length);
            finished = count == 0 && chunk.isLast();
            if (!chunk.hasRemaining()) {
                releaseChunk();
            }
            if (count > 0) {
                return count;
            }
        }
        return -1;
    }

    private Content.Chunk awaitChunk() throws IOException {
        Content.Chunk next;
        while ((next = source.read()) == null) {
            try (Blocker.Runnable arrival = Blocker.runnable()) {
                source.demand(arrival);
                arrival.block();
            }
        }
        if (Content.Chunk.isFailure(next)) {
            throw next.getFailure() instanceof IOException failure ? failure : new IOException(next.getFailure());
        }
        return next;
    }

    /** Gives Jetty its buffer back, with whatever is unread in it. */
    void releaseChunk() {
        if (chunk != null) {
            chunk.release();
            chunk = null;
        }
    }
}
