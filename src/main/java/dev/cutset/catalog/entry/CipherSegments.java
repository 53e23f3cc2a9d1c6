package dev.cutset.catalog.entry;

import java.util.Map;

/**
 * How much room encrypted content takes. It is cut into segments, at least one, and each is followed by its tag. So either
 * size tells the other, and whoever only moves the bytes needs no key.
 */
public final class CipherSegments {
    /** The entry of an object's, an upload's or a part's metadata that holds its wrapped key. */
    public static final String ENVELOPE = "cutset-envelope";

    public static final int CONTENT_BYTES = 64 << 10;
    public static final int TAG_BYTES = 16;
    public static final int STORED_BYTES = CONTENT_BYTES + TAG_BYTES;

    private CipherSegments() {}

    public static boolean isEncrypted(Map<String, String> metadata) {
        return metadata.containsKey(ENVELOPE);
    }

    public static long count(long contentBytes) {
        return Math.max(1, Math.ceilDiv(contentBytes, CONTENT_BYTES));
    }

    public static long storedBytes(long contentBytes) {
        return contentBytes + count(contentBytes) * TAG_BYTES;
    }

    /** What clients see of so many stored bytes with this metadata. */
    public static long contentBytes(Map<String, String> metadata, long storedBytes) {
        return isEncrypted(metadata) ? storedBytes - Math.ceilDiv(storedBytes, STORED_BYTES) * TAG_BYTES : storedBytes;
    }
}
