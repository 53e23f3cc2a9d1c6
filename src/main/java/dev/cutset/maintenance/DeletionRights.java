package dev.cutset.maintenance;

import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.AccessRequest;
import dev.cutset.access.Credentials;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.springframework.stereotype.Component;

/** Holds a bulk deletion to what its sender may delete over S3. It asks afresh at each step, so a right that is withdrawn counts. */
@Component
record DeletionRights(AccessKeys keys, AccessEvaluator evaluator, Buckets buckets) {
    Predicate<StoredObject> toDelete(String name, DeletionScope scope) {
        DeletionSender sender = scope.sender();
        if (sender == null) {
            return _ -> true;
        }
        Bucket bucket = buckets.require(name);
        boolean namesVersions = scope.forGood() && BucketVersioning.of(bucket).isVersioned();
        Optional<Credentials> valid =
                keys.find(sender.accessKey()).filter(found -> found.user().equals(sender.user()));
        return version -> valid.isPresent()
                && evaluator
                        .decide(valid.get().identity(), request(bucket, version, sender, namesVersions))
                        .allowed();
    }

    private static AccessRequest request(Bucket bucket, StoredObject version, DeletionSender sender, boolean named) {
        Map<String, List<String>> facts = new HashMap<>(sender.connection());
        if (named) {
            facts.put("s3:VersionId", List.of(version.versionId().toString()));
        }
        return new AccessRequest(
                named ? "s3:DeleteObjectVersion" : "s3:DeleteObject",
                bucket.name(),
                bucket,
                version.key(),
                () -> Optional.of(version.metadata()),
                RequestFacts.of(facts));
    }
}
