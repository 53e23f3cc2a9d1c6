package dev.cutset.blob.write;

import dev.cutset.blob.ContentFilter;
import java.io.InputStream;

/**
 * A body that is changed on its way into a blob. The blob's MD5 is that of the body as it came. The hashing thread gets it
 * by undoing the change, which needs no second copy of a stripe, and proves that the change can be undone.
 */
public abstract class TransformedBody extends InputStream {
    protected abstract InputStream original();

    protected abstract ContentFilter inverse();
}
