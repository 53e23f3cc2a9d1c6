package dev.cutset.coding.compiler;

import dev.cutset.coding.algebra.Row;
import dev.cutset.coding.compiler.ShardForms.Form;
import dev.cutset.coding.family.Construction;
import dev.cutset.coding.family.Stage;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Works out a repair from its stages. A stage's combinations of checks touch a certain space of forms of each shard.
 * For a helper, that space is what it must send. For every other shard it is unknown, and the combinations are the
 * equations that determine it.
 */
public final class RepairDerivation {
    private record Equations(List<Stage.Check> checks, List<ShardForms> shards, List<Form> unknowns) {}

    private final Construction code;
    private final Circuit circuit = new Circuit();
    private final List<ShardForms> current = new ArrayList<>();
    private final List<List<Form>> sent = new ArrayList<>();
    private final List<List<Form>> learned = new ArrayList<>();
    private final List<Equations> systems = new ArrayList<>();

    /** Finds what is sent and what is learned. The dearer work of solving waits until a program is asked for. */
    public RepairDerivation(Construction code, List<Stage> stages) {
        this.code = code;
        for (int shard = 0; shard < code.n(); shard++) {
            current.add(new ShardForms(circuit, code.l()));
            sent.add(new ArrayList<>());
            learned.add(new ArrayList<>());
        }
        stages.forEach(this::add);
        sent.forEach(
                forms -> forms.sort(Comparator.comparingInt(form -> form.row().column(0))));
    }

    private void add(Stage stage) {
        List<Stage.Check> checks = stage.checks(code.r());
        List<Form> unknowns = new ArrayList<>();
        for (int shard = 0; shard < code.n(); shard++) {
            boolean helps = stage.helpers().contains(shard);
            if (stage.afresh() && !helps && !current.get(shard).isWhole()) {
                current.set(shard, new ShardForms(circuit, code.l()));
            }
            List<Form> added = current.get(shard).extend(touched(shard, checks));
            (helps ? sent : learned).get(shard).addAll(added);
            if (!helps) {
                unknowns.addAll(added);
            }
        }
        systems.add(new Equations(checks, List.copyOf(current), unknowns));
    }

    private Iterable<Row> touched(int shard, List<Stage.Check> checks) {
        return () -> checks.stream().map(check -> touched(shard, check)).iterator();
    }

    private Row touched(int shard, Stage.Check check) {
        Row weights = check.weights();
        Row form = code.check(shard, check.t(), weights.column(0)).times(weights.coefficient(0));
        for (int term = 1; term < weights.size(); term++) {
            form = form.plus(weights.coefficient(term), code.check(shard, check.t(), weights.column(term)));
        }
        return form;
    }

    /** The shards that send something, in ascending order. */
    public List<Integer> senders() {
        return IntStream.range(0, code.n())
                .filter(shard -> !sent.get(shard).isEmpty())
                .boxed()
                .toList();
    }

    long sentSubChunks() {
        return sent.stream().mapToLong(List::size).sum();
    }

    public List<Row> sentBy(int helper) {
        return ShardForms.rows(sent.get(helper));
    }

    /** The forms that are solved for, of a shard that does not help. */
    public List<Row> learnedOf(int shard) {
        return ShardForms.rows(learned.get(shard));
    }

    /** Some forms of a shard that does not help, spanning all that is learned of it. */
    public record WantedForm(int shard, List<Row> forms) {}

    /**
     * Compiles the program from the shares to the wanted forms. This uses the derivation up.
     *
     * @param unusedInputs the sizes of further inputs, after the shares, which the program ignores
     */
    public CallSequence compile(List<WantedForm> wanted, List<Integer> unusedInputs) {
        while (!systems.isEmpty()) {
            Equations system = systems.removeFirst();
            circuit.solve(equations(system), ShardForms.variables(system.unknowns()));
        }
        List<int[]> inputs = new ArrayList<>();
        senders().forEach(helper -> inputs.add(ShardForms.variables(sent.get(helper))));
        unusedInputs.forEach(size -> inputs.add(circuit.newVariables(size)));
        List<int[]> outputs = wanted.stream()
                .map(output -> ShardForms.express(circuit, code.l(), learned.get(output.shard()), output.forms()))
                .toList();
        return circuit.compile(inputs, outputs);
    }

    private List<Row> equations(Equations system) {
        List<Row> equations = new ArrayList<>(system.checks().size());
        Row.Builder equation = new Row.Builder();
        for (Stage.Check check : system.checks()) {
            for (int shard = 0; shard < code.n(); shard++) {
                system.shards().get(shard).addValue(touched(shard, check), equation);
            }
            equations.add(equation.build());
        }
        return equations;
    }
}
