package dev.cutset.admin.pages;

import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.AccessRequest;
import dev.cutset.access.AdminRole;
import dev.cutset.access.Credentials;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.Buckets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/**
 * Who is logged in, and what they may do. A role answers for itself. A user without one has the rights that its keys have
 * on the S3 port, by the same evaluator. A controller takes this as an argument, and a template finds it as
 * {@code visitor}.
 *
 * @param connection what conditions may ask of the browser's connection
 */
record PageVisitor(
        Credentials credentials,
        Map<String, List<String>> connection,
        AccessEvaluator evaluator,
        Buckets buckets,
        Catalog catalog) {

    public boolean hasRole() {
        return credentials.role() != AdminRole.NONE;
    }

    public boolean isAdministrator() {
        return credentials.role() == AdminRole.FULL;
    }

    boolean sees(Bucket bucket) {
        return hasRole() || evaluator.isListedFor(credentials.identity(), bucket);
    }

    /** For an action on a bucket. */
    public boolean may(String action, String bucket) {
        return allows(action, bucket, "", Optional::empty, Map.of());
    }

    /** For an action on what a key holds, or on one version of it, whose actions have names of their own. */
    public boolean may(String action, String bucket, String key, @Nullable VersionId version) {
        Supplier<Optional<StoredObject>> object = () -> version == null
                ? catalog.objects().find(bucket, key)
                : catalog.versions().find(bucket, key, version);
        return version == null
                ? allows(action, bucket, key, object, Map.of())
                : allows(action + "Version", bucket, key, object, Map.of("s3:VersionId", List.of(version.toString())));
    }

    /** The action is s3:ListBucket or s3:ListBucketVersions. */
    boolean mayList(String action, String bucket, String prefix, boolean foldersBelowToo) {
        return allows(
                action,
                bucket,
                "",
                Optional::empty,
                Map.of("s3:prefix", List.of(prefix), "s3:delimiter", foldersBelowToo ? List.of() : List.of("/")));
    }

    void require(String action, String bucket) {
        if (!may(action, bucket)) {
            throw refusal(action, bucket);
        }
    }

    void require(String action, String bucket, String key, @Nullable VersionId version) {
        if (!may(action, bucket, key, version)) {
            throw refusal(version == null ? action : action + "Version", bucket + "/" + key);
        }
    }

    static ResponseStatusException refusal(String action, String resource) {
        return new ResponseStatusException(
                HttpStatus.FORBIDDEN, "Your keys may not do " + action + " on " + resource + ".");
    }

    private boolean allows(
            String action,
            String bucket,
            String key,
            Supplier<Optional<StoredObject>> object,
            Map<String, List<String>> ofRequest) {
        return switch (credentials.role()) {
            case FULL -> true;
            // Which pages this role may open is settled before they are reached.
            case READ_ONLY -> action.startsWith("s3:Get") || action.startsWith("s3:List");
            case NONE -> {
                Map<String, List<String>> facts = new HashMap<>(connection);
                facts.putAll(ofRequest);
                var request = new AccessRequest(
                        action,
                        bucket,
                        buckets.find(bucket).orElse(null),
                        key,
                        () -> object.get().map(StoredObject::metadata),
                        RequestFacts.of(facts));
                yield evaluator.decide(credentials.identity(), request).allowed();
            }
        };
    }
}
