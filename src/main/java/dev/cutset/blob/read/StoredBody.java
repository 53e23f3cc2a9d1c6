package dev.cutset.blob.read;

import dev.cutset.catalog.entry.Blob;
import java.io.FilterInputStream;
import java.util.List;

/**
 * Stored bytes as the body of a write. The write reserves the buffers for both sides at once: copies that each held
 * one half would fill the pool and wait for each other.
 */
public class StoredBody extends FilterInputStream {
    public final long stripeBytes;

    public StoredBody(ReadContext context, Blob blob) {
        this(new RangeStream(context, List.of(blob), blob.offset(), blob.offset() + blob.size()));
    }

    /** The stream must hold no reservation of its own. */
    public StoredBody(RangeStream bytes) {
        super(bytes);
        this.stripeBytes = bytes.stripeBytes;
    }
}
