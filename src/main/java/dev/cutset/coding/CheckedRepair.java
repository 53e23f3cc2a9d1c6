package dev.cutset.coding;

import dev.cutset.coding.compiler.RepairDerivation;
import dev.cutset.coding.compiler.RepairDerivation.WantedForm;
import dev.cutset.coding.family.Construction;
import dev.cutset.coding.family.Stage;
import dev.cutset.coding.family.Subsets;
import dev.cutset.coding.kernel.Kernel;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A repair that succeeds although up to t helpers send wrong bytes, and names them (Ye and Barg, "Explicit
 * constructions of high-rate MDS array codes with optimal repair bandwidth").
 *
 * <p>Any d of the d + 2t shares determine the others. So each set of t suspects is left out in turn, and d of the rest
 * predict the other 2t shares. If at most t predictions fail, the d told the truth, and the failures are the liars.
 */
public final class CheckedRepair {
    /** Each set of suspects costs a program of its own. */
    static final int MAX_SUSPECT_SETS = 2048;

    private final Code code;
    private final RepairPlan plan;
    private final int t;

    /** The positions of the shares to trust, for each set of suspects. */
    private final List<List<Integer>> trials;

    /** Liars tend to lie in every stripe, so the search starts where it last succeeded. */
    private volatile int lastSuccess;

    CheckedRepair(Code code, RepairPlan plan) {
        this.code = code;
        this.plan = plan;
        t = plan.bound().t();
        int count = plan.key().helpers().size();
        trials = Subsets.of(count, t).reversed().stream()
                .map(suspects -> IntStream.range(0, count)
                        .boxed()
                        .filter(position -> !suspects.contains(position))
                        .limit(plan.bound().d())
                        .toList())
                .distinct()
                .toList();
    }

    /** The download as an ordinary plan with one site, so that helpers serve it like any other. */
    public RepairPlan plan() {
        return plan;
    }

    public PlanKey key() {
        return plan.key();
    }

    /** The d + 2t shares to download. */
    public List<Share> shares() {
        return plan.sites().getFirst().shares();
    }

    public long boundBytes(long shardBytes) {
        return plan.boundBytes(shardBytes);
    }

    /**
     * Rebuilds one stripe. More than t liars are nearly always noticed, but can agree on a wrong answer: the shard's
     * checksum has the last word.
     *
     * @param downloads the shares, in order
     * @param rebuilt a buffer for each lost shard
     * @return the helpers whose shares were wrong; empty if more than t were, and then {@code rebuilt} is garbage
     */
    public Optional<List<Integer>> rebuild(
            Kernel kernel, MemorySegment[] downloads, MemorySegment[] rebuilt, int width) {
        if (downloads.length != shares().size() || rebuilt.length != plan.lost().size()) {
            throw new IllegalArgumentException("the repair takes " + shares().size() + " shares and rebuilds "
                    + plan.lost().size() + " shards");
        }
        long shareBytes = (long) shares().getFirst().sends() * width;
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment[] outputs = new MemorySegment[rebuilt.length + 2 * t];
            for (int i = 0; i < outputs.length; i++) {
                outputs[i] = i < rebuilt.length ? rebuilt[i] : arena.allocate(shareBytes, 64);
            }
            int first = lastSuccess;
            for (int i = 0; i < trials.size(); i++) {
                int trial = (first + i) % trials.size();
                List<Integer> liars = contradictions(kernel, trials.get(trial), downloads, outputs, width);
                if (liars.size() <= t) {
                    lastSuccess = trial;
                    return Optional.of(liars);
                }
            }
        }
        return Optional.empty();
    }

    private List<Integer> contradictions(
            Kernel kernel, List<Integer> trusted, MemorySegment[] downloads, MemorySegment[] outputs, int width) {
        List<Integer> helpers = key().helpers();
        MemorySegment[] inputs = trusted.stream().map(i -> downloads[i]).toArray(MemorySegment[]::new);
        code.predictor(key(), trusted.stream().map(helpers::get).toList()).run(kernel, inputs, outputs, width);
        List<Integer> contradicted = new ArrayList<>();
        int next = plan.lost().size();
        for (int position = 0; position < downloads.length; position++) {
            if (!trusted.contains(position)) {
                MemorySegment predicted = outputs[next++];
                if (predicted.mismatch(downloads[position].asSlice(0, predicted.byteSize())) >= 0) {
                    contradicted.add(helpers.get(position));
                }
            }
        }
        return List.copyOf(contradicted);
    }

    /** The stages of a repair from d helpers, with every helper of the key sending its share. */
    static RepairDerivation downloadFromAll(Construction code, PlanKey key, int d) {
        List<Stage> stages = code.centralizedStages(key.lost(), key.helpers().subList(0, d));
        return new RepairDerivation(
                code,
                stages.stream().map(stage -> stage.withHelpers(key.helpers())).toList());
    }

    /** From the shares of the trusted helpers to the lost shards, and then the shares of the other helpers. */
    static Program predictor(Construction code, PlanKey key, List<Integer> trusted) {
        RepairDerivation all = downloadFromAll(code, key, trusted.size());
        List<WantedForm> wanted = new ArrayList<>(PlanCompiler.wholeShards(code, key.lost()));
        for (int helper : key.helpers()) {
            if (!trusted.contains(helper)) {
                wanted.add(new WantedForm(helper, all.sentBy(helper)));
            }
        }
        return new Program(
                new RepairDerivation(code, code.centralizedStages(key.lost(), trusted)).compile(wanted, List.of()));
    }
}
