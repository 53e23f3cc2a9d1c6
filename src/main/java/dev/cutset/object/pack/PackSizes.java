package dev.cutset.object.pack;

import dev.cutset.coding.Code;
import dev.cutset.coding.CodeSpec;
import dev.cutset.shard.Geometry;

/**
 * Which objects are packed, and how a sealed pack is cut up. A helper reads scattered sub-chunks, and a disk reads whole
 * pages, so both follow from keeping sub-chunks several pages wide or on page boundaries.
 */
public final class PackSizes {
    /** The largest PUT that joins a group. */
    public static final int MAX_GROUPED_BYTES = 128 << 10;

    private static final int MAX_MEMBER_BYTES = 8 << 20;
    private static final int PAGE_BYTES = 4096;
    private static final int CHEAP_WIDTH = 4 * PAGE_BYTES;
    /** The repacker holds a pack's members on the heap. */
    private static final long TARGET_BYTES =
            Math.min(32 << 20, Runtime.getRuntime().maxMemory() / 6);
    /** A pack of one stripe is coded in one buffer. */
    private static final long MAX_CODED_BYTES = 64 << 20;

    private PackSizes() {}

    /** Objects up to this size are packed. */
    static long memberLimit(CodeSpec code) {
        return Math.clamp(
                subChunks(code) * CHEAP_WIDTH,
                MAX_GROUPED_BYTES,
                Math.max(MAX_GROUPED_BYTES, Math.min(MAX_MEMBER_BYTES, TARGET_BYTES / 4)));
    }

    /** The size of a full pack. */
    static long target(CodeSpec code) {
        long unit = subChunks(code) * PAGE_BYTES;
        return unit > TARGET_BYTES ? TARGET_BYTES : TARGET_BYTES / unit * unit;
    }

    /** Pads a pack with narrow sub-chunks until they are whole pages, where that costs at most a sixteenth. */
    static long padded(CodeSpec code, long size) {
        long unit = subChunks(code) * PAGE_BYTES;
        long aligned = Math.ceilDiv(size, unit) * unit;
        return isNarrow(code) && (aligned - size) * 16 <= size ? aligned : size;
    }

    /**
     * In the bucket's code however small it is. Where stripes would have narrow sub-chunks it is a single stripe, which
     * makes them wider, and puts no table of checksums before any of them.
     */
    public static Geometry sealed(CodeSpec code, long size) {
        Geometry usual = Geometry.inCode(code, size);
        return isNarrow(code) && usual.stripes() > 1 && size / code.k() * code.n() <= MAX_CODED_BYTES
                ? new Geometry(code, size, (int) Math.ceilDiv(size, subChunks(code)))
                : usual;
    }

    private static boolean isNarrow(CodeSpec code) {
        return Geometry.inCode(code, 0).fullWidth() < CHEAP_WIDTH;
    }

    private static long subChunks(CodeSpec code) {
        return (long) code.k() * Code.of(code).l();
    }
}
