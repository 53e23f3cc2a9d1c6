package dev.cutset.s3.http;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.NO_SUCH_BUCKET;

import dev.cutset.access.AccessDecision;
import dev.cutset.access.AccessDecision.DecisionBasis;
import dev.cutset.access.AccessRequest;
import dev.cutset.access.BucketPermissions;
import dev.cutset.access.Identity;
import dev.cutset.access.Identity.IdentityKind;
import dev.cutset.access.ObjectPermissions;
import dev.cutset.access.RequestedAcl;
import dev.cutset.access.policy.ConditionKeys;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.BucketVersioning;
import dev.cutset.s3.operation.AclArguments;
import dev.cutset.s3.operation.ObjectTags;
import dev.cutset.s3.operation.S3Operation;
import dev.cutset.s3.operation.S3Operation.Copying;
import dev.cutset.s3.operation.S3Operation.RequiredAccess;
import dev.cutset.s3.wire.S3Exception;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What the sender of one request may do. The operation's needs are checked before any controller runs. A controller comes
 * back here for what only it can know: the keys in a body, the object that it has opened, and who will own what it writes.
 */
public final class RequestRights {
    private static final String BYPASS = "s3:BypassGovernanceRetention";
    private static final Set<StoreProblem> ABSENCES = Set.of(
            StoreProblem.NO_SUCH_BUCKET,
            StoreProblem.NO_SUCH_KEY,
            StoreProblem.NO_SUCH_VERSION,
            StoreProblem.VERSION_IS_MARKER);

    /** An allowance that rested on an object's ACL or tags, and so holds only for an object that has them. */
    private record ObjectAllowance(RequiredAccess need, RequestFacts facts, Optional<Map<String, String>> metadata) {}

    private final AccessGuard guard;
    private final S3Exchange exchange;
    private final Identity identity;
    private final Map<String, Optional<Bucket>> buckets = new HashMap<>(2);
    private final List<ObjectAllowance> restingOnObjects = new ArrayList<>();
    /** What allowed the operation's first need, which is the write where there is one. */
    private @Nullable AccessDecision admission;

    RequestRights(AccessGuard guard, S3Exchange exchange) {
        this.guard = guard;
        this.exchange = exchange;
        this.identity = exchange.credentials().identity();
    }

    public Identity identity() {
        return identity;
    }

    void requireOperation() {
        S3Operation operation = exchange.operation();
        switch (operation) {
            case S3Operation.ListBuckets _ -> requireListingOfBuckets();
            case S3Operation.DeleteObjects delete -> requireSomeDeletion(delete.bucket());
            default -> operation.needs().forEach(need -> require(need, versionOf(need)));
        }
        requireOwner("x-amz-expected-bucket-owner", exchange.request().bucket());
        if (operation instanceof Copying copy) {
            requireOwner("x-amz-source-expected-bucket-owner", copy.source().bucket());
        }
        if (identity.kind() == IdentityKind.ANONYMOUS) {
            refuseAnonymousOverrides(operation);
        }
    }

    /** Open to all who sign, unless a policy denies it: the answer shows only their own buckets. */
    private void requireListingOfBuckets() {
        RequiredAccess need = new RequiredAccess("s3:ListAllMyBuckets", "", "");
        AccessDecision decision = decide(need, null, Optional::empty, factsOf(null));
        if (identity.kind() == IdentityKind.ANONYMOUS || decision.basis() == DecisionBasis.EXPLICIT_DENY) {
            throw denial(need, decision);
        }
    }

    /** Each key is judged by itself. A sender that could delete none is refused before its body is read. */
    private void requireSomeDeletion(String name) {
        Bucket bucket = bucket(name).orElse(null);
        if (!guard.evaluator().mightAllowIn(identity, name, bucket, "s3:DeleteObject")
                && !guard.evaluator().mightAllowIn(identity, name, bucket, "s3:DeleteObjectVersion")) {
            throw refusal(new RequiredAccess("s3:DeleteObject", name, ""), DecisionBasis.NOTHING_ALLOWS, null);
        }
    }

    private void requireOwner(String header, String bucket) {
        String expected = exchange.request().headers().getOrDefault(header, "");
        if (!expected.isEmpty()
                && !bucket(bucket)
                        .map(BucketPermissions::ownerOf)
                        .orElse(expected)
                        .equals(expected)) {
            throw ACCESS_DENIED.because("The bucket's owner is not the one in " + header + ".");
        }
    }

    /** Otherwise anyone could make a link that serves a public object as a web page. */
    private void refuseAnonymousOverrides(S3Operation operation) {
        if (operation instanceof S3Operation.GetObject get
                && !get.options().overrides().isEmpty()) {
            throw INVALID_REQUEST.because("Only a signed request may set the headers of its response.");
        }
    }

