package dev.cutset.coding.family;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.Promise;
import dev.cutset.coding.algebra.Gf256;
import dev.cutset.coding.algebra.Row;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/**
 * Ye and Barg, "Cooperative repair: constructions of optimal MDS codes for all admissible parameters", sections IV to
 * VII. Every row is a Reed-Solomon code. A row's index has one digit for each promise and each set of h shards that may
 * fail together; the digit is a word with a letter for each of them. A shard's letters add up to pick its point.
 */
final class Cooperative extends Construction {
    /**
     * One digit: its words have letters below {@code run}, at most one of them at the top; {@code step} is its weight.
     */
    private record ComponentCode(List<Integer> members, int run, List<List<Integer>> words, int step) {
        int word(int a) {
            return a / step % words.size();
        }
    }

    private final List<ComponentCode> parts = new ArrayList<>();
    private final int s;
    private final int l;

    Cooperative(CodeSpec spec) {
        super(spec);
        l = Rules.subPacketization(subPacketization(spec));
        s = spec.promises().stream().mapToInt(Promise::d).max().orElseThrow() - k + 1;
        Rules.largestExponent(s * n - 1);
        int step = 1;
        for (Promise promise : spec.promises()) {
            int run = promise.d() - k + 1;
            List<List<Integer>> words = words(promise.h(), run);
            for (List<Integer> members : spec.only().isEmpty() ? Subsets.of(n, promise.h()) : List.of(spec.only())) {
                parts.add(new ComponentCode(members, run, words, step));
                step *= words.size();
            }
        }
    }

    private static double subPacketization(CodeSpec spec) {
        List<Integer> only = spec.only();
        double l = 1;
        for (Promise promise : spec.promises()) {
            int h = promise.h();
            int run = promise.d() - spec.k() + 1;
            Rules.require(run > 1, "cooperative must have d above k = " + spec.k());
            Rules.require(
                    only.isEmpty()
                            || (only.size() == h
                                    && only.stream().distinct().count() == h
                                    && only.getFirst() >= 0
                                    && only.getLast() < spec.n()),
                    "only must list h = " + h + " distinct shards from 0 to " + (spec.n() - 1));
            double words = (h + run - 1) * Math.pow(run - 1, h - 1);
            l *= Math.pow(words, only.isEmpty() ? Subsets.count(spec.n(), h) : 1);
        }
        return l;
    }

    /** In ascending order, the last letter being the most significant. */
    private static List<List<Integer>> words(int length, int run) {
        List<List<Integer>> words = List.of(List.of());
        for (int position = 0; position < length; position++) {
            List<List<Integer>> longer = new ArrayList<>();
            for (int letter = 0; letter < run; letter++) {
                for (List<Integer> word : words) {
                    if (letter < run - 1 || !word.contains(run - 1)) {
                        longer.add(new ArrayList<>(word));
                        longer.getLast().add(letter);
                    }
                }
            }
            words = longer;
        }
        return words;
    }

    @Override
    public int l() {
        return l;
    }

    @Override
    public Row check(int shard, int t, int a) {
        int sum = 0;
        for (ComponentCode part : parts) {
            int position = part.members().indexOf(shard);
            sum += position < 0 ? 0 : part.words().get(part.word(a)).get(position);
        }
        return Row.of(a, Gf256.alpha((s * shard + sum % s) * t));
    }

    private Optional<ComponentCode> part(List<Integer> lost, int d) {
        return parts.stream()
                .filter(part -> part.run() == d - k + 1 && part.members().equals(lost))
                .findFirst();
    }

    @Override
    public boolean repairs(List<Integer> lost, int d) {
        return part(lost, d).isPresent();
    }

    /** Newcomer z sums along its own letter, wherever no other letter is at the top. */
    @Override
    public List<Stage> stages(List<Integer> lost, List<Integer> helpers) {
        ComponentCode part = part(lost, helpers.size()).orElseThrow();
        Map<List<Integer>, Integer> indexes = new HashMap<>();
        part.words().forEach(word -> indexes.put(word, indexes.size()));
        List<Stage> stages = new ArrayList<>();
        for (int z = 0; z < lost.size(); z++) {
            List<Row> rows = new ArrayList<>();
            Row.Builder line = new Row.Builder();
            for (int a = 0; a < l; a++) {
                List<Integer> word = new ArrayList<>(part.words().get(part.word(a)));
                if (word.get(z) == 0 && !word.contains(part.run() - 1)) {
                    for (int letter = 0; letter < part.run(); letter++) {
                        word.set(z, letter);
                        line.add(a + (Objects.requireNonNull(indexes.get(word)) - part.word(a)) * part.step(), 1);
                    }
                    rows.add(line.build());
                }
            }
            stages.add(Stage.of(rows, helpers));
        }
        return stages;
    }

    @Override
    public boolean hasOptimalAccess(int lost, int helper) {
        return false;
    }
}
