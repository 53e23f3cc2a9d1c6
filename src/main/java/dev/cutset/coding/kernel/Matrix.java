package dev.cutset.coding.kernel;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The coefficients of one pass over memory: up to four outputs from any number of shared inputs. */
public final class Matrix {
    /** More accumulators than this no longer fit in registers. */
    public static final int MAX_OUTPUTS = 4;

    private final int outputs;
    private final boolean preservesSum;
    private final boolean startsWithSum;

    /** For each input its coefficients, a byte for each output, the first output's being the lowest. */
    final int[] columns;

    /** Made when first needed. It is immutable, so threads that race only make it twice. */
    private @Nullable HornerPlan hornerPlan;

    /** The coefficient of input i in output o is at {@code i * outputs + o}. */
    public Matrix(int outputs, byte[] coefficients) {
        if (outputs < 1 || outputs > MAX_OUTPUTS || coefficients.length == 0 || coefficients.length % outputs != 0) {
            throw new IllegalArgumentException(coefficients.length + " coefficients for " + outputs + " outputs");
        }
        this.outputs = outputs;
        columns = new int[coefficients.length / outputs];
        boolean allSumToOne = true;
        boolean allStartWithOne = true;
        for (int input = 0; input < columns.length; input++) {
            int sum = 0;
            for (int output = 0; output < outputs; output++) {
                int coefficient = coefficients[input * outputs + output] & 0xFF;
                columns[input] |= coefficient << (Byte.SIZE * output);
                sum ^= coefficient;
            }
            allSumToOne &= sum == 1;
            allStartWithOne &= (columns[input] & 0xFF) == 1;
        }
        preservesSum = allSumToOne;
        startsWithSum = allStartWithOne;
    }

    public int outputs() {
        return outputs;
    }

    public int inputs() {
        return columns.length;
    }

    public int coefficient(int output, int input) {
        return columns[input] >>> (Byte.SIZE * output) & 0xFF;
    }

    /**
     * Whether the outputs add up to the sum of the inputs, so that the last needs no multiplication. That is common,
     * because most codes' first parity check is a plain sum.
     */
    public boolean preservesSum() {
        return preservesSum;
    }

    /** Whether the first output is the plain sum of the inputs, as the first of a block's syndromes often is. */
    boolean startsWithSum() {
        return startsWithSum;
    }

    /** Whether this is a single plain sum. */
    public boolean isXor() {
        return outputs == 1 && preservesSum;
    }

    HornerPlan hornerPlan() {
        HornerPlan plan = hornerPlan;
        if (plan == null) {
            plan = new HornerPlan(this);
            hornerPlan = plan;
        }
        return plan;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof Matrix matrix && outputs == matrix.outputs && Arrays.equals(columns, matrix.columns);
    }

    @Override
    public int hashCode() {
        return 31 * Arrays.hashCode(columns) + outputs;
    }
}
