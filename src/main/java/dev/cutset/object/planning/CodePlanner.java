package dev.cutset.object.planning;

import static dev.cutset.coding.CodeSpec.REED_SOLOMON;

import dev.cutset.coding.Bound;
import dev.cutset.coding.Code;
import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.Forecast;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.coding.RepairModel;
import dev.cutset.coding.family.Family;
import dev.cutset.coding.family.Rules;
import dev.cutset.object.planning.CodeShapes.CodeShape;
import dev.cutset.object.planning.FamilyComparison.Costs;
import dev.cutset.shard.Geometry;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Chooses a bucket's code, and compares the families. It compiles nothing, so every answer is quick. */
public final class CodePlanner {
    private static final int DEFAULT_N = 6;
    private static final int DEFAULT_K = 4;

    /** For questions that are about codes rather than about the backends at hand. */
    private static final BackendFleet AMPLE = BackendFleet.of(
            IntStream.range(0, Rules.MAX_SHARDS).mapToObj(String::valueOf).toList());

    private CodePlanner() {}

    /**
     * Fills in whatever the request leaves open.
     *
     * @param zones the zone of each backend that can take shards
     * @throws InvalidCodeException naming the broken rule, and the nearest choice that works
     */
    public static CodeChoice choose(CodeRequest request, List<String> zones) {
        BackendFleet fleet = BackendFleet.of(zones);
        Code code = Code.of(best(request, fleet).orElseThrow(() -> PlannerRefusal.of(request, fleet)));
        return new CodeChoice(code.spec(), request.model(), code.l(), ChoiceReason.of(code, request, fleet));
    }

    /** What the refusal of this request offers in its place; empty if it is not refused, or no code fits at all. */
    public static Optional<CodeOffer> offer(CodeRequest request, List<String> zones) {
        BackendFleet fleet = BackendFleet.of(zones);
        return fleet.backends() < 2 || best(request, fleet).isPresent()
                ? Optional.empty()
                : Optional.of(CodeOffer.nearestTo(request, fleet));
    }

    /** The choice if there were backends enough. */
    public static Optional<CodeSpec> chooseForAnyFleet(CodeRequest request) {
        return best(request, AMPLE);
    }

    static Optional<CodeSpec> best(CodeRequest request, BackendFleet fleet) {
        if (request.wantsLeastOverhead()) {
            return leanest(request, fleet);
        }
        boolean isDefault = request.equals(CodeRequest.ANY) && fleet.backends() >= DEFAULT_N;
        return new CodeSearch(isDefault ? CodeRequest.of(null, DEFAULT_N, DEFAULT_K, null, null) : request).best(fleet);
    }

    /** Halves the range of overheads, in hundredths, until no lower one has a code. */
    private static Optional<CodeSpec> leanest(CodeRequest request, BackendFleet fleet) {
        Optional<CodeSpec> found = best(request.withMaxOverhead(null), fleet);
        int tooLow = 100;
        while (found.isPresent()) {
            int enough = overheadInHundredths(found.get().n(), found.get().k());
            if (enough - tooLow <= 1) {
                break;
            }
            int between = (tooLow + enough) / 2;
            Optional<CodeSpec> leaner = best(request.withMaxOverhead(between / 100.0), fleet);
            if (leaner.isPresent()) {
                found = leaner;
            } else {
                tooLow = between;
            }
        }
        return found;
    }

    /** Rounded up. */
    static int overheadInHundredths(int n, int k) {
        return Math.ceilDiv(100 * n, k);
    }

    /**
     * Every family, in the planner's order of preference, with its costs or why it cannot serve. Without d each family
     * takes its best; without h that is 1, or 2 for the cooperative families. Reed-Solomon always has d = k.
     *
     * @throws InvalidCodeException if the parameters break a rule that holds for all families
     */
    public static List<FamilyComparison> compare(int n, int k, @Nullable Integer d, @Nullable Integer h) {
        try {
            Rules.checkShape(CodeSpec.of(REED_SOLOMON, n, k, d == null ? k : d, h == null ? 1 : h));
        } catch (InvalidCodeException e) {
            throw PlannerRefusal.of(e.rule(), CodeRequest.of(null, n, k, d, h), AMPLE);
        }
        return Family.all().stream()
                .map(Family::name)
                .map(family -> compare(family, new CodeShape(n, k), family.equals(REED_SOLOMON) ? null : d, h))
                .toList();
    }

    private static FamilyComparison compare(String family, CodeShape layout, @Nullable Integer d, @Nullable Integer h) {
        CodeSearch search = new CodeSearch(CodeRequest.of(family, layout.n(), layout.k(), d, h));
        return search.best(layout)
                .map(spec -> new FamilyComparison(family, costs(spec), null))
                .orElseGet(() -> new FamilyComparison(
                        family, null, search.refusal(layout).orElseThrow()));
    }

    public static Costs costs(CodeSpec spec) {
        Code code = Code.of(spec);
        Forecast forecast = code.forecast();
        List<Double> bounds = IntStream.rangeClosed(1, spec.n() - spec.k())
                .mapToObj(h ->
                        new Bound(RepairModel.CENTRALIZED, spec.k(), h, Math.min(spec.d(), spec.n() - h), 0).shards())
                .toList();
        return new Costs(
                spec,
                code.l(),
                (double) spec.n() / spec.k(),
                forecast.movedShards(),
                bounds,
                IntStream.rangeClosed(1, spec.n() - spec.k())
                        .mapToObj(h -> new Bound(RepairModel.CENTRALIZED, spec.k(), h, spec.n() - h, 0).shards())
                        .toList(),
                forecast.readShards(),
                forecast.encodingOperations(),
                Geometry.smallestCodedBytes(spec));
    }
}
