package dev.cutset.object.planning;

import static java.util.Objects.requireNonNullElse;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.coding.family.Rules;
import dev.cutset.object.planning.CodeShapes.CodeShape;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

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
        return new InvalidCodeException("No such code: " + rule + ". The nearest choice that works is "
                + describe(nearest(request, fleet)) + ".");
    }

    private static List<String> brokenRules(CodeRequest request, BackendFleet fleet) {
        CodeSearch search = new CodeSearch(request);
        Optional<String> wish = search.wishRefusal();
        if (wish.isPresent()) {
            return List.of(wish.get());
        }
        CodeShape layout = likeliestLayout(request, fleet, search.h());
        List<String> rules = new ArrayList<>();
        if (layout.n() > fleet.backends()) {
            rules.add("n must be at most the number of backends, " + fleet.backends()
                    + (request.n() == null ? ", but the other parameters need " : ", but is ") + layout.n());
        }
        search.refusal(layout).ifPresent(rules::add);
        Integer failures = request.failures();
        Double overhead = request.maxOverhead();
        if (rules.isEmpty() && failures != null && layout.r() < failures) {
            rules.add("surviving " + failures + " failures takes n - k of at least that, but it is " + layout.r());
        }
        if (rules.isEmpty() && overhead != null && (double) layout.n() / layout.k() > overhead) {
            rules.add(String.format(
                    Locale.ROOT,
                    "the overhead n/k must be at most %s, but the least that the rest allows on %d backends is %.2f",
                    overhead,
                    fleet.backends(),
                    (double) layout.n() / layout.k()));
        }
        return rules.isEmpty() ? List.of("these parameters fit no layout on " + fleet.backends() + " backends") : rules;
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

    /** Gives up as little of the request as it can, the least important parts first. */
    private static CodeSpec nearest(CodeRequest asked, BackendFleet fleet) {
        CodeRequest request = shrunkToFit(asked, fleet.backends());
        CodeRequest wishless = request.withWishes(null, null, null);
        Stream<CodeRequest> relaxed = Stream.of(
                        Stream.of(request, request.withWishes(request.failures(), null, null)),
                        relaxations(wishless),
                        relaxations(wishless.withOptions(null, null, null, null)))
                .flatMap(requests -> requests);
        return relaxed.distinct()
                .flatMap(candidate -> CodePlanner.best(candidate, fleet).stream())
                .findFirst()
                .orElseThrow();
    }

    private static Stream<CodeRequest> relaxations(CodeRequest r) {
        return Stream.of(
                r,
                r.withCode(r.family(), r.n(), r.k(), null, r.h()),
                r.withCode(r.family(), r.n(), r.k(), r.d(), null),
                r.withCode(null, r.n(), r.k(), r.d(), r.h()),
                r.withCode(r.family(), r.n(), r.k(), null, null),
                r.withCode(r.family(), r.n(), null, null, r.h()),
                r.withCode(r.family(), null, null, null, r.h()),
                r.withCode(null, r.n(), r.k(), null, null),
                r.withCode(r.family(), null, null, null, null),
                r.withCode(null, null, null, null, null));
    }

    /** Scales n and k down together, so that the overhead stays about what was asked. */
    private static CodeRequest shrunkToFit(CodeRequest request, int backends) {
        Integer n = request.n();
        Integer k = request.k();
        int most = Math.min(backends, Rules.MAX_SHARDS);
        if (n == null || n <= most) {
            return request;
        }
        if (k == null || k < 1 || k >= n) {
            return request.withCode(request.family(), null, null, null, request.h());
        }
        if ((long) k * most < n) { // no layout has such an overhead, so n is the mistake
            return request.withCode(request.family(), null, k, null, request.h());
        }
        int scaled = Math.clamp(Math.round((double) k * most / n), 1, Math.max(1, most - 2));
        return request.withCode(request.family(), most, scaled, null, request.h());
    }

    static String describe(CodeSpec spec) {
        List<List<Integer>> also =
                spec.also().stream().map(p -> List.of(p.h(), p.d())).toList();
        return spec.family() + " with n = " + spec.n() + ", k = " + spec.k() + ", d = " + spec.d() + ", h = " + spec.h()
                + (also.isEmpty() ? "" : ", also = " + also)
                + (spec.fold() == null ? "" : ", fold = " + spec.fold())
                + (spec.only().isEmpty() ? "" : ", only = " + spec.only());
    }
}
