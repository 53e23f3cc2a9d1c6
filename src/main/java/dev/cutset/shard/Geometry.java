package dev.cutset.shard;

import dev.cutset.coding.Code;
import dev.cutset.coding.CodeSpec;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * How a blob is cut up. A stripe holds k·l·w bytes of it. Each shard has one <em>slice</em> of every stripe: l
 * sub-chunks of w bytes, followed by their checksums. Data shard j holds the j-th run of l·w bytes. The last stripe
 * shrinks w to fit.
 */
public final class Geometry {
    public static final int CHECKSUM_BYTES = Integer.BYTES;
    /** The 5 GiB of one PUT or part, and room for the tags that encryption adds. */
    public static final long MAX_BLOB_BYTES = (5L << 30) + (2 << 20);

    private static final int TARGET_SLICE_BYTES = 1 << 20;
    private static final int PREFERRED_MIN_WIDTH = 4096;
    private static final int MAX_STRIPE_BYTES = 64 << 20;
    private static final int MAX_CODED_STRIPE_BYTES = 96 << 20;
    private static final int VECTOR_BYTES = 64;

    private final Code code;
    private final long size;
    private final int fullWidth;
    private final int stripes;
    private final int lastWidth;

    /** The geometry of a stored blob. The arguments may come from a damaged file or the network, and are checked. */
    public Geometry(CodeSpec spec, long size, int fullWidth) {
        this.code = Code.of(spec);
        if (size < 0 || size > MAX_BLOB_BYTES) {
            throw new IllegalArgumentException("A blob holds 0 to " + MAX_BLOB_BYTES + " bytes, not " + size);
        }
        if (fullWidth < 1 || (long) fullWidth * code.l() * code.n() > MAX_CODED_STRIPE_BYTES) {
            throw new IllegalArgumentException("A sub-chunk of " + spec + " cannot be " + fullWidth + " bytes wide");
        }
        long subChunks = (long) code.k() * code.l();
        long stripeCount = Math.ceilDiv(size, subChunks * fullWidth);
        if (stripeCount > Integer.MAX_VALUE) {
            throw new IllegalArgumentException("Sub-chunks of " + fullWidth + " bytes give too many stripes");
        }
        this.size = size;
        this.fullWidth = fullWidth;
        this.stripes = (int) stripeCount;
        this.lastWidth = size == 0 ? 0 : (int) Math.ceilDiv(size - (stripes - 1) * subChunks * fullWidth, subChunks);
    }

    /** The geometry for a new blob: in the given code, or in Reed-Solomon if it is too small to gain from that. */
    public static Geometry of(CodeSpec spec, long size) {
        Geometry coded = inCode(spec, size);
        return coded.isWasteful() ? inCode(CodeSpec.reedSolomon(spec.n(), spec.k()), size) : coded;
    }

    /** The geometry for a new blob in exactly this code, however small the blob. */
    public static Geometry inCode(CodeSpec spec, long size) {
        return new Geometry(spec, size, widthFor(Code.of(spec)));
    }

    /** The size from which every blob is stored in the given code. A few smaller ones that need no padding are too. */
    public static long smallestCodedBytes(CodeSpec spec) {
        Code code = Code.of(spec);
        long subChunks = (long) code.k() * code.l();
        // A sub-chunk costs its checksum and under one byte of padding, and these may add an eighth.
        return code.l() == 1 ? 0 : subChunks * (CHECKSUM_BYTES + 1) * 8;
    }

    private static int widthFor(Code code) {
        int width = Math.max(TARGET_SLICE_BYTES / code.l(), PREFERRED_MIN_WIDTH);
        width = Math.min(width, MAX_STRIPE_BYTES / code.k() / code.l());
        width = Math.min(width, MAX_CODED_STRIPE_BYTES / code.n() / code.l());
        return width > VECTOR_BYTES ? width - width % VECTOR_BYTES : width;
    }

    private boolean isWasteful() {
        return code.l() > 1 && (size == 0 || (k() * footerOffset() - size) * 8 > size);
    }

    public Code code() {
        return code;
    }

    public int n() {
        return code.n();
    }

    public int k() {
        return code.k();
    }

    public int l() {
        return code.l();
    }

    /** The blob's length, without padding. */
    public long size() {
        return size;
    }

    /** The sub-chunk width of every stripe but the last. */
    public int fullWidth() {
        return fullWidth;
    }

    public int stripes() {
        return stripes;
    }

    public int width(int stripe) {
        return stripe == stripes - 1 ? lastWidth : fullWidth;
    }

    /** Where a stripe starts in the blob. */
    public long stripeStart(int stripe) {
        return (long) stripe * k() * l() * fullWidth;
    }

    public int stripeAt(long blobOffset) {
        return (int) (blobOffset / stripeStart(1));
    }

    /** A slice's sub-chunks, without their checksums. */
    public int payloadBytes(int stripe) {
        return l() * width(stripe);
    }

    public int tableBytes() {
        return l() * CHECKSUM_BYTES;
    }

    /** A slice as stored: its sub-chunks and their checksums. Stripe 0 has the largest. */
    public int sliceBytes(int stripe) {
        return payloadBytes(stripe) + tableBytes();
    }

    /** Where a stripe's slice starts in a shard file. */
    public long sliceOffset(int stripe) {
        return stripe * ((long) l() * fullWidth + tableBytes());
    }

    public long footerOffset() {
        return shardBytes() + (long) stripes * tableBytes();
    }

    /** L, the payload of one shard. */
    public long shardBytes() {
        return stripes == 0 ? 0 : l() * ((stripes - 1L) * fullWidth + lastWidth);
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Geometry that
                && code.spec().equals(that.code.spec())
                && size == that.size
                && fullWidth == that.fullWidth;
    }

    @Override
    public int hashCode() {
        return Objects.hash(code.spec(), size, fullWidth);
    }

    @Override
    public String toString() {
        return size + " bytes in " + code.spec() + ", w=" + fullWidth;
    }
}
