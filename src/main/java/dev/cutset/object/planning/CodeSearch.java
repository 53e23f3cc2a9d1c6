package dev.cutset.object.planning;

import static dev.cutset.coding.CodeSpec.REED_SOLOMON;
import static java.util.Objects.requireNonNullElse;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.coding.RepairModel;
import dev.cutset.coding.family.Construction;
import dev.cutset.coding.family.Family;
import dev.cutset.object.planning.CodeShapes.CodeShape;
import dev.cutset.shard.Geometry;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Looks for the best code that keeps everything that a request gives. */
final class CodeSearch {
    /** Up to here a program compiles at once, and a stripe of 1 MiB shards still has sub-chunks of 1 KiB. */
    private static final int COMFORTABLE_L = 1024;

    /** No family repairs from more than about k + 7 helpers within the limits, so no larger d is tried unasked. */
    private static final int MOST_EXTRA_HELPERS = 7;

    /** Together with the two limits above, this bounds the time of a search. */
    private static final int MOST_LAYOUTS = 256;

    private final CodeRequest request;
    private final int h;
    private @Nullable String lastRefusal;

    CodeSearch(CodeRequest request) {
        this.request = request;
        h = losses(request);
    }

    private static int losses(CodeRequest request) {
        Integer h = request.h();
        List<Integer> only = request.only();
        String family = request.family();
        if (h != null) {
            return h;
        }
        if (only != null && !only.isEmpty()) {
            return only.size();
        }
        boolean cooperative = family == null
                ? request.model() == RepairModel.COOPERATIVE
                : Family.offers(family, Family.Feature.COOPERATION);
        Integer n = request.n();
        Integer least = request.d() != null ? request.d() : request.k();
        return cooperative && (n == null || least == null || (long) n - least >= 2) ? 2 : 1;
    }

    int h() {
        return h;
    }

    Optional<CodeSpec> best(BackendFleet fleet) {
        if (wishRefusal().isPresent() || h < 1 || h >= fleet.backends()) {
            return Optional.empty();
        }
        return new CodeShapes(request, fleet, h)
                .bestFirst().stream()
                        .limit(MOST_LAYOUTS)
                        .flatMap(layout -> best(layout).stream())
                        .findFirst();
    }

    Optional<CodeSpec> best(CodeShape layout) {
        String named = request.family();
        if (named != null) {
            return best(named, layout, named.equals(REED_SOLOMON) || layout.r() == h);
        }
        boolean savesNothing = layout.r() == h || Integer.valueOf(layout.k()).equals(request.d());
        Optional<CodeSpec> plain = best(REED_SOLOMON, layout, true);
        if (savesNothing && plain.isPresent()) {
            return plain;
        }
        String firstRefusal = null;
        for (Family family : Family.all()) {
            if (!family.name().equals(REED_SOLOMON) && suits(family, layout)) {
                Optional<CodeSpec> found = best(family.name(), layout, savesNothing);
                if (found.isPresent() && (plain.isEmpty() || suitsTypicalObject(found.get()))) {
                    return found;
                }
                firstRefusal = firstRefusal == null ? lastRefusal : firstRefusal;
            }
        }
        lastRefusal = firstRefusal == null ? lastRefusal : firstRefusal;
        return plain;
    }

    /** The largest d whose l is comfortable, or else the smallest d that saves anything. */
    private Optional<CodeSpec> best(String family, CodeShape layout, boolean fromKHelpers) {
        Integer given = request.d();
        int least = layout.k() + (fromKHelpers ? 0 : 1);
        int most = fromKHelpers ? least : Math.max(least, Math.min(layout.n() - h, layout.k() + MOST_EXTRA_HELPERS));
        if (given != null) {
            least = given;
            most = given;
        } else if (Family.offers(family, Family.Feature.ALL_SURVIVORS_HELP)) {
            least = layout.n() - 1;
            most = least;
        }
        CodeSpec smallest = null;
        for (long d = most; d >= least; d--) {
            CodeSpec spec = spec(family, layout, (int) d);
            try {
                if (check(spec).l() <= COMFORTABLE_L && suitsTypicalObject(spec)) {
                    return Optional.of(spec);
                }
                smallest = spec;
            } catch (InvalidCodeException e) {
                lastRefusal = e.rule();
            }
        }
        return Optional.ofNullable(smallest);
    }

    private boolean suits(Family family, CodeShape layout) {
        return family.takes(spec(family.name(), layout, layout.k()))
                && (request.model() != RepairModel.COOPERATIVE || family.has(Family.Feature.COOPERATION));
    }

    private Construction check(CodeSpec spec) {
        Construction code = Family.construct(spec);
        if (request.model() == RepairModel.COOPERATIVE) {
            Family.named(spec.family()).require(Family.Feature.COOPERATION);
        }
        return code;
    }

    private CodeSpec spec(String family, CodeShape layout, int d) {
        return new CodeSpec(
                family,
                layout.n(),
                layout.k(),
                d,
                h,
                requireNonNullElse(request.also(), List.of()),
                request.fold(),
                requireNonNullElse(request.only(), List.of()));
    }

    private boolean suitsTypicalObject(CodeSpec spec) {
        Long objectBytes = request.objectBytes();
        return objectBytes == null || objectBytes >= Geometry.smallestCodedBytes(spec);
    }

    /** The rule that a code of this layout breaks, if any. */
    Optional<String> refusal(CodeShape layout) {
        return best(layout).isPresent() ? Optional.empty() : Optional.ofNullable(lastRefusal);
    }

    /** The rule that a wish breaks whatever the code, if any. */
    Optional<String> wishRefusal() {
        int failures = requireNonNullElse(request.failures(), 1);
        double overhead = requireNonNullElse(request.maxOverhead(), 2.0);
        long objectBytes = requireNonNullElse(request.objectBytes(), 0L);
        if (failures < 1) {
            return Optional.of("the failures to survive must be at least 1, but are " + failures);
        }
        if (Double.isNaN(overhead) || overhead <= 1) {
            return Optional.of(
                    "the most overhead is bytes stored for a byte of data, such as 1.5, so it must be above 1,"
                            + " but is " + overhead);
        }
        return objectBytes < 0 ? Optional.of("the typical object size must not be negative") : Optional.empty();
    }
}
