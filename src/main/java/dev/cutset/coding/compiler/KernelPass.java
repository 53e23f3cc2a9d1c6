package dev.cutset.coding.compiler;

import dev.cutset.coding.algebra.Row;
import dev.cutset.coding.algebra.SingularException;
import dev.cutset.coding.algebra.Step;
import dev.cutset.coding.kernel.Matrix;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;

/** One call of the kernel: a matrix, and the variables that are its inputs and then its outputs. */
public final class KernelPass {
    public final Matrix matrix;
    final int[] operands;

    KernelPass(Matrix matrix, int[] operands) {
        this.matrix = matrix;
        this.operands = operands;
    }

    /** Computes up to four steps at once, reading each input of theirs once. */
    static KernelPass of(List<Step> steps) {
        // For so few rows, merging is cheaper than the sort in columns().
        Row support = Row.ZERO;
        for (Step step : steps) {
            support = support.support(step.row());
        }
        int[] inputs = new int[support.size()];
        Arrays.setAll(inputs, support::column);
        if (inputs.length == 0) {
            throw new SingularException("a sub-chunk does not depend on the data");
        }
        int[] operands = Arrays.copyOf(inputs, inputs.length + steps.size());
        byte[] coefficients = new byte[inputs.length * steps.size()];
        for (int output = 0; output < steps.size(); output++) {
            operands[inputs.length + output] = steps.get(output).target();
            Row row = steps.get(output).row();
            for (int term = 0, input = 0; term < row.size(); term++) {
                while (inputs[input] != row.column(term)) {
                    input++;
                }
                coefficients[input * steps.size() + output] = (byte) row.coefficient(term);
            }
        }
        return new KernelPass(new Matrix(steps.size(), coefficients), operands);
    }

    /** The columns that any of the rows holds, in ascending order. */
    public static int[] columns(List<Row> rows) {
        int count = 0;
        for (Row row : rows) {
            count += row.size();
        }
        int[] columns = new int[count];
        for (Row row : rows) {
            for (int term = 0; term < row.size(); term++) {
                columns[--count] = row.column(term);
            }
        }
        Arrays.sort(columns);
        for (int column : columns) {
            if (count == 0 || columns[count - 1] != column) {
                columns[count++] = column;
            }
        }
        return Arrays.copyOf(columns, count);
    }

    /** Roughly the time of a pass, in loads and stores of a vector. Splitting an input into nibbles costs extra. */
    static long cost(int inputs, int outputs, boolean xor) {
        return 2L * outputs + (xor ? inputs : (long) inputs * (1 + outputs));
    }

    long cost() {
        return cost(matrix.inputs(), matrix.outputs(), matrix.isXor());
    }

    KernelPass renumber(IntUnaryOperator variable) {
        int[] renumbered = new int[operands.length];
        Arrays.setAll(renumbered, i -> variable.applyAsInt(operands[i]));
        return new KernelPass(matrix, renumbered);
    }

    /** One pass with the outputs of this one and of another that has the same inputs. */
    KernelPass join(KernelPass other) {
        int mine = matrix.outputs();
        int outputs = mine + other.matrix.outputs();
        byte[] coefficients = new byte[matrix.inputs() * outputs];
        for (int i = 0; i < coefficients.length; i++) {
            int input = i / outputs;
            int output = i % outputs;
            coefficients[i] = (byte)
                    (output < mine
                            ? matrix.coefficient(output, input)
                            : other.matrix.coefficient(output - mine, input));
        }
        int[] joined = Arrays.copyOf(operands, matrix.inputs() + outputs);
        System.arraycopy(other.operands, matrix.inputs(), joined, operands.length, outputs - mine);
        return new KernelPass(new Matrix(outputs, coefficients), joined);
    }

    boolean hasSameInputs(KernelPass other) {
        return Arrays.equals(operands, 0, matrix.inputs(), other.operands, 0, other.matrix.inputs());
    }

    int hashOfInputs() {
        int hash = 0;
        for (int input = 0; input < matrix.inputs(); input++) {
            hash = hash * 0x9E3779B1 + operands[input];
        }
        return hash;
    }
}
