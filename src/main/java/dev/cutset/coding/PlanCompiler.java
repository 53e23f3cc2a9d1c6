package dev.cutset.coding;

import static dev.cutset.coding.RepairModel.CENTRALIZED;
import static dev.cutset.coding.RepairModel.COOPERATIVE;

import dev.cutset.coding.algebra.Row;
import dev.cutset.coding.algebra.SingularException;
import dev.cutset.coding.compiler.Circuit;
import dev.cutset.coding.compiler.RepairDerivation;
import dev.cutset.coding.compiler.RepairDerivation.WantedForm;
import dev.cutset.coding.compiler.ShardForms;
import dev.cutset.coding.compiler.ShardForms.Form;
import dev.cutset.coding.family.Construction;
import dev.cutset.coding.family.Stage;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Derives the plan that a key names, the same in every process. */
final class PlanCompiler {
    private final CodeSpec spec;
    private final Construction code;
    private final PlanKey key;
    private final List<Integer> lost;
    private final List<Integer> helpers;

    PlanCompiler(CodeSpec spec, Construction code, PlanKey key) {
        this.spec = spec;
        this.code = code;
        this.key = key;
        lost = key.lost();
        helpers = key.helpers();
    }

    /** The number of liars that a key allows for. */
    static int liars(PlanKey key) {
        return key.strategy().matches(PlanKey.CHECKED + "[1-9]")
                ? Integer.parseInt(key.strategy().substring(PlanKey.CHECKED.length()))
                : 0;
    }

    /** @throws IllegalArgumentException if the key names no plan of this code */
    RepairPlan compile() {
        ShardIndexes.requireDistinctShards(code.n(), lost, helpers);
        require(!lost.isEmpty(), "nothing is lost");
        require(helpers.size() >= code.k(), "it has fewer than k helpers");
        require(
                lost.equals(ShardIndexes.sorted(lost)) && helpers.equals(ShardIndexes.sorted(helpers)),
                "it is not sorted");
        require(key.model() == CENTRALIZED || key.strategy().equals(PlanKey.DIRECT), "its strategy is centralized");
        try {
            return new RepairPlan(key, sites(), bound(), code.l(), reasonIfAbove());
        } catch (SingularException e) {
            throw new IllegalArgumentException(refusal("its helpers cannot rebuild its lost shards"), e);
        }
    }

    private List<Site> sites() {
        if (liars(key) > 0) {
            return List.of(checked());
        }
        return switch (key.strategy()) {
            case PlanKey.DECODE -> List.of(decoding());
            case PlanKey.STEPWISE -> List.of(centralized(code.stepwiseStages(lost, helpers)));
            case PlanKey.DIRECT -> {
                require(code.repairs(lost, helpers.size()), "the code has no such repair");
                yield key.model() == COOPERATIVE
                        ? cooperative(code.stages(lost, helpers))
                        : List.of(centralized(code.centralizedStages(lost, helpers)));
            }
            default -> throw new IllegalArgumentException(refusal("its strategy is unknown"));
        };
    }

    private Site decoding() {
        require(helpers.size() == code.k(), "decoding takes exactly k helpers");
        List<Row> whole = code.allRows();
        List<Share> shares =
                helpers.stream().map(helper -> new Share(helper, whole)).toList();
        return new Site(lost, shares, WholeShardDecoding.compile(code, helpers, lost), null);
    }

    private Site centralized(List<Stage> stages) {
        RepairDerivation derivation = new RepairDerivation(code, stages);
        require(derivation.senders().equals(helpers), "not just its helpers take part");
        return new Site(
                lost, Share.of(derivation), new Program(derivation.compile(wholeShards(code, lost), List.of())), null);
    }

    static List<WantedForm> wholeShards(Construction code, List<Integer> shards) {
        List<Row> whole = code.allRows();
        return shards.stream().map(shard -> new WantedForm(shard, whole)).toList();
    }

