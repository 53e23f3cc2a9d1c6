package dev.cutset.coding.kernel;

import static dev.cutset.coding.kernel.Memory.ALL;
import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.List;

/**
 * The functions of Intel's ISA-L that multiply in our field. They take a matrix as a table for each coefficient, row by
 * row, and operands as arrays of pointers. Pointers are passed as longs, which allocates nothing.
 */
@SuppressWarnings("restricted") // Calling a native library is this class's job.
final class IsalLibrary {
    static final List<String> NAMES = List.of("libisal.so.2", "libisal.2.dylib");

    /** The products with a low nibble and with a high one. Versions that use GFNI make shorter tables. */
    private static final int NIBBLE_TABLE_BYTES = 32;

    private static final int FIELD_SIZE = 256;

    private static final MethodHandle ENCODE =
            briefCall(FunctionDescriptor.ofVoid(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG));
    private static final MethodHandle UPDATE = briefCall(
            FunctionDescriptor.ofVoid(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG));

    private final MemorySegment encodeFunction;
    private final MemorySegment updateFunction;

    /** The address of the tables of 0 to 255, and of the same again. */
    private final long tables;

    private final long tableBytes;

    private IsalLibrary(SymbolLookup library) {
        encodeFunction = library.findOrThrow("ec_encode_data");
        updateFunction = library.findOrThrow("ec_encode_data_update");
        MemorySegment written = everyTableTwice(library.findOrThrow("ec_init_tables"));
        tables = written.address();
        tableBytes = written.byteSize() / (2 * FIELD_SIZE);
    }

    /** @throws KernelUnavailableException if none of the libraries loads */
    static IsalLibrary load(List<String> names) {
        if (ADDRESS.byteSize() != Long.BYTES) {
            throw new KernelUnavailableException("it needs a 64-bit JVM");
        }
        RuntimeException failure = new IllegalArgumentException("no library named");
        for (String name : names) {
            try {
                return new IsalLibrary(SymbolLookup.libraryLookup(name, Arena.global()));
            } catch (RuntimeException e) {
                failure = e;
            }
        }
        throw new KernelUnavailableException("Intel's ISA-L is not installed; on Debian it is libisal2", failure);
    }

    /** A call is too short to be worth a thread transition. */
    private static MethodHandle briefCall(FunctionDescriptor signature) {
        return Linker.nativeLinker().downcallHandle(signature, Linker.Option.critical(false));
    }

    private static MemorySegment everyTableTwice(MemorySegment initFunction) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment coefficients = arena.allocate(FIELD_SIZE);
            for (int coefficient = 0; coefficient < FIELD_SIZE; coefficient++) {
                coefficients.set(JAVA_BYTE, coefficient, (byte) coefficient);
            }
            MemorySegment tables = Arena.global().allocate(2 * FIELD_SIZE * NIBBLE_TABLE_BYTES, 64);
            Linker.nativeLinker()
                    .downcallHandle(initFunction, FunctionDescriptor.ofVoid(JAVA_INT, JAVA_INT, ADDRESS, ADDRESS))
                    .invokeExact(FIELD_SIZE, 1, coefficients, tables);
            // The table of 255 is not zero, so how far the library wrote shows the size of a table.
            long end = tables.byteSize() / 2;
            while (tables.get(JAVA_LONG, end - Long.BYTES) == 0) {
                end -= Long.BYTES;
            }
            MemorySegment.copy(tables, 0, tables, end, end);
            return tables.asSlice(0, 2 * end);
        } catch (Throwable e) {
            throw new IllegalStateException("ec_init_tables failed", e);
        }
    }

    /** Whether the library multiplies by shuffling bytes in AVX2, and not in AVX-512, with GFNI, or on another CPU. */
    boolean shufflesInAvx2() {
        return tableBytes == NIBBLE_TABLE_BYTES && CpuFlags.has("avx2") && !CpuFlags.has("avx512f");
    }

    long tableBytes() {
        return tableBytes;
    }

    void copyTable(int coefficient, long to) {
        MemorySegment.copy(ALL, tables + coefficient * tableBytes, ALL, to, tableBytes);
    }

    /** Sets each output to the sum of the inputs times the coefficients of its row. */
    void encode(long matrix, long inputPointers, int inputs, long outputPointers, int outputs, int length) {
        try {
            ENCODE.invokeExact(encodeFunction, length, inputs, outputs, matrix, inputPointers, outputPointers);
        } catch (Throwable e) {
            throw new IllegalStateException("ec_encode_data failed", e);
        }
    }

    /**
     * Adds multiples of an input to one output or two. No table is copied: the two coefficients are the first column of
     * a matrix that starts at the table of the first, and whose rows are as long as the way to that of the second.
     */
    void addMultiples(int first, int second, long input, long outputPointers, int outputs, int length) {
        int columns = second > first ? second - first : second + FIELD_SIZE - first;
        long matrix = tables + first * tableBytes;
        try {
            UPDATE.invokeExact(updateFunction, length, columns, outputs, 0, matrix, input, outputPointers);
        } catch (Throwable e) {
            throw new IllegalStateException("ec_encode_data_update failed", e);
        }
    }
}
