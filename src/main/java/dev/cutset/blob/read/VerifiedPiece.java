package dev.cutset.blob.read;

import dev.cutset.catalog.entry.Blob;
import dev.cutset.shard.Buffer;
import java.nio.ByteBuffer;

/**
 * Verified bytes in a buffer of the pool. Taking some moves their position.
 *
 * @param start where the first of them lies in the blob, whether it has been taken or not
 * @param plain they were read as they are, not decoded, so any few of them are cheap to read again
 */
record VerifiedPiece(ByteBuffer bytes, Buffer buffer, Blob blob, long start, boolean plain) {}
