package dev.cutset.coding.kernel;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.coding.algebra.Gf256;
import dev.cutset.testing.Programs;
import java.io.IOException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class KernelsTest {
    private final Random random = new Random(7);

    private static void requireIsal() {
        boolean installed = true;
        try {
            IsalKernel.load(IsalLibrary.NAMES);
        } catch (KernelUnavailableException e) {
            installed = false;
        }
        Programs.requireThat(installed, "ISA-L (libisal2) is not installed");
    }

    @Test
    void theFieldIsTheOneOfTheStorageFormat() {
        for (int a = 0; a < 256; a++) {
            for (int b = 0; b < 256; b++) {
                int product = 0;
                for (int bit = 7; bit >= 0; bit--) {
                    product = (product << 1) ^ (product >= 0x80 ? 0x11D : 0) ^ (a * (b >> bit & 1));
                }
                assertThat(Gf256.multiply(a, b)).isEqualTo(product);
            }
        }
        assertThat(IntStream.range(1, 256)).allMatch(a -> Gf256.multiply(a, Gf256.inverse(a)) == 1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"scalar", "vector", "isa-l"})
    void agreesWithTheFieldOnEveryLengthAndAlignment(String name) {
        if (name.equals("isa-l")) {
            requireIsal();
        }
        Kernel kernel = Kernels.select(name);
        assertThat(kernel.name()).isEqualTo(name);
        for (int length = 1; length <= 530; length++) {
            for (int shape = 0; shape < 2 * Matrix.MAX_OUTPUTS; shape++) {
                check(kernel, matrix(1 + shape / 2, random.nextInt(1, 12), shape % 2 == 0), length);
            }
        }
        check(kernel, matrix(4, 1500, false), 100);
        check(kernel, matrix(3, 5, true), 70_001);
        check(kernel, matrix(4, HornerPlan.MAX_INPUTS, true), 600);
        check(kernel, matrix(4, HornerPlan.MAX_INPUTS + 1, true), 600);
    }

    /** Called directly, since the vector kernel takes this way only on some CPUs. */
    @Test
    void doublingsAgreeWithTheField() {
        Kernel horner = kernel("horner", VectorHorner::multiply);
        for (int coefficient = 0; coefficient < 256; coefficient++) {
            check(horner, new Matrix(1, new byte[] {(byte) coefficient}), 256);
        }
        for (int length : new int[] {256, 257, 511, 1000}) {
            for (int outputs = 1; outputs <= Matrix.MAX_OUTPUTS; outputs++) {
                check(horner, matrix(outputs, 22, true), length);
                check(horner, matrix(outputs, 3, false), length);
                check(horner, new Matrix(outputs, new byte[2 * outputs]), length);
            }
        }
        check(horner, matrix(4, HornerPlan.MAX_INPUTS, true), 256);
    }

    @Test
    void aPlanOfDoublingsTakesFewerTermsThanTheCoefficientsHaveBits() {
        byte[] coefficients = new byte[100];
        random.nextBytes(coefficients);
        assertThat(BitSet.valueOf(coefficients).cardinality()).isGreaterThan(370);
        assertThat(new HornerPlan(new Matrix(1, coefficients)).size()).isLessThan(290);
    }

    private interface Multiplication {
        void run(Matrix matrix, Operands operands, int length);
    }

    private static Kernel kernel(String name, Multiplication multiplication) {
        return new Kernel() {
            @Override
            public String name() {
                return name;
            }

            @Override
            public void multiply(Matrix matrix, Operands operands, int length) {
                multiplication.run(matrix, operands, length);
            }
        };
    }

    private Matrix matrix(int outputs, int inputs, boolean preservesSum) {
        byte[] coefficients = new byte[outputs * inputs];
        random.nextBytes(coefficients);
        for (int first = 0; preservesSum && first < coefficients.length; first += outputs) {
            coefficients[first] = (byte) IntStream.range(first + 1, first + outputs)
                    .map(i -> coefficients[i])
                    .reduce(1, (a, b) -> a ^ b);
        }
        return new Matrix(outputs, coefficients);
    }

    /** Compares all of the memory, so that a byte written outside an output is noticed too. */
    private void check(Kernel kernel, Matrix matrix, int length) {
        int count = matrix.inputs() + matrix.outputs();
        int[] starts = IntStream.range(0, count)
                .map(i -> i * (length + 128) + random.nextInt(64))
                .toArray();
        byte[] expected = new byte[count * (length + 128)];
        random.nextBytes(expected);
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment memory = arena.allocateFrom(JAVA_BYTE, expected);
            Operands operands = new Operands();
            Arrays.setAll(operands.addresses(count), i -> memory.address() + starts[i]);
            kernel.multiply(matrix, operands, length);
            for (int output = 0; output < matrix.outputs(); output++) {
                for (int at = 0; at < length; at++) {
                    int sum = 0;
                    for (int input = 0; input < matrix.inputs(); input++) {
                        sum ^= Gf256.multiply(matrix.coefficient(output, input), expected[starts[input] + at] & 0xFF);
                    }
                    expected[starts[matrix.inputs() + output] + at] = (byte) sum;
                }
            }
            assertThat(memory.mismatch(MemorySegment.ofArray(expected)))
                    .as("%d outputs of %d bytes", matrix.outputs(), length)
                    .isEqualTo(-1);
        }
    }

    @Test
    void autoStartsOnIsalWhereItIsInstalled() {
        requireIsal();
        assertThat(Kernels.select("auto")).isSameAs(Kernels.best());
        assertThat(Kernels.auto().name()).isEqualTo("isa-l");
    }

    @Test
    void autoSearchesOnceAfterEnoughWorkAndNamesTheKernelInUse() {
        List<Runnable> background = new ArrayList<>();
        Kernel auto =
                new AutoKernel(Kernels.scalar(), 2 * 5 * 100 + 1, () -> Kernels.select("vector"), background::add);
        check(auto, matrix(2, 5, true), 100);
        assertThat(background).isEmpty();

        check(auto, matrix(2, 5, true), 100);
        check(auto, matrix(2, 5, true), 100);
        assertThat(background).hasSize(1);
        assertThat(auto.name()).isEqualTo("scalar");

        background.getFirst().run();
        check(auto, matrix(2, 5, true), 100);
        assertThat(auto.name()).isEqualTo("vector");
        assertThat(background).hasSize(1);
    }

    @Test
    void theTrialTellsTheFasterKernel() {
        requireIsal();
        KernelTrial isal = new KernelTrial(IsalKernel.load(IsalLibrary.NAMES));
        assertThat(isal.isFasterThan(new KernelTrial(Kernels.scalar()))).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"false, false", "false, true", "true, false", "true, true"})
    void isalGivesTheSameBytesWhicheverWayItWorks(boolean accumulating, boolean withAdder) {
        requireIsal();
        IsalKernel isal = new IsalKernel(IsalLibrary.load(IsalLibrary.NAMES), accumulating);
        if (withAdder) {
            isal.leaveSumsTo(new ScalarKernel());
        }
        for (int length : new int[] {1, 31, 64, 200, 1023, 1024, 1025, 1055, 8192}) {
            for (int outputs = 1; outputs <= Matrix.MAX_OUTPUTS; outputs++) {
                check(isal, matrix(outputs, 5, true), length);
                check(isal, matrix(outputs, 5, false), length);
                check(isal, startingWithSum(outputs, 5), length);
                check(isal, matrix(outputs, 2, true), length);
            }
        }
    }

    @Test
    void isalAccumulatesWithEveryPairOfCoefficients() {
        requireIsal();
        IsalLibrary library = IsalLibrary.load(IsalLibrary.NAMES);
        int length = 65;
        byte[] input = new byte[length];
        random.nextBytes(input);
        byte[] expected = new byte[2 * length];
        try (Arena arena = Arena.ofConfined()) {
            long source = arena.allocateFrom(JAVA_BYTE, input).address();
            MemorySegment outputs = arena.allocate(expected.length);
            long pointers = arena.allocateFrom(JAVA_LONG, outputs.address(), outputs.address() + length)
                    .address();
            for (int first = 0; first < 256; first++) {
                for (int second = 0; second < 256; second++) {
                    library.addMultiples(first, second, source, pointers, 2, length);
                    for (int at = 0; at < length; at++) {
                        expected[at] ^= (byte) Gf256.multiplyByte(first, input[at]);
                        expected[length + at] ^= (byte) Gf256.multiplyByte(second, input[at]);
                    }
                    assertThat(outputs.mismatch(MemorySegment.ofArray(expected)))
                            .as("%d and %d", first, second)
                            .isEqualTo(-1);
                }
            }
        }
    }

    private Matrix startingWithSum(int outputs, int inputs) {
        byte[] coefficients = new byte[outputs * inputs];
        random.nextBytes(coefficients);
        for (int first = 0; first < coefficients.length; first += outputs) {
            coefficients[first] = 1;
        }
        return new Matrix(outputs, coefficients);
    }

    @Test
    void saysWhyAKernelCannotBeHad() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Kernels.select("gpu"))
                .withMessageContaining("auto, isa-l, vector or scalar");
        assertThatThrownBy(() -> IsalKernel.load(List.of("libcutset-absent.so")))
                .hasMessageContaining("libisal2");
        Kernel idle = kernel("idle", (_, _, _) -> {});
        assertThatThrownBy(() -> Kernels.checked(() -> idle)).hasMessageContaining("wrong answers");
    }

    @Test
    void refusesAKernelThatIsWrongOnlyInLongPasses() {
        Kernel tiring = kernel(
                "tiring",
                (matrix, operands, length) -> Kernels.scalar()
                        .multiply(matrix, operands, Math.min(length, IsalKernel.MIN_ACCUMULATED_BYTES)));
        assertThatThrownBy(() -> Kernels.checked(() -> tiring)).hasMessageContaining("wrong answers");
    }

    /** The first option is what the jar's manifest says; the second gives the 128-bit loops of CPUs without AVX2. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
        --add-exports=java.base/jdk.internal.module=ALL-UNNAMED  | running vector
        --add-modules=jdk.incubator.vector -XX:MaxVectorSize=16  | running vector
        -Dno.flags                                               | start Java with --add-modules jdk.incubator.vector
        --add-modules=jdk.incubator.vector -XX:TieredStopAtLevel=1 | optimizing compiler is off
        """)
    void theVectorKernelLoadsOrSaysHowToGetIt(String options, String expected) throws IOException {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString()));
        command.addAll(List.of(options.split(" ", -1)));
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), SelectVector.class.getName()));
        Process java = new ProcessBuilder(command).redirectErrorStream(true).start();
        assertThat(new String(java.getInputStream().readAllBytes(), UTF_8)).contains(expected);
    }

    static final class SelectVector {
        private SelectVector() {}

        static void main() {
            System.out.println("running " + Kernels.select("vector").name());
        }
    }
}
