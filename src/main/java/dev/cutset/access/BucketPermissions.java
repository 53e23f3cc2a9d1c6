package dev.cutset.access;

import static dev.cutset.access.AccessFamily.USERS;

import dev.cutset.access.AccessException.AccessProblem;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.BucketSetting;
import dev.cutset.catalog.entry.TextForm;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * The parts of a bucket's configuration that say who may use it, and the rules between them. Each {@code with} method
 * gives the changed bucket or refuses, and is meant for {@code Buckets.change}.
 */
@Component
public final class BucketPermissions {
    public static final BucketSetting<PolicyDocument> POLICY =
            new BucketSetting<>("policy", new TextForm<>(PolicyDocument::text, PolicyDocument::parseSavedForBucket));
    public static final BucketSetting<PublicAccessBlock> PUBLIC_ACCESS_BLOCK =
            BucketSetting.of("public-access-block", PublicAccessBlock.class);
    public static final BucketSetting<ObjectOwnership> OWNERSHIP = new BucketSetting<>(
            "ownership",
            new TextForm<>(
                    ObjectOwnership::word, word -> ObjectOwnership.named(word).orElseThrow()));

    /** Absent for root. */
    private static final BucketSetting<String> OWNER =
            new BucketSetting<>("owner", new TextForm<>(Function.identity(), Function.identity()));
    /** Absent while it is private. */
    private static final BucketSetting<AccessControlList> ACL =
            new BucketSetting<>("acl", new TextForm<>(AccessControlList::text, AccessControlList::parse));

    private static final int MAX_GRANTS = 100;

    private final AccessRecords records;

    BucketPermissions(AccessRecords records) {
        this.records = records;
    }

    /** A user's name, or {@link Identity#ROOT_ID}. */
    public static String ownerOf(Bucket bucket) {
        return bucket.get(OWNER).orElse(Identity.ROOT_ID);
    }

    public static AccessControlList aclOf(Bucket bucket) {
        return bucket.get(ACL).orElseGet(() -> AccessControlList.privateTo(ownerOf(bucket)));
    }

    /** Whether its policy or its own ACL opens it to the public, and nothing blocks that. Objects' ACLs are not looked at. */
    public static boolean isPublic(Bucket bucket) {
        PublicAccessBlock block = blockOf(bucket);
        return (!block.restrictPublicBuckets()
                        && bucket.get(POLICY).filter(PolicyDocument::isPublic).isPresent())
                || (!block.ignorePublicAcls() && aclOf(bucket).isPublic());
    }

    static PublicAccessBlock blockOf(Bucket bucket) {
        return bucket.get(PUBLIC_ACCESS_BLOCK).orElse(PublicAccessBlock.NONE);
    }

    static boolean hasAclsDisabled(Bucket bucket) {
        return bucket.get(OWNERSHIP).equals(Optional.of(ObjectOwnership.ENFORCED));
    }

    /** The earlier owner's grants go with its ownership. */
    public Bucket withOwner(Bucket bucket, String owner) {
        requireKnown(owner);
        AccessControlList acl = new AccessControlList(aclOf(bucket).passing(ownerOf(bucket), owner).grants().stream()
                .distinct()
                .toList());
        return storing(bucket.with(OWNER, owner.equals(Identity.ROOT_ID) ? null : owner), acl);
    }

    public static Bucket withPolicy(Bucket bucket, @Nullable PolicyDocument policy) {
        if (policy != null && policy.isPublic() && blockOf(bucket).blockPublicPolicy()) {
            throw new AccessException(
                    AccessProblem.PUBLIC_ACCESS_BLOCKED,
                    "The policy is public, and the bucket's public access block has BlockPublicPolicy set.");
        }
        return bucket.with(POLICY, policy);
    }

    public Bucket withAcl(Bucket bucket, RequestedAcl requested) {
        requireAclsEnabled(bucket);
        AccessControlList acl = requested.resolve(ownerOf(bucket), ownerOf(bucket));
        check(bucket, acl);
        return storing(bucket, acl);
    }

    public static Bucket withOwnership(Bucket bucket, @Nullable ObjectOwnership rule) {
        if (rule == ObjectOwnership.ENFORCED && !aclOf(bucket).isWithin(ownerOf(bucket))) {
            throw new AccessException(
                    AccessProblem.ACL_IN_USE,
                    "BucketOwnerEnforced turns ACLs off, but the bucket's ACL grants rights to others than its owner.");
        }
        return bucket.with(OWNERSHIP, rule);
    }

    static void requireAclsEnabled(Bucket bucket) {
        if (hasAclsDisabled(bucket)) {
            throw new AccessException(
                    AccessProblem.ACLS_DISABLED, "The bucket takes no ACLs: its ownership is BucketOwnerEnforced.");
        }
    }

    /** For an ACL of the bucket, or of an object in it. */
    void check(Bucket bucket, AccessControlList acl) {
        if (acl.grants().size() > MAX_GRANTS) {
            throw new AccessException(AccessProblem.INVALID, "An ACL may have at most " + MAX_GRANTS + " grants.");
        }
        if (acl.isPublic() && blockOf(bucket).blockPublicAcls()) {
            throw new AccessException(
                    AccessProblem.PUBLIC_ACCESS_BLOCKED,
                    "The ACL is public, and the bucket's public access block has BlockPublicAcls set.");
        }
        acl.grants().stream()
                .filter(grant -> !grant.isToGroup() && !grant.grantee().equals(ownerOf(bucket)))
                .forEach(grant -> requireKnown(grant.grantee()));
    }

    private void requireKnown(String user) {
        if (!user.equals(Identity.ROOT_ID) && records.find(USERS, user).isEmpty()) {
            throw AccessRecords.missing(USERS, user, AccessProblem.INVALID);
        }
    }

    private static Bucket storing(Bucket bucket, AccessControlList acl) {
        return bucket.with(ACL, acl.equals(AccessControlList.privateTo(ownerOf(bucket))) ? null : acl);
    }
}
