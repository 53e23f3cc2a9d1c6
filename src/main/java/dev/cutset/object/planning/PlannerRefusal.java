package dev.cutset.object.planning;

import static java.util.Objects.requireNonNullElse;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.object.planning.CodeShapes.CodeShape;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Explains a request that no code satisfies: the rules that it breaks, and the nearest choice that works. */
final class PlannerRefusal {
    private PlannerRefusal() {}

    static InvalidCodeException of(CodeRequest request, BackendFleet fleet) {
        if (fleet.backends() < 2) {
            return new InvalidCodeException("A code needs at least 2 backends, but there are " + fleet.backends()
                    + ". Add backends; 7 hold the default code and a spare.");
        }
        return of(String.join("; and ", brokenRules(request, fleet)), request, fleet);
    }

    static InvalidCodeException of(String rule, CodeRequest request, BackendFleet fleet) {
        return new InvalidCodeException("No code fits: " + rule + ". "
                + CodeOffer.nearestTo(request, fleet).sentences());
    }

    private static List<String> brokenRules(CodeRequest request, BackendFleet fleet) {
        if (request.wantsLeastOverhead()) {
            return brokenRules(request.withMaxOverhead(null), fleet);
        }
        CodeSearch search = new CodeSearch(request);
        Optional<String> wish = search.wishRefusal();
        if (wish.isPresent()) {
            return List.of(wish.get());
        }
        Double overhead = request.maxOverhead();
        Optional<CodeSpec> leanest = overhead == null
                ? Optional.empty()
                : CodePlanner.best(request.withMaxOverhead(CodeRequest.LEAST_OVERHEAD), fleet);
        if (leanest.isPresent()) {
            return List.of(tooMuchOverhead(request, leanest.get(), fleet));
        }
        CodeShape layout = likeliestLayout(request, fleet, search.h());
        List<String> rules = new ArrayList<>();
        if (layout.n() > fleet.backends()) {
            rules.add("n must be at most the number of backends, " + fleet.backends()
                    + (request.n() == null ? ", but the other parameters need " : ", but is ") + layout.n());
        }
        search.refusal(layout).ifPresent(rules::add);
        Integer failures = request.failures();
        if (rules.isEmpty() && failures != null && layout.r() < failures) {
            rules.add("surviving " + failures + " failures takes n - k of at least that, but it is " + layout.r());
        }
        return rules.isEmpty() ? List.of("these parameters fit no layout on " + fleet.backends() + " backends") : rules;
    }

    /** The least is rounded up, so that it is accepted when it is typed in. */
    private static String tooMuchOverhead(CodeRequest request, CodeSpec leanest, BackendFleet fleet) {
        return String.format(
                Locale.ROOT,
                "the overhead n/k must be at most %s, but the least that the rest allows on %d backends, %d/%d"
                        + " rounded up, is %.2f",
                request.maxOverhead(),
                fleet.backends(),
                leanest.n(),
                leanest.k(),
                CodePlanner.overheadInHundredths(leanest.n(), leanest.k()) / 100.0);
    }

    /** The layout that the request most plausibly means, whether or not it is valid. */
    private static CodeShape likeliestLayout(CodeRequest request, BackendFleet fleet, int h) {
        Integer k = request.k();
        Integer d = request.d();
        long r = Math.max(Math.max(1, h), requireNonNullElse(request.failures(), 1));
        long wantedR = request.maxOverhead() == null && request.failures() == null ? r + 1 : r;
        long fewest = Math.max(requireNonNullElse(k, 1) + r, d == null ? 0 : (long) d + h);
        long usual = k == null ? fleet.backends() : Math.min(fleet.backends(), k + wantedR);
        int n = requireNonNullElse(request.n(), Math.clamp(Math.max(fewest, usual), 2, Integer.MAX_VALUE));
        long mostK = Math.min(n - wantedR, requireNonNullElse(d, n));
        return new CodeShape(n, requireNonNullElse(k, Math.clamp(mostK, 1, Integer.MAX_VALUE)));
    }
}
