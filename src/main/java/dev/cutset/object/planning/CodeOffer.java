package dev.cutset.object.planning;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.family.Rules;
import java.util.EnumSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The nearest choice to a request that cannot be met. It keeps each field that it can, in the order of {@link CodeField},
 * so the wishes come before the numbers.
 *
 * @param request names the code in full, with the wishes that it meets; the planner accepts it as it is
 * @param givenUp the fields that were given, and have another value or none in {@code request}
 */
public record CodeOffer(CodeSpec spec, CodeRequest request, List<CodeField> givenUp) {
    /** The fleet has at least two backends, so that some code fits it. */
    static CodeOffer nearestTo(CodeRequest asked, BackendFleet fleet) {
        CodeRequest kept = mostOf(shrunkToFit(asked, fleet.backends()), fleet);
        CodeSpec spec = CodePlanner.best(kept, fleet).orElseThrow();
        if (kept.failures() == null && asked.failures() != null && asked.failures() > 1) {
            spec = withMostFailures(kept, asked.failures(), fleet).orElse(spec);
        }
        Double overhead = asked.maxOverhead();
        if (kept.maxOverhead() == null && overhead != null && overhead > 1) {
            spec = CodePlanner.best(kept.withMaxOverhead(CodeRequest.LEAST_OVERHEAD), fleet)
                    .filter(_ -> Objects.equals(kept.failures(), asked.failures()))
                    .orElse(spec);
        }
        CodeRequest offered = withWishesMetBy(spec, asked, kept);
        return new CodeOffer(
                spec,
                offered,
                Stream.of(CodeField.values())
                        .filter(field -> isGivenUp(field, asked, offered))
                        .toList());
    }

    /** A field that does not fit at first may do so beside a later one, so this goes round until nothing is added. */
    private static CodeRequest mostOf(CodeRequest request, BackendFleet fleet) {
        Set<CodeField> kept = EnumSet.noneOf(CodeField.class);
        int before;
        do {
            before = kept.size();
            for (CodeField field : CodeField.values()) {
                if (!field.textIn(request).isEmpty()
                        && kept.add(field)
                        && CodePlanner.best(request.keeping(kept), fleet).isEmpty()) {
                    kept.remove(field);
                }
            }
        } while (kept.size() > before);
        return request.keeping(kept);
    }

    private static Optional<CodeSpec> withMostFailures(CodeRequest kept, int wanted, BackendFleet fleet) {
        Optional<CodeSpec> found = Optional.empty();
        for (int least = 1, most = Math.min(wanted, fleet.backends()); least <= most; ) {
            int failures = (least + most) / 2;
            Optional<CodeSpec> code =
                    CodePlanner.best(kept.withWishes(failures, kept.maxOverhead(), kept.objectBytes()), fleet);
            if (code.isPresent()) {
                found = code;
                least = failures + 1;
            } else {
                most = failures - 1;
            }
        }
        return found;
    }

    /** A wish that was given up becomes what the code does offer. */
    private static CodeRequest withWishesMetBy(CodeSpec spec, CodeRequest asked, CodeRequest kept) {
        Integer failures = kept.failures();
        if (failures == null && asked.failures() != null) {
            failures = spec.n() - spec.k();
        }
        Double overhead = kept.maxOverhead();
        if (overhead == null && asked.maxOverhead() != null) {
            overhead = CodePlanner.overheadInHundredths(spec.n(), spec.k()) / 100.0;
        }
        return CodeRequest.exactly(spec, kept.model()).withWishes(failures, overhead, kept.objectBytes());
    }

    private static boolean isGivenUp(CodeField field, CodeRequest asked, CodeRequest offered) {
        if (field == CodeField.ONLY && asked.only() != null && offered.only() != null) {
            return !asked.only().stream().sorted().toList().equals(offered.only());
        }
        return !field.textIn(asked).isEmpty() && !field.textIn(asked).equals(field.textIn(offered));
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

    String sentences() {
        String changes = givenUp.stream()
                .map(field -> "“" + field.label() + "”, which "
                        + (field.textIn(request).isEmpty() ? "is left empty" : "becomes " + field.textIn(request)))
                .collect(Collectors.joining("; "));
        return "The nearest choice that works is " + ChoiceReason.describe(spec) + "."
                + (givenUp.isEmpty() ? "" : " It gives up " + changes + ".");
    }
}
