package dev.cutset.backend.node.wire;

/**
 * The kinds of frame that bodies are made of, in both directions. A frame is its tag, its payload's length, the
 * payload, and a CRC32C of the body so far without its earlier checksums. Nothing is acted on before that has matched,
 * so a garbled reply is never taken for a damaged shard.
 */
enum FrameKind {
    /** JSON. The largest holds a footer. */
    MESSAGE('M', 256 << 10),
    DATA('D', 64 << 10),
    /** Ends a reply early, with a {@link RemoteFailure} as JSON. */
    FAILURE('F', 8 << 10);

    static final int HEADER_BYTES = 1 + Integer.BYTES;
    static final int CHECKSUM_BYTES = Integer.BYTES;

    final byte tag;
    final int maxBytes;

    FrameKind(char tag, int maxBytes) {
        this.tag = (byte) tag;
        this.maxBytes = maxBytes;
    }
}
