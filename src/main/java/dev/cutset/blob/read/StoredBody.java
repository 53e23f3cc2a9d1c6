package dev.cutset.blob.read;

import java.io.FilterInputStream;

/**
 * Stored bytes as the body of a write. The write reserves the buffers for both sides at once: copies that each held
 * one half would fill the pool and wait for each other.
 */
public class StoredBody extends FilterInputStream {
    public final long stripeBytes;

    /** The stream must hold no reservation of its own. */
    public StoredBody(VerifiedStream bytes) {
        super(bytes);
        this.stripeBytes = bytes.neededBytes();
    }
}
