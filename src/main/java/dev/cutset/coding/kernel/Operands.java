package dev.cutset.coding.kernel;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** The native addresses of one pass, inputs first. Made to be reused from pass to pass by one thread. */
public final class Operands {
    long[] addresses = new long[0];
    private long[] instructions = new long[0];
    private MemorySegment arguments = MemorySegment.NULL;

    /** Returns the array to fill, with room for at least this many addresses. */
    public long[] addresses(int count) {
        if (addresses.length < count) {
            addresses = new long[count];
        }
        return addresses;
    }

    /** Returns the array for a {@link HornerPlan}, with room for at least this many instructions. */
    long[] instructions(int size) {
        if (instructions.length < size) {
            instructions = new long[size];
        }
        return instructions;
    }

    /** The address of native memory in which a kernel may lay out the arguments of a foreign call. */
    long arguments(long bytes) {
        if (arguments.byteSize() < bytes) {
            arguments = Arena.ofAuto().allocate(2 * bytes, 64);
        }
        return arguments.address();
    }
}
