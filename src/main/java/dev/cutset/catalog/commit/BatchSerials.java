package dev.cutset.catalog.commit;

import java.util.function.LongSupplier;

/**
 * The serial numbers of one batch, which follow from its sequence number. While release 1 may still write, they must be
 * spaced as its own are, or the two would fall out of order and collide. From format 2 on there are more of them, and
 * they stay below 2^53, which JavaScript reads exactly, for 9·10^10 batches.
 */
public final class BatchSerials implements LongSupplier {
    private static final int UNDER_FORMAT_1 = 100;
    public static final int SINCE_FORMAT_2 = 100_000;

    private final long sequence;
    private final int supply;
    private int drawn;

    BatchSerials(int format, long sequence) {
        this.sequence = sequence;
        this.supply = format < 2 ? UNDER_FORMAT_1 : SINCE_FORMAT_2;
    }

    @Override
    public long getAsLong() {
        int index = drawn++;
        if (index >= supply) {
            throw new IllegalStateException("A batch has only " + supply + " serial numbers");
        }
        return sequence * supply + index;
    }

    boolean isOverdrawn() {
        return drawn > supply;
    }
}
