package dev.cutset.access.policy;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The actions that a policy may name. Those of operations that Cutset lacks are here too, so that a policy written for
 * Amazon or MinIO is accepted, while a misspelt action, which would leave a Deny without effect, is not.
 */
public final class KnownActions {
    /** Each has a Get and a Put action. */
    private static final String READ_AND_WRITTEN = """
            AccelerateConfiguration AccountPublicAccessBlock AnalyticsConfiguration BucketAbac BucketAcl BucketCORS
            BucketLogging BucketNotification BucketObjectLockConfiguration BucketOwnershipControls BucketPolicy
            BucketPublicAccessBlock BucketRequestPayment BucketTagging BucketVersioning BucketWebsite
            EncryptionConfiguration IntelligentTieringConfiguration InventoryConfiguration LifecycleConfiguration
            MetricsConfiguration Object ObjectAcl ObjectAnnotation ObjectLegalHold ObjectRetention ObjectTagging
            ObjectVersionAcl ObjectVersionTagging ReplicationConfiguration""";

    private static final String OTHERS = """
            AbortMultipartUpload BypassGovernanceRetention CreateBucket DeleteBucket DeleteBucketPolicy
            DeleteBucketWebsite DeleteObject DeleteObjectAnnotation DeleteObjectTagging DeleteObjectVersion
            DeleteObjectVersionTagging GetBucketLocation GetBucketPolicyStatus GetObjectAttributes GetObjectTorrent
            GetObjectVersion GetObjectVersionAttributes GetObjectVersionForReplication GetObjectVersionTorrent
            ListAllMyBuckets ListBucket ListBucketMultipartUploads ListBucketVersions ListMultipartUploadParts
            ListObjectAnnotations ListObjectVersionAnnotations ListTagsForResource
            ObjectOwnerOverrideToBucketOwner ReplicateDelete ReplicateObject ReplicateTags RestoreObject TagResource
            UntagResource""";

    private static final String OF_MINIO = """
            DeleteBucketCors ForceDeleteBucket HeadBucket ListenBucketNotification ListenNotification PutObjectFanOut
            ResetBucketReplicationState""";

    private static final Set<String> ALL = list();

    private KnownActions() {}

    private static Set<String> list() {
        Set<String> all = new HashSet<>(List.of("sts:AssumeRole"));
        for (String subject : READ_AND_WRITTEN.split("\\s+", -1)) {
            all.addAll(List.of("s3:Get" + subject, "s3:Put" + subject));
        }
        for (String name : (OTHERS + " " + OF_MINIO).split("\\s+", -1)) {
            all.add("s3:" + name);
        }
        return Set.copyOf(all);
    }

    /** The action as Amazon spells it, given in any case. */
    public static Optional<String> named(String name) {
        return ALL.stream().filter(name::equalsIgnoreCase).findAny();
    }

    /** Whether a policy's action, which may have wildcards, stands for this one. A variable never does. */
    public static boolean covers(String pattern, String action) {
        return !pattern.contains("${")
                && TextPattern.withWildcards(pattern.toLowerCase(Locale.ROOT))
                        .matches(action.toLowerCase(Locale.ROOT), RequestFacts.NONE);
    }

    static Set<String> all() {
        return ALL;
    }

    /** Wildcards are resolved once, so that a request only looks its action up. */
    static Set<String> matching(String pattern) {
        TextPattern lower = TextPattern.withWildcards(pattern.toLowerCase(Locale.ROOT));
        Set<String> found = ALL.stream()
                .filter(action -> lower.matches(action.toLowerCase(Locale.ROOT), RequestFacts.NONE))
                .collect(Collectors.toSet());
        if (found.isEmpty()) {
            throw new InvalidPolicyException("\"" + pattern + "\" names no action that Cutset knows."
                    + (pattern.startsWith("admin:") ? " For the admin port, give the user a role." : ""));
        }
        return found;
    }
}
