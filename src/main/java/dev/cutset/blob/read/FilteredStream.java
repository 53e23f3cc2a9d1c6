package dev.cutset.blob.read;

import dev.cutset.blob.ContentFilter;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;

/** The content that a stream of stored bytes stands for. That stream keeps its own buffers, and is parked as any other. */
public final class FilteredStream extends VerifiedStream {
    private final VerifiedStream stored;
    private final ContentFilter filter;
    private ByteBuffer content = ByteBuffer.allocate(0);

    public FilteredStream(VerifiedStream stored, ContentFilter filter) {
        super(stored.context);
        this.stored = stored;
        this.filter = filter;
    }

    @Override
    long neededBytes() {
        return stored.neededBytes();
    }

    @Override
    public FilteredStream reserve() throws IOException {
        stored.reserve();
        return this;
    }

    @Override
    public void transferTo(ByteSink sink) throws IOException {
        send(sink);
        stored.transferTo(bytes -> {
            while (bytes.hasRemaining()) {
                content = filter.take(bytes);
                send(sink);
            }
        });
    }

    private void send(ByteSink sink) throws IOException {
        if (content.hasRemaining()) {
            sink.write(content);
            content.position(content.limit());
        }
    }

    @Override
    ByteBuffer nextBytes() throws IOException {
        while (!content.hasRemaining() && stored.advance()) {
            content = filter.take(stored.pieces.element().bytes());
        }
        return content;
    }

    @Override
    List<VerifiedPiece> nextPieces() {
        throw new IllegalStateException("Filtered bytes do not lie in the pool");
    }

    @Override
    void release() {
        content.limit(0);
        stored.close();
    }
}
