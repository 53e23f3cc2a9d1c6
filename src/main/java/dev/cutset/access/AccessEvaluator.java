package dev.cutset.access;

import static dev.cutset.access.AccessControlList.AclPermission.READ;
import static dev.cutset.access.AccessControlList.AclPermission.READ_ACP;
import static dev.cutset.access.AccessControlList.AclPermission.WRITE;
import static dev.cutset.access.AccessControlList.AclPermission.WRITE_ACP;

import dev.cutset.access.AccessControlList.AclGrant;
import dev.cutset.access.AccessControlList.AclPermission;
import dev.cutset.access.AccessDecision.DecisionBasis;
import dev.cutset.access.Identity.IdentityKind;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.access.policy.PolicyStatement;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.catalog.entry.Bucket;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Decides every request to S3, and denies by default.
 *
 * <ol>
 *   <li>A Deny in any policy that applies wins: the sender's, its groups', its key's, its session's or the bucket's.
 *   <li>Otherwise something must allow it: a policy of the sender or its groups, owning the bucket, the bucket's policy,
 *       an ACL's grant, or owning the object.
 *   <li>The policies of the key and the session must then allow it too.
 * </ol>
 *
 * <p>Root is bound only by a session's policy. A bucket's policy cannot keep the bucket's owner from mending that policy.
 * Locks on objects are no matter of rights, and are checked where keys change.
 */
@Component
public final class AccessEvaluator {
    private static final String BUCKET_POLICY = "the bucket's policy";
    private static final AccessDecision NOTHING_ALLOWS = new AccessDecision(DecisionBasis.NOTHING_ALLOWS);

    private static final Set<String> MENDING_THE_POLICY =
            Set.of("s3:GetBucketPolicy", "s3:PutBucketPolicy", "s3:DeleteBucketPolicy");
    private static final List<String> USING_A_BUCKET = List.of("s3:ListBucket", "s3:GetObject", "s3:PutObject");

    private static final Map<String, AclPermission> BY_BUCKET_ACL = Map.of(
            "s3:ListBucket", READ,
            "s3:ListBucketVersions", READ,
            "s3:ListBucketMultipartUploads", READ,
            "s3:PutObject", WRITE,
            "s3:DeleteObject", WRITE,
            "s3:AbortMultipartUpload", WRITE,
            "s3:ListMultipartUploadParts", WRITE,
            "s3:GetBucketAcl", READ_ACP,
            "s3:PutBucketAcl", WRITE_ACP);

    private static final Map<String, AclPermission> BY_OBJECT_ACL = Map.of(
            "s3:GetObject", READ,
            "s3:GetObjectVersion", READ,
            "s3:GetObjectAcl", READ_ACP,
            "s3:GetObjectVersionAcl", READ_ACP,
            "s3:PutObjectAcl", WRITE_ACP,
            "s3:PutObjectVersionAcl", WRITE_ACP);

    private final Clock clock;

    AccessEvaluator(Clock clock) {
        this.clock = clock;
    }

    public AccessDecision decide(Identity identity, AccessRequest request) {
        Evaluation evaluation = new Evaluation(identity, request, request.resource(), factsOf(identity, request));
        AccessDecision denial = evaluation.denial();
        if (denial != null) {
            return denial;
        }
        AccessDecision decision = evaluation.allowance();
        return decision.allowed() ? evaluation.narrow(decision) : decision;
    }

    /**
     * Whether a bucket is one of the sender's: it owns it, or is let into some part of it as itself and not as one of
     * the public.
     */
    public boolean isListedFor(Identity identity, Bucket bucket) {
        String name = bucket.name();
        RequestFacts facts = factsOf(identity, onBucket("s3:ListBucket", bucket));
        boolean withinLimits = identity.limits().stream().allMatch(limit -> reaches(limit, name, facts));
        boolean letIn = identity.kind() == IdentityKind.ROOT
                || identity.isUser(BucketPermissions.ownerOf(bucket))
                || identity.policies().stream().anyMatch(policy -> reaches(policy, name, facts))
                || bucket.get(BucketPermissions.POLICY).stream()
                        .anyMatch(policy -> policy.mayAllowByName(name, "s3:ListBucket", facts));
        // A Deny of listing alone may be meant for other prefixes.
        return withinLimits
                && letIn
                && !Stream.of("s3:ListBucket", "s3:GetBucketLocation")
                        .map(action -> decide(identity, onBucket(action, bucket)))
                        .allMatch(decision -> decision.basis() == DecisionBasis.EXPLICIT_DENY);
    }

    /** False only if the action would be refused for every key in the bucket. */
    public boolean mightAllowIn(Identity identity, String name, @Nullable Bucket bucket, String action) {
        AccessRequest request = new AccessRequest(action, name, bucket, "", Optional::empty, RequestFacts.NONE);
        RequestFacts facts = factsOf(identity, request);
        Stream<PolicyDocument> policies = Stream.concat(
                identity.policies().stream().map(AttachedPolicy::document),
                Stream.ofNullable(bucket).flatMap(found -> found.get(BucketPermissions.POLICY).stream()));
        // Being root, owning the bucket and a grant hold for all keys alike.
        return policies.anyMatch(policy -> policy.mayAllowIn(name, action, facts))
                || new Evaluation(identity, request, name, facts).allowance().allowed();
    }

    private static boolean reaches(AttachedPolicy policy, String bucket, RequestFacts facts) {
        return USING_A_BUCKET.stream().anyMatch(action -> policy.document().mayAllowIn(bucket, action, facts));
    }