    /** Each newcomer solves its own stage alone, which also yields forms of the other lost shards. */
    private List<Site> cooperative(List<Stage> stages) {
        require(lost.size() > 1 && code.isCooperative(), "the code has no such cooperative repair");
        List<List<Share>> shares = new ArrayList<>();
        List<List<WantedForm>> messages = new ArrayList<>();
        List<Program> solves = new ArrayList<>();
        for (Stage stage : stages) {
            RepairDerivation own = new RepairDerivation(code, List.of(stage));
            shares.add(Share.of(own));
            messages.add(lost.stream()
                    .map(shard -> new WantedForm(shard, own.learnedOf(shard)))
                    .toList());
            solves.add(new Program(own.compile(messages.getLast(), List.of())));
        }
        return IntStream.range(0, lost.size())
                .mapToObj(z -> new Site(
                        List.of(lost.get(z)),
                        shares.get(z),
                        solves.get(z),
                        finish(messages.stream()
                                .map(from -> from.get(z).forms())
                                .toList())))
                .toList();
    }

    private Program finish(List<List<Row>> messages) {
        Circuit circuit = new Circuit();
        List<int[]> inputs = new ArrayList<>();
        List<Form> received = new ArrayList<>();
        for (List<Row> message : messages) {
            int[] variables = circuit.newVariables(message.size());
            inputs.add(variables);
            for (int i = 0; i < variables.length; i++) {
                received.add(new Form(message.get(i), variables[i]));
            }
        }
        return new Program(
                circuit.compile(inputs, List.of(ShardForms.express(circuit, code.l(), received, code.allRows()))));
    }

    /** All d + 2t helpers send a share. The site's own program trusts the first d; a {@link CheckedRepair} does not. */
    private Site checked() {
        int d = helpers.size() - 2 * liars(key);
        require(d >= code.k() && code.repairs(lost, d) && !code.isFolded(), "the code has no such checked repair");
        List<Share> shares = Share.of(CheckedRepair.downloadFromAll(code, key, d));
        List<Integer> unused = shares.stream().skip(d).map(Share::sends).toList();
        RepairDerivation trusting = new RepairDerivation(code, code.centralizedStages(lost, helpers.subList(0, d)));
        return new Site(lost, shares, new Program(trusting.compile(wholeShards(code, lost), unused)), null);
    }

    private Bound bound() {
        int t = liars(key);
        int used = helpers.size() - 2 * t;
        boolean promised = key.strategy().equals(PlanKey.DIRECT)
                && spec.promises().stream().anyMatch(promise -> promise.d() == used && promise.h() >= lost.size());
        int usual = Math.min(spec.d(), code.n() - lost.size());
        int d = promised || t > 0 || key.model() == COOPERATIVE ? used : Math.max(usual, used);
        return new Bound(key.model(), code.k(), lost.size(), d, t);
    }

    private ExcessReason reasonIfAbove() {
        if (spec.promises().stream().allMatch(promise -> promise.h() < lost.size())) {
            return ExcessReason.MORE_LOSSES_THAN_PROMISED;
        }
        if (spec.promises().stream().noneMatch(promise -> code.repairs(lost, promise.d()))) {
            return ExcessReason.LOSS_OUTSIDE_PROMISES;
        }
        int compulsory = code.compulsoryHelpers(lost).size();
        // Each compulsory helper sends a whole shard, and each of the others 1/s of one.
        int s = spec.d() - code.k() + 1;
        boolean foldingCostsAsMuchAsDecoding = compulsory * s + spec.d() - compulsory >= code.k() * s;
        return compulsory > 0 && (key.strategy().equals(PlanKey.DIRECT) || foldingCostsAsMuchAsDecoding)
                ? ExcessReason.FOLDED_CODE
                : ExcessReason.HELPER_AWAY;
    }

    private void require(boolean condition, String otherwise) {
        if (!condition) {
            throw new IllegalArgumentException(refusal(otherwise));
        }
    }

    private String refusal(String why) {
        return "the key names no plan of " + spec + ": " + why;
    }
}