    private @Nullable VersionId versionOf(RequiredAccess need) {
        if (exchange.operation() instanceof Copying copy && need.action().startsWith("s3:Get")) {
            return copy.source().version();
        }
        String named = exchange.request().parameter("versionId");
        return named == null ? null : VersionId.parse(named).orElse(null);
    }

    /** Throws unless the sender may do this too. */
    public void require(RequiredAccess need, @Nullable VersionId version) {
        if (need.action().equals(BYPASS) && !hasLock(need.bucket())) {
            return; // Some clients always send the header, and here there is nothing to bypass.
        }
        ObjectLookup object = new ObjectLookup(need, version);
        RequestFacts facts = factsOf(version);
        AccessDecision decision = decide(need, bucketToJudge(need.bucket()), object, facts);
        if (!decision.allowed()) {
            throw refusal(need, decision.basis(), object.absence);
        }
        if (object.asked) {
            restingOnObjects.add(new ObjectAllowance(need, facts, object.get()));
        }
        admission = admission == null ? decision : admission;
    }

    /** Whether the sender may do this to the key's current object, or to the bucket if the key is empty. */
    public boolean allows(String action, String bucket, String key) {
        RequiredAccess need = new RequiredAccess(action, bucket, key);
        return decide(need, bucketToJudge(bucket), new ObjectLookup(need, null), factsOf(null))
                .allowed();
    }

    /** Whether the sender may also do this to an object that it is reading. */
    public boolean allows(String action, StoredObject object) {
        RequiredAccess need = new RequiredAccess(action, object.bucket(), object.key());
        return decide(
                        need,
                        bucketToJudge(need.bucket()),
                        () -> Optional.of(object.metadata()),
                        factsOf(versionOf(need)))
                .allowed();
    }

    /** Throws unless the sender may do this to a bucket that is about to be created. */
    public void requireOnNew(Bucket bucket, String action) {
        RequiredAccess need = new RequiredAccess(action, bucket.name(), "");
        AccessDecision decision = decide(need, bucket, Optional::empty, factsOf(null));
        if (!decision.allowed()) {
            throw denial(need, decision);
        }
    }

    /** Whether a list of the sender's buckets shows this one. */
    public boolean isListed(Bucket bucket) {
        return guard.evaluator().isListedFor(identity, bucket);
    }

    /**
     * Call this with the object that is really read or changed. The key may have been overwritten since its ACL or its tags
     * let the sender in. It does no I/O.
     */
    public void confirm(StoredObject object) {
        for (ObjectAllowance earlier : restingOnObjects) {
            RequiredAccess need = earlier.need();
            Optional<Map<String, String>> metadata = Optional.of(object.metadata());
            if (need.bucket().equals(object.bucket())
                    && need.key().equals(object.key())
                    && !earlier.metadata().equals(metadata)) {
                AccessDecision decision = decide(need, bucketToJudge(need.bucket()), () -> metadata, earlier.facts());
                if (!decision.allowed()) {
                    throw denial(need, decision);
                }
            }
        }
    }

    /**
     * Judges a copy's write again, with the tags that it takes from its source.
     *
     * @param inPlace whether the source is what the copy replaces. Then this does no I/O
     */
    public void confirmCarriedTags(S3Operation.CopyObject copy, StoredObject source, boolean inPlace) {
        ObjectTags carried = ObjectTags.in(source.metadata());
        if (copy.tags() != null || carried.pairs().isEmpty()) {
            return;
        }
        RequiredAccess need = new RequiredAccess("s3:PutObject", copy.bucket(), copy.key());
        AccessDecision decision = decide(
                need,
                bucketToJudge(need.bucket()),
                inPlace ? () -> Optional.of(source.metadata()) : new ObjectLookup(need, null),
                new S3RequestFacts(exchange, null, carried, guard.clock()));
        if (!decision.allowed()) {
            throw denial(need, decision);
        }
    }

    /** The request's bucket as it was when the request was judged. */
    public Bucket bucket() {
        String name = exchange.request().bucket();
        return bucket(name).orElseThrow(() -> noSuchBucket(name));
    }

    /** Refuses a bucket that has taken the name of the one for which the request was judged. */
    public Bucket confirm(Bucket current) {
        if (!bucket().isSameAs(current)) {
            throw noSuchBucket(current.name());
        }
        return current;
    }

    /** Call this after waiting for a body. Its sender could drag that out until someone else has a bucket of this name. */
    public void confirmBucket() {
        if (!(exchange.operation() instanceof S3Operation.CreateBucket)) {
            buckets.getOrDefault(exchange.request().bucket(), Optional.empty())
                    .ifPresent(guard.buckets()::requireStill);
        }
    }

    /** A bucket key may set an ACL, but only a private one. */
    public void requireMayShare(Bucket bucket, RequestedAcl acl) {
        if (identity.kind() == IdentityKind.BUCKET_KEY && ObjectPermissions.shares(bucket, acl)) {
            throw ACCESS_DENIED.because("A key that belongs to no user may set only a private ACL.");
        }
    }

