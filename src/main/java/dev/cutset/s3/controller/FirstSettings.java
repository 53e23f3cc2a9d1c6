package dev.cutset.s3.controller;

import dev.cutset.access.BucketPermissions;
import dev.cutset.access.ObjectOwnership;
import dev.cutset.access.ObjectPermissions;
import dev.cutset.access.RequestedAcl;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.BucketTags;
import dev.cutset.object.BucketVersioning;
import dev.cutset.s3.http.RequestRights;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What CreateBucket asks its bucket to have from the first moment. */
record FirstSettings(
        boolean objectLock,
        Map<String, String> tags,
        @Nullable RequestedAcl acl,
        @Nullable ObjectOwnership ownership) {
    /** The sender becomes the owner, and must be allowed each setting as if it were made afterwards. */
    Bucket givenTo(Bucket empty, RequestRights rights, BucketPermissions permissions) {
        Bucket bucket = permissions.withOwner(empty, rights.identity().ownerId());
        if (objectLock) {
            rights.requireOnNew(bucket, "s3:PutBucketObjectLockConfiguration");
            rights.requireOnNew(bucket, "s3:PutBucketVersioning");
            bucket = BucketVersioning.lockable(bucket);
        }
        if (!tags.isEmpty()) {
            rights.requireOnNew(bucket, "s3:PutBucketTagging");
            bucket = BucketTags.given(bucket, tags);
        }
        if (acl != null && ObjectPermissions.shares(bucket, acl)) {
            rights.requireMayShare(bucket, acl);
            rights.requireOnNew(bucket, "s3:PutBucketAcl");
            bucket = permissions.withAcl(bucket, acl);
        }
        return ownership == null ? bucket : BucketPermissions.withOwnership(bucket, ownership);
    }

    /**
     * For a bucket that exists already, and is left as it is. Success would tell the client that it has these settings. A
     * private ACL does not count, as many clients send one unasked.
     */
    boolean areMetBy(Bucket bucket) {
        String owner = BucketPermissions.ownerOf(bucket);
        return (!objectLock || BucketVersioning.of(bucket).lock() != null)
                && BucketTags.of(bucket).entrySet().containsAll(tags.entrySet())
                && (ownership == null || bucket.get(BucketPermissions.OWNERSHIP).equals(Optional.of(ownership)))
                && (acl == null
                        || !ObjectPermissions.shares(bucket, acl)
                        || acl.resolve(owner, owner).equals(BucketPermissions.aclOf(bucket)));
    }
}
