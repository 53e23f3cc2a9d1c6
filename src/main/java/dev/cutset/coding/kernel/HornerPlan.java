package dev.cutset.coding.kernel;

import static java.util.Comparator.comparingInt;

import dev.cutset.coding.algebra.Gf256;
import java.io.ByteArrayOutputStream;
import java.util.stream.IntStream;

/**
 * A pass as nothing but XORs and doublings. Every coefficient is a sum of powers of 2. So by Horner's rule an output
 * starts at zero, and for each power from the highest down it is doubled, and gains the inputs whose coefficients have
 * that power. All inputs share the doublings.
 *
 * <p>Eight powers give every coefficient, as its bits, with four terms on average. Sixteen give it with two or three, at
 * the price of eight more doublings. Each output takes as many powers as is cheapest.
 *
 * <p>The instructions work on one running sum. With operands numbered from 1, a number adds that operand, its negation
 * stores the sum there and starts the next, and {@link #DOUBLE} doubles the sum.
 */
final class HornerPlan {
    static final int DOUBLE = 0;

    /** An operand's number must fit in a byte. A step of more would not stay in the first cache anyway. */
    static final int MAX_INPUTS = Byte.MAX_VALUE - Matrix.MAX_OUTPUTS;

    private static final int MIN_POWERS = Byte.SIZE;
    private static final int MAX_POWERS = 16;

    /** For a number of powers and a coefficient, a bit for each of the fewest of those powers that add up to it. */
    private static final int[][] TERMS = fewestTerms();

    private final byte[] instructions;

    /** @param matrix of up to {@link #MAX_INPUTS} inputs */
    HornerPlan(Matrix matrix) {
        ByteArrayOutputStream plan = new ByteArrayOutputStream();
        int bySum = matrix.preservesSum() ? dearestOutput(matrix) : -1;
        for (int output = 0; output < matrix.outputs(); output++) {
            if (output != bySum) {
                writeProduct(matrix, output, plan);
            }
        }
        if (matrix.preservesSum()) {
            writeSumOfOthers(matrix, bySum, plan);
        }
        instructions = plan.toByteArray();
    }

    private static int[][] fewestTerms() {
        int[][] terms = new int[MAX_POWERS + 1][256];
        for (int coefficient = 0; coefficient < 256; coefficient++) {
            terms[MIN_POWERS][coefficient] = coefficient;
        }
        for (int power = MIN_POWERS; power < MAX_POWERS; power++) {
            for (int coefficient = 0; coefficient < 256; coefficient++) {
                int without = terms[power][coefficient];
                int with = terms[power][coefficient ^ Gf256.alpha(power)] | (1 << power);
                terms[power + 1][coefficient] = Integer.bitCount(with) < Integer.bitCount(without) ? with : without;
            }
        }
        return terms;
    }

    /** About how many instructions the output takes: a doubling for each power, and an addition for each term. */
    private static int cost(Matrix matrix, int output, int powers) {
        int cost = powers;
        for (int input = 0; input < matrix.inputs(); input++) {
            cost += Integer.bitCount(TERMS[powers][matrix.coefficient(output, input)]);
        }
        return cost;
    }

    private static int cheapestPowers(Matrix matrix, int output) {
        return IntStream.rangeClosed(MIN_POWERS, MAX_POWERS)
                .boxed()
                .min(comparingInt(powers -> cost(matrix, output, powers)))
                .orElseThrow();
    }

    private static int dearestOutput(Matrix matrix) {
        return IntStream.range(0, matrix.outputs())
                .boxed()
                .max(comparingInt(output -> cost(matrix, output, cheapestPowers(matrix, output))))
                .orElseThrow();
    }

    private static void writeProduct(Matrix matrix, int output, ByteArrayOutputStream plan) {
        int powers = cheapestPowers(matrix, output);
        int start = plan.size();
        for (int power = powers - 1; power >= 0; power--) {
            if (plan.size() > start) {
                plan.write(DOUBLE);
            }
            for (int input = 0; input < matrix.inputs(); input++) {
                if ((TERMS[powers][matrix.coefficient(output, input)] >> power & 1) == 1) {
                    plan.write(input + 1);
                }
            }
        }
        plan.write(-(matrix.inputs() + output + 1));
    }

    private static void writeSumOfOthers(Matrix matrix, int output, ByteArrayOutputStream plan) {
        int target = matrix.inputs() + output + 1;
        for (int operand = 1; operand <= matrix.inputs() + matrix.outputs(); operand++) {
            if (operand != target) {
                plan.write(operand);
            }
        }
        plan.write(-target);
    }

    int size() {
        return instructions.length;
    }

    /** Writes the instructions with addresses in place of the operands' numbers, and with the same signs. */
    void resolve(long[] addresses, long[] resolved) {
        for (int i = 0; i < instructions.length; i++) {
            int operand = Math.max(1, Math.abs(instructions[i]));
            resolved[i] = Integer.signum(instructions[i]) * addresses[operand - 1];
        }
    }
}
