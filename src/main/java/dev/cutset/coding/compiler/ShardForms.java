package dev.cutset.coding.compiler;

import dev.cutset.coding.algebra.Basis;
import dev.cutset.coding.algebra.Row;
import dev.cutset.coding.algebra.SingularException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** What is known of one shard: a space of linear forms of its sub-chunks, with a variable for each basis row. */
public final class ShardForms {
    /** A linear form of a shard's sub-chunks, and the variable that holds its value. */
    public record Form(Row row, int variable) {}

    private final Circuit circuit;
    private final Basis basis;
    private final int[] variableOfPivot;

    ShardForms(Circuit circuit, int l) {
        this.circuit = circuit;
        basis = new Basis(l);
        variableOfPivot = new int[l];
    }

    /**
     * Variables for the wanted forms of a shard, computed from known forms that span the same space.
     *
     * @throws SingularException if they do not
     */
    public static int[] express(Circuit circuit, int l, List<Form> known, List<Row> wanted) {
        ShardForms space = new ShardForms(circuit, l);
        int[] pivots = space.basis.extend(wanted);
        Arrays.fill(space.variableOfPivot, -1);
        Basis independent = new Basis(l);
        List<Form> indirect = new ArrayList<>();
        for (Form form : known) {
            if (independent.add(form.row())) {
                Row coordinates = space.basis.coordinates(form.row());
                if (coordinates.isUnit()) {
                    space.variableOfPivot[coordinates.column(0)] = form.variable();
                } else {
                    indirect.add(form);
                }
            }
        }
        int[] unknowns = space.name(Arrays.stream(pivots)
                .filter(pivot -> space.variableOfPivot[pivot] < 0)
                .toArray());
        circuit.solve(
                indirect.stream()
                        .map(form -> space.value(form.row()).plus(1, Row.unit(form.variable())))
                        .toList(),
                unknowns);
        return circuit.define(wanted.stream().map(space::value).toList());
    }

    static int[] variables(List<Form> forms) {
        return forms.stream().mapToInt(Form::variable).toArray();
    }

    static List<Row> rows(List<Form> forms) {
        return forms.stream().map(Form::row).toList();
    }

    boolean isWhole() {
        return basis.isFull();
    }

    /** Adds what the rows span, and returns the forms that this takes. */
    List<Form> extend(Iterable<Row> rows) {
        int[] pivots = basis.extend(rows);
        name(pivots);
        return Arrays.stream(pivots)
                .mapToObj(pivot -> new Form(basis.row(pivot), variableOfPivot[pivot]))
                .toList();
    }

    private int[] name(int[] pivots) {
        int[] variables = circuit.newVariables(pivots.length);
        for (int i = 0; i < pivots.length; i++) {
            variableOfPivot[pivots[i]] = variables[i];
        }
        return variables;
    }

    /** Adds to a sum of variables the value of a known form. */
    void addValue(Row form, Row.Builder sum) {
        Row coordinates = basis.coordinates(form);
        for (int term = 0; term < coordinates.size(); term++) {
            sum.add(variableOfPivot[coordinates.column(term)], coordinates.coefficient(term));
        }
    }

    private Row value(Row form) {
        Row.Builder sum = new Row.Builder();
        addValue(form, sum);
        return sum.build();
    }
}
