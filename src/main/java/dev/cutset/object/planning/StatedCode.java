package dev.cutset.object.planning;

import dev.cutset.coding.InvalidCodeException;
import dev.cutset.coding.Promise;
import dev.cutset.coding.RepairModel;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** A {@link CodeRequest} as it is written: in the body of {@code PUT /buckets/{name}}, or in the settings. */
public record StatedCode(
        @Nullable String family,
        @Nullable Integer n,
        @Nullable Integer k,
        @Nullable Integer d,
        @Nullable Integer h,
        @Nullable List<List<Integer>> also,
        @Nullable Integer fold,
        @Nullable List<Integer> only,
        @Nullable String model,
        @Nullable Integer failures,
        @Nullable Double maxOverhead,
        @Nullable Long objectBytes) {

    public CodeRequest toRequest() {
        return CodeRequest.of(family, n, k, d, h)
                .withOptions(
                        also == null
                                ? null
                                : also.stream().map(StatedCode::promise).toList(),
                        fold,
                        only,
                        model == null || model.isBlank() ? null : modelNamed(model.strip()))
                .withWishes(failures, maxOverhead, objectBytes);
    }

    private static Promise promise(List<Integer> pair) {
        if (pair.size() != 2) {
            throw new InvalidCodeException(
                    "also must be a list of pairs [h, d], such as [[2, 4]], but holds " + pair + ".");
        }
        return new Promise(pair.getFirst(), pair.getLast());
    }

    private static RepairModel modelNamed(String name) {
        try {
            return RepairModel.valueOf(name.toUpperCase(Locale.ROOT));
        } catch (IllegalArgumentException e) {
            throw new InvalidCodeException("model must be centralized or cooperative, but is \"" + name + "\".");
        }
    }
}
