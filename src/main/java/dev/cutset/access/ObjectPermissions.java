package dev.cutset.access;

import dev.cutset.access.RequestedAcl.CannedAcl;
import dev.cutset.catalog.entry.Bucket;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * An object's owner and ACL. They lie in its metadata, and only where they differ from the rule: that an object belongs
 * to its bucket's owner, and is private.
 *
 * <p>Only a <em>guest</em> owns what it writes: a user that the bucket's policy or ACL let in. That is how Amazon treats
 * another account. A user whose own policies allow the write works for the bucket's owner, so {@code writeonly} cannot
 * read back, and detaching a policy leaves no rights behind.
 */
@Component
public final class ObjectPermissions {
    private static final String OWNER = "cutset-owner";
    private static final String ACL = "cutset-acl";
    /** Stored in place of that owner's name, so that its grants pass on with the bucket. No user can be named so. */
    private static final String BUCKET_OWNER = "(bucket-owner)";

    private final BucketPermissions buckets;

    ObjectPermissions(BucketPermissions buckets) {
        this.buckets = buckets;
    }

    /** For an object or an upload. */
    public static String ownerOf(Bucket bucket, Map<String, String> metadata) {
        String guest = metadata.get(OWNER);
        return guest == null || BucketPermissions.hasAclsDisabled(bucket) ? BucketPermissions.ownerOf(bucket) : guest;
    }

    public static AccessControlList aclOf(Bucket bucket, Map<String, String> metadata) {
        String text = metadata.get(ACL);
        return text == null || BucketPermissions.hasAclsDisabled(bucket)
                ? AccessControlList.privateTo(ownerOf(bucket, metadata))
                : AccessControlList.parse(text).passing(BUCKET_OWNER, BucketPermissions.ownerOf(bucket));
    }

    /** The entries that pass from an upload to its object. */
    public static Map<String, String> entriesIn(Map<String, String> metadata) {
        Map<String, String> entries = new HashMap<>(metadata);
        entries.keySet().retainAll(Set.of(OWNER, ACL));
        return entries;
    }

    /** Whether the ACL would let in anyone but the bucket's owner, on an object that belongs to that owner. */
    public static boolean shares(Bucket bucket, RequestedAcl requested) {
        String owner = BucketPermissions.ownerOf(bucket);
        return !requested.resolve(owner, owner).isWithin(owner, Identity.ROOT_ID);
    }

    /**
     * The entries that a new object's metadata needs.
     *
     * @param guest the writer, if it is one
     */
    public Map<String, String> ofNewObject(Bucket bucket, @Nullable String guest, @Nullable RequestedAcl requested) {
        String bucketOwner = BucketPermissions.ownerOf(bucket);
        boolean handedOver = requested != null
                && requested.resolve(bucketOwner, bucketOwner).equals(AccessControlList.privateTo(bucketOwner));
        if (BucketPermissions.hasAclsDisabled(bucket)) {
            // Many clients send "private" unasked. From anyone but a guest it asks for what happens anyway.
            if (requested != null && (!handedOver || (guest != null && requested == CannedAcl.PRIVATE))) {
                BucketPermissions.requireAclsEnabled(bucket);
            }
            return Map.of();
        }
        boolean preferred = requested == CannedAcl.BUCKET_OWNER_FULL_CONTROL
                && bucket.get(BucketPermissions.OWNERSHIP).equals(Optional.of(ObjectOwnership.PREFERRED));
        Map<String, String> entries = guest == null || preferred ? Map.of() : Map.of(OWNER, guest);
        return requested == null ? entries : withAcl(bucket, entries, requested);
    }

    /** A copy of the metadata with this ACL in place of its own. */
    public Map<String, String> withAcl(Bucket bucket, Map<String, String> metadata, RequestedAcl requested) {
        BucketPermissions.requireAclsEnabled(bucket);
        String owner = ownerOf(bucket, metadata);
        AccessControlList acl = requested.resolve(owner, BucketPermissions.ownerOf(bucket));
        Map<String, String> changed = new HashMap<>(metadata);
        if (acl.equals(AccessControlList.privateTo(owner))) {
            changed.remove(ACL);
        } else {
            buckets.check(bucket, acl);
            changed.put(
                    ACL,
                    acl.passing(BucketPermissions.ownerOf(bucket), BUCKET_OWNER).text());
        }
        return changed;
    }
}
