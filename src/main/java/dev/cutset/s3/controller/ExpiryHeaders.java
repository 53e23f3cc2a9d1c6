package dev.cutset.s3.controller;

import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.lifecycle.Lifecycles;
import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Dates;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The headers that say when a lifecycle rule will end an object or an upload. There are none where no rule will. */
@Component
record ExpiryHeaders(Lifecycles lifecycles) {
    Map<String, String> of(StoredObject written) {
        return of(written, null);
    }

    /** A version that was asked for by its id may not be the current one, and then has no such header. */
    Map<String, String> of(StoredObject object, @Nullable VersionId asked) {
        return lifecycles
                .expiryOf(object)
                .filter(_ -> asked == null || lifecycles.isCurrent(object))
                .map(expiry -> Map.of(
                        "x-amz-expiration",
                        "expiry-date=\"" + S3Dates.http(expiry.due()) + "\", rule-id=\""
                                + PercentCoding.encode(expiry.ruleId()) + "\""))
                .orElse(Map.of());
    }

    Map<String, String> of(Upload upload) {
        return lifecycles
                .abortOf(upload)
                .map(abort -> Map.of(
                        "x-amz-abort-date", S3Dates.http(abort.due()),
                        "x-amz-abort-rule-id", fitForAHeader(abort.ruleId())))
                .orElse(Map.of());
    }

    private static String fitForAHeader(String id) {
        return id.chars().allMatch(c -> c >= ' ' && c <= '~') ? id : PercentCoding.encode(id);
    }
}
