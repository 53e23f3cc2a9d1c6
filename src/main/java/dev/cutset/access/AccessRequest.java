package dev.cutset.access;

import dev.cutset.access.policy.RequestFacts;
import dev.cutset.catalog.entry.Bucket;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One thing that somebody wants to do.
 *
 * @param action as a policy spells it, such as {@code s3:GetObject}
 * @param bucketName empty for an action on the service
 * @param bucket null if there is none of that name
 * @param key empty for an action on the bucket
 * @param objectMetadata empty if the key holds nothing. It is asked for only if the decision turns on an ACL or a tag
 * @param facts those of the request itself; the evaluator adds the sender's, the time and the object's tags
 */
public record AccessRequest(
        String action,
        String bucketName,
        @Nullable Bucket bucket,
        String key,
        Supplier<Optional<Map<String, String>>> objectMetadata,
        RequestFacts facts) {
    /** Its ARN, without the start that all have. */
    public String resource() {
        if (bucketName.isEmpty()) {
            return "*";
        }
        return key.isEmpty() ? bucketName : bucketName + "/" + key;
    }
}
