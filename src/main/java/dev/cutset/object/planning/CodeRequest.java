package dev.cutset.object.planning;

import dev.cutset.coding.Promise;
import dev.cutset.coding.RepairModel;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What an administrator asks of a bucket's code. The planner keeps whatever is given, and chooses the rest.
 *
 * @param failures how many backends the bucket must be able to lose
 * @param maxOverhead the most bytes to store for each byte of data: 1.5 allows (6, 4)
 * @param objectBytes the size of a typical object, which should be large enough to gain from the code
 */
public record CodeRequest(
        @Nullable String family,
        @Nullable Integer n,
        @Nullable Integer k,
        @Nullable Integer d,
        @Nullable Integer h,
        @Nullable List<Promise> also,
        @Nullable Integer fold,
        @Nullable List<Integer> only,
        @Nullable RepairModel model,
        @Nullable Integer failures,
        @Nullable Double maxOverhead,
        @Nullable Long objectBytes) {
    /** Leaves everything to the planner. */
    public static final CodeRequest ANY = of(null, null, null, null, null);

    public static CodeRequest of(
            @Nullable String family,
            @Nullable Integer n,
            @Nullable Integer k,
            @Nullable Integer d,
            @Nullable Integer h) {
        return new CodeRequest(family, n, k, d, h, null, null, null, null, null, null, null);
    }

    public CodeRequest withOptions(
            @Nullable List<Promise> also,
            @Nullable Integer fold,
            @Nullable List<Integer> only,
            @Nullable RepairModel model) {
        return new CodeRequest(family, n, k, d, h, also, fold, only, model, failures, maxOverhead, objectBytes);
    }

    public CodeRequest withWishes(
            @Nullable Integer failures, @Nullable Double maxOverhead, @Nullable Long objectBytes) {
        return new CodeRequest(family, n, k, d, h, also, fold, only, model, failures, maxOverhead, objectBytes);
    }

    CodeRequest withCode(
            @Nullable String family,
            @Nullable Integer n,
            @Nullable Integer k,
            @Nullable Integer d,
            @Nullable Integer h) {
        return new CodeRequest(family, n, k, d, h, also, fold, only, model, failures, maxOverhead, objectBytes);
    }
}
