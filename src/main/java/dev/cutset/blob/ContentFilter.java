package dev.cutset.blob;

import java.nio.ByteBuffer;

/** Turns a run of stored bytes back into the content that they stand for, in whatever pieces they arrive. */
public interface ContentFilter {
    /** Takes at least one of the bytes, and gives the content that is now complete, if any. That is valid until the next call. */
    ByteBuffer take(ByteBuffer stored);
}
