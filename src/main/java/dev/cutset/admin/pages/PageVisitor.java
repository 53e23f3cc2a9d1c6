package dev.cutset.admin.pages;

import dev.cutset.access.AccessDecision;
import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.AccessRequest;
import dev.cutset.access.AdminRole;
import dev.cutset.access.Credentials;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.maintenance.BulkDeletion;
import dev.cutset.maintenance.DeletionSender;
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
 * @param lookedUp the buckets that this request has read, since a list asks about each of its rows
 */
record PageVisitor(
        Credentials credentials,
        Map<String, List<String>> connection,
        AccessEvaluator evaluator,
        Buckets buckets,
        Catalog catalog,
        Map<String, Optional<Bucket>> lookedUp) {

    PageVisitor(
            Credentials credentials,
            Map<String, List<String>> connection,
            AccessEvaluator evaluator,
            Buckets buckets,
            Catalog catalog) {
        this(credentials, connection, evaluator, buckets, catalog, new HashMap<>());
    }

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
        return allows(requestFor(action, bucket, "", Optional::empty, Map.of()));
    }

    /** For an action on what a key holds, or on one version of it, whose actions have names of their own. */
    public boolean may(String action, String bucket, String key, @Nullable VersionId version) {
        return allows(requestFor(action, bucket, key, version));
    }

    /** For an object that has been read already, which the key may no longer hold. */
    private boolean may(String action, StoredObject object, @Nullable VersionId named) {
        return named == null ? allows(action, object, Map.of()) : allows(action + "Version", object, factsOf(named));
    }

    boolean maySeeTags(StoredObject object, @Nullable VersionId named) {
        return named == null
                ? allows("s3:GetObjectTagging", object, Map.of())
                : allows("s3:GetObjectVersionTagging", object, factsOf(named));
    }

    /** For s3:GetObjectRetention and s3:GetObjectLegalHold, which have no other name for a version. */
    boolean maySeeLock(String action, StoredObject version) {
        return allows(action, version, factsOf(version.versionId()));
    }

    /** The role that sees everything is not given objects' bytes. */
    public boolean mayDownload(String bucket, String key, @Nullable VersionId version) {
        return credentials.role() != AdminRole.READ_ONLY && may("s3:GetObject", bucket, key, version);
    }

    /** What the S3 port would answer to the visitor's keys. A role counts for nothing there. */
    AccessDecision decisionOverS3(String action, String bucket, String key, @Nullable VersionId version) {
        return evaluator.decide(credentials.identity(), requestFor(action, bucket, key, version));
    }

    /** The visitor's name, if only the bucket lets it write this key, so that it will own the object. */
    @Nullable
    String guestFor(String bucket, String key) {
        return !hasRole() && decisionOverS3("s3:PutObject", bucket, key, null).admitsAsGuest()
                ? credentials.user()
                : null;
    }

    @Nullable
    DeletionSender asSender() {
        return isAdministrator() ? null : new DeletionSender(credentials.user(), credentials.accessKey(), connection);
    }

    /** A deletion names folders, so it is shown only to whoever began it or is in charge of the bucket. */
    public boolean oversees(BulkDeletion deletion, String bucket) {
        DeletionSender sender = deletion.scope().sender();
        return hasRole()
                || (sender != null && sender.user().equals(credentials.user()))
                || may("s3:DeleteBucket", bucket);
    }

    void requireListing(String action, String bucket, String prefix, boolean foldersBelowToo) {
        if (!mayList(action, bucket, prefix, foldersBelowToo)) {
            throw refusal(action, bucket + "/" + prefix);
        }
    }

    /** The action is s3:ListBucket or s3:ListBucketVersions. */
    boolean mayList(String action, String bucket, String prefix, boolean foldersBelowToo) {
        return allows(requestFor(
                action,
                bucket,
                "",
                Optional::empty,
                Map.of("s3:prefix", List.of(prefix), "s3:delimiter", foldersBelowToo ? List.of() : List.of("/"))));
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

    void require(String action, StoredObject object, @Nullable VersionId named) {
        if (!may(action, object, named)) {
            throw refusal(named == null ? action : action + "Version", object.bucket() + "/" + object.key());
        }
    }

    static ResponseStatusException refusal(String action, String resource) {
        return new ResponseStatusException(
                HttpStatus.FORBIDDEN, "Your keys may not do " + action + " on " + resource + ".");
    }

    private boolean allows(String action, StoredObject object, Map<String, List<String>> ofRequest) {
        return allows(requestFor(action, object.bucket(), object.key(), () -> Optional.of(object), ofRequest));
    }

    private static Map<String, List<String>> factsOf(VersionId version) {
        return Map.of("s3:VersionId", List.of(version.toString()));
    }

    private boolean allows(AccessRequest request) {
        return switch (credentials.role()) {
            case FULL -> true;
            // Which pages this role may open is settled before they are reached.
            case READ_ONLY ->
                request.action().startsWith("s3:Get") || request.action().startsWith("s3:List");
            case NONE -> evaluator.decide(credentials.identity(), request).allowed();
        };
    }

    private AccessRequest requestFor(String action, String bucket, String key, @Nullable VersionId version) {
        return version == null
                ? requestFor(action, bucket, key, () -> catalog.objects().find(bucket, key), Map.of())
                : requestFor(
                        action + "Version",
                        bucket,
                        key,
                        () -> catalog.versions().find(bucket, key, version),
                        factsOf(version));
    }

    private AccessRequest requestFor(
            String action,
            String bucket,
            String key,
            Supplier<Optional<StoredObject>> object,
            Map<String, List<String>> ofRequest) {
        Map<String, List<String>> facts = new HashMap<>(connection);
        facts.putAll(ofRequest);
        return new AccessRequest(
                action,
                bucket,
                lookedUp.computeIfAbsent(bucket, buckets::find).orElse(null),
                key,
                () -> object.get().map(StoredObject::metadata),
                RequestFacts.of(facts));
    }
}
