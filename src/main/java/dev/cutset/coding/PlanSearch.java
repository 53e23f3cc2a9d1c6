package dev.cutset.coding;

import static dev.cutset.coding.RepairModel.CENTRALIZED;
import static dev.cutset.coding.RepairModel.COOPERATIVE;

import dev.cutset.coding.algebra.SingularException;
import dev.cutset.coding.compiler.RepairDerivation;
import dev.cutset.coding.family.Construction;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Lists the plans worth trying for a loss, cheapest first. Decoding always works, and always ends the list. */
final class PlanSearch {
    /** @param shards what the helpers send, as priced by the family without deriving the plan */
    record PlanCandidate(PlanKey key, double shards) {}

    /** Guards comparisons of sums of fractions against rounding. */
    private static final double TOLERANCE = 1e-9;

    private final Construction code;
    private final List<Integer> lost;
    private final List<Integer> available;

    PlanSearch(Construction code, List<Integer> lost, List<Integer> available) {
        this.code = code;
        this.lost = lost;
        this.available = available;
    }

    List<PlanCandidate> cheapestFirst(List<Promise> promises, RepairModel model) {
        List<Integer> helpers =
                ShardIndexes.sorted(code.mostHelpers(lost, available).orElse(List.of()));
        List<PlanCandidate> candidates = new ArrayList<>();
        if (!helpers.isEmpty()) {
            double shards = helpers.stream()
                    .mapToDouble(helper -> code.share(lost, helpers, helper))
                    .sum();
            if (model == COOPERATIVE && lost.size() > 1 && code.isCooperative()) {
                return List.of(new PlanCandidate(new PlanKey(lost, helpers, COOPERATIVE, PlanKey.DIRECT), shards));
            }
            candidates.add(centralized(helpers, PlanKey.DIRECT, shards));
        }
        boolean promised = promises.stream().anyMatch(p -> p.h() >= lost.size() && p.d() <= helpers.size());
        if (!promised && code.l() > 1 && lost.size() < code.k() && available.size() > code.k()) {
            candidates.add(centralized(available, PlanKey.STEPWISE, code.stepwiseShards(lost, available)));
        }
        candidates.removeIf(candidate -> candidate.shards() > code.k() - TOLERANCE);
        candidates.sort(Comparator.comparingLong(candidate -> Math.round(candidate.shards() / TOLERANCE)));
        candidates.add(centralized(available.subList(0, code.k()), PlanKey.DECODE, code.k()));
        return candidates;
    }

    private PlanCandidate centralized(List<Integer> helpers, String strategy, double shards) {
        return new PlanCandidate(new PlanKey(lost, helpers, CENTRALIZED, strategy), shards);
    }

    /** The key of a stepwise plan without the helpers that it turns out not to need; empty if it cannot work. */
    static Optional<PlanKey> trim(Construction code, PlanKey key) {
        List<Integer> senders;
        try {
            senders = new RepairDerivation(code, code.stepwiseStages(key.lost(), key.helpers())).senders();
        } catch (SingularException e) {
            return Optional.empty();
        }
        if (senders.size() < code.k()) {
            return Optional.empty();
        }
        return senders.equals(key.helpers())
                ? Optional.of(key)
                : trim(code, new PlanKey(key.lost(), senders, key.model(), key.strategy()));
    }
}