    private static AccessRequest onBucket(String action, Bucket bucket) {
        return new AccessRequest(action, bucket.name(), bucket, "", Optional::empty, RequestFacts.NONE);
    }

    private RequestFacts factsOf(Identity identity, AccessRequest request) {
        return new EvaluationFacts(identity, request, clock);
    }

    private record Evaluation(Identity identity, AccessRequest request, String resource, RequestFacts facts) {
        @Nullable
        AccessDecision denial() {
            AccessDecision denial = denialIn(identity.policies());
            denial = denial != null ? denial : denialIn(identity.limits());
            Bucket bucket = request.bucket();
            if (denial != null || bucket == null || identity.kind() == IdentityKind.ROOT) {
                return denial;
            }
            PolicyDocument policy = bucket.get(BucketPermissions.POLICY).orElse(null);
            if (policy == null || (MENDING_THE_POLICY.contains(request.action()) && owns(bucket))) {
                return null;
            }
            return denialIn(List.of(new AttachedPolicy(BUCKET_POLICY, policy)));
        }

        private @Nullable AccessDecision denialIn(List<AttachedPolicy> policies) {
            for (AttachedPolicy policy : policies) {
                PolicyStatement statement = policy.document().denial(request.action(), resource, facts);
                if (statement != null) {
                    return new AccessDecision(DecisionBasis.EXPLICIT_DENY, policy.origin(), statement);
                }
            }
            return null;
        }

        AccessDecision allowance() {
            if (identity.kind() == IdentityKind.ROOT) {
                return new AccessDecision(DecisionBasis.ROOT);
            }
            for (AttachedPolicy policy : identity.policies()) {
                PolicyStatement statement = policy.document().allowance(request.action(), resource, facts);
                if (statement != null) {
                    return new AccessDecision(DecisionBasis.IDENTITY_POLICY, policy.origin(), statement);
                }
            }
            Bucket bucket = request.bucket();
            if (bucket == null) {
                return NOTHING_ALLOWS;
            }
            if (owns(bucket)) {
                return new AccessDecision(DecisionBasis.BUCKET_OWNER);
            }
            AccessDecision byPolicy = byBucketPolicy(bucket);
            if (byPolicy.allowed() || BucketPermissions.hasAclsDisabled(bucket)) {
                return byPolicy;
            }
            AccessDecision byAcl = byAcl(bucket);
            return byAcl.basis() == DecisionBasis.NOTHING_ALLOWS ? byPolicy : byAcl;
        }

        private AccessDecision byBucketPolicy(Bucket bucket) {
            PolicyDocument policy = bucket.get(BucketPermissions.POLICY).orElse(null);
            if (policy == null) {
                return NOTHING_ALLOWS;
            }
            boolean restricted = BucketPermissions.blockOf(bucket).restrictPublicBuckets();
            PolicyStatement statement = policy.allowance(request.action(), resource, facts, !restricted);
            if (statement != null) {
                return new AccessDecision(DecisionBasis.BUCKET_POLICY, BUCKET_POLICY, statement);
            }
            PolicyStatement voided = restricted ? policy.allowance(request.action(), resource, facts) : null;
            return voided == null
                    ? NOTHING_ALLOWS
                    : new AccessDecision(DecisionBasis.PUBLIC_ACCESS_BLOCK, BUCKET_POLICY, voided);
        }

        private AccessDecision byAcl(Bucket bucket) {
            AclPermission onBucket = BY_BUCKET_ACL.get(request.action());
            if (onBucket != null) {
                return byGrant(bucket, BucketPermissions.aclOf(bucket), onBucket, "the bucket's ACL");
            }
            AclPermission onObject = BY_OBJECT_ACL.get(request.action());
            Map<String, String> metadata =
                    onObject == null ? null : request.objectMetadata().get().orElse(null);
            if (onObject == null || metadata == null) {
                return NOTHING_ALLOWS;
            }
            return identity.isUser(ObjectPermissions.ownerOf(bucket, metadata))
                    ? new AccessDecision(DecisionBasis.OBJECT_OWNER)
                    : byGrant(bucket, ObjectPermissions.aclOf(bucket, metadata), onObject, "the object's ACL");
        }

        private AccessDecision byGrant(Bucket bucket, AccessControlList acl, AclPermission needed, String source) {
            AccessDecision decision = NOTHING_ALLOWS;
            for (AclGrant grant : acl.grants()) {
                if (grant.gives(identity, needed)) {
                    String place = "the grant of " + grant.permission() + " in " + source;
                    if (!grant.isPublic() || !BucketPermissions.blockOf(bucket).ignorePublicAcls()) {
                        return new AccessDecision(DecisionBasis.ACL_GRANT, place, null);
                    }
                    decision = new AccessDecision(DecisionBasis.PUBLIC_ACCESS_BLOCK, place, null);
                }
            }
            return decision;
        }

        AccessDecision narrow(AccessDecision allowed) {
            for (AttachedPolicy limit : identity.limits()) {
                if (limit.document().allowance(request.action(), resource, facts) == null) {
                    return new AccessDecision(DecisionBasis.OUTSIDE_LIMIT, limit.origin(), null);
                }
            }
            return allowed;
        }

        private boolean owns(Bucket bucket) {
            return identity.isUser(BucketPermissions.ownerOf(bucket));
        }
    }
}