    /** The entries that give the object which this request creates its owner and its ACL. Usually there are none. */
    public Map<String, String> permissionsOfNewObject() {
        RequestedAcl acl = AclArguments.inHeaders(exchange.request());
        boolean guest = admission != null && admission.admitsAsGuest() && identity.kind() == IdentityKind.USER;
        if (acl == null && !guest) {
            return Map.of();
        }
        Bucket bucket = bucket();
        String owner = guest ? identity.name() : null;
        if (acl != null && ObjectPermissions.shares(bucket, acl)) {
            requireMayShare(bucket, acl);
            RequiredAccess need = new RequiredAccess(
                    "s3:PutObjectAcl", bucket.name(), exchange.request().key());
            Map<String, String> unshared = guard.permissions().ofNewObject(bucket, owner, null);
            AccessDecision decision = decide(need, bucket, () -> Optional.of(unshared), factsOf(null));
            // Whom an ACL lets write may set the new object's ACL, even with no name to own it under.
            boolean byGrant = identity.kind() == IdentityKind.ANONYMOUS
                    && admission != null
                    && admission.basis() == DecisionBasis.ACL_GRANT
                    && decision.basis() == DecisionBasis.NOTHING_ALLOWS;
            if (!decision.allowed() && !byGrant) {
                throw denial(need, decision);
            }
        }
        return guard.permissions().ofNewObject(bucket, owner, acl);
    }

    private AccessDecision decide(
            RequiredAccess need,
            @Nullable Bucket bucket,
            Supplier<Optional<Map<String, String>>> object,
            RequestFacts facts) {
        return guard.evaluator()
                .decide(identity, new AccessRequest(need.action(), need.bucket(), bucket, need.key(), object, facts));
    }

    private RequestFacts factsOf(@Nullable VersionId version) {
        return new S3RequestFacts(exchange, version, ObjectTags.none(), guard.clock());
    }

    /** Nothing about a bucket binds root, so its requests are spared the lookup. */
    private @Nullable Bucket bucketToJudge(String name) {
        return identity.kind() == IdentityKind.ROOT ? null : bucket(name).orElse(null);
    }

    private Optional<Bucket> bucket(String name) {
        return buckets.computeIfAbsent(name, guard.buckets()::find);
    }

    private boolean hasLock(String name) {
        return bucket(name)
                .filter(bucket -> BucketVersioning.of(bucket).lock() != null)
                .isPresent();
    }

    /** As on Amazon, anyone may learn that a bucket is missing, and whoever could list a key that it is. */
    private RuntimeException refusal(RequiredAccess need, DecisionBasis basis, @Nullable StoreException absence) {
        boolean told = identity.kind() != IdentityKind.BUCKET_KEY && basis == DecisionBasis.NOTHING_ALLOWS;
        if (told && bucket(need.bucket()).isEmpty() && !need.action().equals("s3:CreateBucket")) {
            return noSuchBucket(need.bucket());
        }
        if (told && absence != null && need.action().startsWith("s3:Get") && mayList(need)) {
            return exchange.operation() instanceof Copying copy ? S3Failures.ofSource(absence, copy.source()) : absence;
        }
        return AccessDenials.of(identity, need, basis);
    }

    private boolean mayList(RequiredAccess object) {
        RequestFacts facts = factsOf(null);
        String action = object.action().contains("Version") ? "s3:ListBucketVersions" : "s3:ListBucket";
        return decide(
                        new RequiredAccess(action, object.bucket(), ""),
                        bucketToJudge(object.bucket()),
                        Optional::empty,
                        key -> key.equals(ConditionKeys.PREFIX) ? List.of(object.key()) : facts.values(key))
                .allowed();
    }

    private S3Exception denial(RequiredAccess need, AccessDecision decision) {
        return AccessDenials.of(identity, need, decision.basis());
    }

    private static S3Exception noSuchBucket(String name) {
        return NO_SUCH_BUCKET.because("The bucket does not exist.").with("BucketName", name);
    }

    /** Reads an object's entry at most once, and only if the evaluator asks. */
    private final class ObjectLookup implements Supplier<Optional<Map<String, String>>> {
        private final RequiredAccess need;
        private final @Nullable VersionId version;
        private boolean asked;
        private Optional<Map<String, String>> metadata = Optional.empty();
        private @Nullable StoreException absence;

        ObjectLookup(RequiredAccess need, @Nullable VersionId version) {
            this.need = need;
            this.version = version;
        }

        @Override
        public Optional<Map<String, String>> get() {
            if (!asked && !need.key().isEmpty()) {
                asked = true;
                try {
                    metadata = Optional.of(guard.objects()
                            .require(need.bucket(), need.key(), version)
                            .metadata());
                } catch (StoreException e) {
                    if (!ABSENCES.contains(e.kind())) {
                        throw e;
                    }
                    absence = e;
                }
            }
            return metadata;
        }
    }
}
