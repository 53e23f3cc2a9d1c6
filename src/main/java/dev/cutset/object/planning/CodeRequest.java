package dev.cutset.object.planning;

import dev.cutset.coding.CodeSpec;
import dev.cutset.coding.Promise;
import dev.cutset.coding.RepairModel;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What an administrator asks of a bucket's code. The planner keeps whatever is given, and chooses the rest.
 *
 * @param failures how many backends the bucket must be able to lose
 * @param maxOverhead the most bytes to store for each byte of data: 1.5 allows (6, 4); or {@link #LEAST_OVERHEAD}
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

    /** As the most overhead, asks for the least that the other fields and the backends allow. */
    public static final double LEAST_OVERHEAD = Double.NEGATIVE_INFINITY;

    /** Asks for exactly this code. */
    public static CodeRequest exactly(CodeSpec code, @Nullable RepairModel model) {
        return of(code.family(), code.n(), code.k(), code.d(), code.h())
                .withOptions(code.also(), code.fold(), code.only(), model);
    }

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

    /** With these fields as they are, and the others left open. */
    CodeRequest keeping(Set<CodeField> kept) {
        return new CodeRequest(
                kept.contains(CodeField.FAMILY) ? family : null,
                kept.contains(CodeField.N) ? n : null,
                kept.contains(CodeField.K) ? k : null,
                kept.contains(CodeField.D) ? d : null,
                kept.contains(CodeField.H) ? h : null,
                kept.contains(CodeField.ALSO) ? also : null,
                kept.contains(CodeField.FOLD) ? fold : null,
                kept.contains(CodeField.ONLY) ? only : null,
                kept.contains(CodeField.MODEL) ? model : null,
                kept.contains(CodeField.FAILURES) ? failures : null,
                kept.contains(CodeField.MAX_OVERHEAD) ? maxOverhead : null,
                kept.contains(CodeField.OBJECT_BYTES) ? objectBytes : null);
    }

    CodeRequest withMaxOverhead(@Nullable Double most) {
        return withWishes(failures, most, objectBytes);
    }

    boolean wantsLeastOverhead() {
        return maxOverhead != null && maxOverhead == LEAST_OVERHEAD;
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
