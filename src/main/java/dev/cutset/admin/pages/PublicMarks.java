package dev.cutset.admin.pages;

import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.AccessRequest;
import dev.cutset.access.BucketPermissions;
import dev.cutset.access.Identity;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Tells a template, which finds it as {@code marks}, what it must mark as public. */
@Component
record PublicMarks(AccessEvaluator evaluator) {
    private static final RequestFacts OVER_TLS = RequestFacts.of(Map.of("aws:SecureTransport", List.of("true")));

    public boolean isPublic(Bucket bucket) {
        return BucketPermissions.isPublic(bucket);
    }

    /** Whether it can be downloaded with no keys, be it by the bucket's policy or by its own ACL. */
    public boolean isPublic(Bucket bucket, StoredObject current) {
        var download = new AccessRequest(
                "s3:GetObject", bucket.name(), bucket, current.key(), () -> Optional.of(current.metadata()), OVER_TLS);
        return !current.isMarker()
                && evaluator.decide(Identity.ANONYMOUS, download).allowed();
    }
}
