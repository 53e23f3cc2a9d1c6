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
import org.jspecify.annotations.Nullable;

/**
 * Intel's ISA-L, whose {@code ec_encode_data} works in our field. It needs no warm-up. Once it is given a compiled
 * {@link Adder}, the library is no longer asked for an output that a plain sum can give.
 */
@SuppressWarnings("restricted") // Calling a native library is this class's job.
final class IsalKernel implements Kernel {
    static final String NAME = "isa-l";
    static final List<String> LIBRARY_NAMES = List.of("libisal.so.2", "libisal.2.dylib");

    /** The longest table that the library makes for a coefficient. Versions that use GFNI make shorter ones. */
    private static final int MAX_TABLE_BYTES = 32;

    /** Pointers are passed as longs, which allocates nothing. A call is too short to be worth a thread transition. */
    private static final MethodHandle ENCODE = Linker.nativeLinker()
            .downcallHandle(
                    FunctionDescriptor.ofVoid(JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_LONG),
                    Linker.Option.critical(false));

    private final MemorySegment encodeFunction;

    /** The library's table for each coefficient, from which those of a pass are copied together. */
    private final long[] tables;

    private final int tableWords;

    private volatile @Nullable Adder sums;

    private IsalKernel(SymbolLookup library) {
        encodeFunction = library.findOrThrow("ec_encode_data");
        tables = tables(library.findOrThrow("ec_init_tables"));
        tableWords = tables.length / 256;
    }

    /** @throws KernelUnavailableException if none of the libraries loads */
    static IsalKernel load(List<String> libraryNames) {
        if (ADDRESS.byteSize() != Long.BYTES) {
            throw new KernelUnavailableException("it needs a 64-bit JVM");
        }
        RuntimeException failure = new IllegalArgumentException("no library named");
        for (String name : libraryNames) {
            try {
                return new IsalKernel(SymbolLookup.libraryLookup(name, Arena.global()));
            } catch (RuntimeException e) {
                failure = e;
            }
        }
        throw new KernelUnavailableException("Intel's ISA-L is not installed; on Debian it is libisal2", failure);
    }

    private static long[] tables(MemorySegment initFunction) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment coefficients = arena.allocate(256);
            for (int coefficient = 0; coefficient < 256; coefficient++) {
                coefficients.set(JAVA_BYTE, coefficient, (byte) coefficient);
            }
            MemorySegment tables = arena.allocate(256 * MAX_TABLE_BYTES, 64);
            Linker.nativeLinker()
                    .downcallHandle(initFunction, FunctionDescriptor.ofVoid(JAVA_INT, JAVA_INT, ADDRESS, ADDRESS))
                    .invokeExact(256, 1, coefficients, tables);
            // The table of 255 is not zero, so how far the library wrote shows the size of a table.
            long end = tables.byteSize();
            while (tables.get(JAVA_LONG, end - Long.BYTES) == 0) {
                end -= Long.BYTES;
            }
            return tables.asSlice(0, end).toArray(JAVA_LONG);
        } catch (Throwable e) {
            throw new IllegalStateException("ec_init_tables failed", e);
        }
    }

    void leaveSumsTo(Adder faster) {
        sums = faster;
    }

    @Override
    public String name() {
        return NAME;
    }

    @Override
    public void multiply(Matrix matrix, Operands operands, int length) {
        Adder adder = sums;
        boolean withSum = adder != null && (matrix.preservesSum() || matrix.startsWithSum());
        boolean sumIsFirst = withSum && matrix.startsWithSum();
        int products = matrix.outputs() - (withSum ? 1 : 0);
        if (products > 0) {
            encode(matrix, sumIsFirst ? 1 : 0, products, operands, length);
        }
        if (adder != null && withSum) {
            adder.sum(matrix.inputs() + (sumIsFirst ? 0 : products), operands, length);
        }
    }

    private void encode(Matrix matrix, int firstOutput, int outputs, Operands operands, int length) {
        int inputs = matrix.inputs();
        int pointers = inputs + matrix.outputs();
        long tableBytes = (long) inputs * outputs * MAX_TABLE_BYTES;
        long tablesAt = operands.arguments(tableBytes + (long) pointers * Long.BYTES);
        long pointersAt = tablesAt + tableBytes;
        writeTables(matrix, firstOutput, outputs, tablesAt);
        MemorySegment.copy(operands.addresses, 0, ALL, JAVA_LONG, pointersAt, pointers);
        try {
            ENCODE.invokeExact(
                    encodeFunction,
                    length,
                    inputs,
                    outputs,
                    tablesAt,
                    pointersAt,
                    pointersAt + (long) (inputs + firstOutput) * Long.BYTES);
        } catch (Throwable e) {
            throw new IllegalStateException("ec_encode_data failed", e);
        }
    }

    private void writeTables(Matrix matrix, int firstOutput, int outputs, long address) {
        long at = address;
        for (int output = firstOutput; output < firstOutput + outputs; output++) {
            for (int input = 0; input < matrix.inputs(); input++) {
                MemorySegment.copy(
                        tables, matrix.coefficient(output, input) * tableWords, ALL, JAVA_LONG, at, tableWords);
                at += (long) tableWords * Long.BYTES;
            }
        }
    }
}
