package dev.cutset.admin.api;

import dev.cutset.admin.http.BadInputException;
import dev.cutset.admin.http.FormFields;
import dev.cutset.coding.Promise;
import dev.cutset.object.planning.CodeRequest;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The body of {@code PUT /buckets/{name}}. */
record CodeBody(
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

    CodeRequest toRequest() {
        return CodeRequest.of(family, n, k, d, h)
                .withOptions(
                        also == null
                                ? null
                                : also.stream().map(CodeBody::promise).toList(),
                        fold,
                        only,
                        model == null ? null : new FormFields(Map.of("model", model)).model())
                .withWishes(failures, maxOverhead, objectBytes);
    }

    private static Promise promise(List<Integer> pair) {
        if (pair.size() != 2) {
            throw new BadInputException(
                    "also must be a list of pairs [h, d], such as [[2, 4]], but holds " + pair + ".");
        }
        return new Promise(pair.getFirst(), pair.getLast());
    }
}
