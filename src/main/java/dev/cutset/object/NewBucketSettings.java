package dev.cutset.object;

import dev.cutset.object.planning.CodeRequest;
import dev.cutset.object.planning.StatedCode;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * What the settings say of new buckets.
 *
 * @param defaultCode for those that are given none
 * @param create the names of those to create at the start
 */
@ConfigurationProperties("cutset.buckets")
record NewBucketSettings(
        @DefaultValue StatedCode defaultCode, @DefaultValue List<String> create) {
    /** A setting without a value is bound as empty text or an empty list, and is left to the planner. */
    CodeRequest codeRequest() {
        CodeRequest stated = defaultCode.toRequest();
        String family = stated.family() == null || stated.family().isBlank() ? null : stated.family();
        return CodeRequest.of(family, stated.n(), stated.k(), stated.d(), stated.h())
                .withOptions(unlessEmpty(stated.also()), stated.fold(), unlessEmpty(stated.only()), stated.model())
                .withWishes(stated.failures(), stated.maxOverhead(), stated.objectBytes());
    }

    private static <T> @Nullable List<T> unlessEmpty(@Nullable List<T> list) {
        return list == null || list.isEmpty() ? null : list;
    }
}
