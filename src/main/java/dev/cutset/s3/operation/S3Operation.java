package dev.cutset.s3.operation;

import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.VersionLock;
import dev.cutset.object.encryption.AesKey;
import dev.cutset.object.encryption.EncryptionChoice;
import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.ChecksumAlgorithm;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A request, parsed and checked once. Each record bears the name of Amazon's operation. The basic ones are here, and each
 * further family has a file with its records and its routes.
 */
public interface S3Operation {
    /**
     * One thing that a policy can allow.
     *
     * @param action as in a policy, such as {@code s3:GetObject}
     * @param key empty for an action on the bucket
     */
    record RequiredAccess(String action, String bucket, String key) {
        public static RequiredAccess toVersion(String action, String bucket, String key, @Nullable VersionId version) {
            return new RequiredAccess(
                    version == null ? action : action.replace("Object", "ObjectVersion"), bucket, key);
        }
    }

    /** What the sender must be allowed, all of it. */
    List<RequiredAccess> needs();

    interface OnBucket extends S3Operation {
        String bucket();

        /** Most of Amazon's actions are named after their operation. */
        default String action() {
            return "s3:" + getClass().getSimpleName();
        }

        @Override
        default List<RequiredAccess> needs() {
            return List.of(new RequiredAccess(action(), bucket(), ""));
        }
    }

    interface OnObject extends OnBucket {
        String key();

        @Override
        default List<RequiredAccess> needs() {
            return List.of(new RequiredAccess(action(), bucket(), key()));
        }
    }

    interface Listing extends OnBucket {
        @Override
        default String action() {
            return "s3:ListBucket";
        }
    }

    /** Naming a version takes an action of its own, such as {@code s3:GetObjectVersion}. */
    interface OnVersion extends OnObject {
        /** Null for the current one. */
        @Nullable
        VersionId version();

        @Override
        default List<RequiredAccess> needs() {
            return List.of(RequiredAccess.toVersion(action(), bucket(), key(), version()));
        }
    }

    interface Reading extends OnVersion {
        @Override
        default String action() {
            return "s3:GetObject";
        }
    }

    interface Writing extends OnObject {
        @Override
        default String action() {
            return "s3:PutObject";
        }
    }

    /** A write that gives a new object all its metadata, which may include a lock. */
    interface Describing extends Writing {
        Map<String, String> metadata();

        @Override
        default List<RequiredAccess> needs() {
            return LockArguments.andLock(Writing.super.needs(), VersionLock.in(metadata()));
        }
    }

    interface Copying extends Writing {
        CopySource source();

        @Override
        default List<RequiredAccess> needs() {
            return List.of(
                    new RequiredAccess(action(), bucket(), key()),
                    RequiredAccess.toVersion("s3:GetObject", source().bucket(), source().key(), source().version()));
        }
    }

    /** Open to every key; the answer shows only the buckets that the key may read. */
    record ListBuckets(
            String prefix,
            String after,
            int maxBuckets,
            @Nullable String region) implements S3Operation {
        @Override
        public List<RequiredAccess> needs() {
            return List.of();
        }
    }

    /** Writing is enough, because clients such as rclone create their bucket before each upload. */
    record CreateBucket(String bucket, boolean objectLock) implements OnBucket {}

    record DeleteBucket(String bucket) implements OnBucket {}

    record HeadBucket(String bucket) implements Listing {}

    record GetBucketLocation(String bucket) implements OnBucket {}

    record GetBucketAcl(String bucket) implements OnBucket {}

    record PutBucketAcl(String bucket) implements OnBucket {}

    record ListObjects(String bucket, ListQuery query, String marker) implements Listing {}

    record ListObjectsV2(
            String bucket,
            ListQuery query,
            @Nullable String startAfter,
            @Nullable String continuationToken,
            boolean fetchOwner)
            implements Listing {}

    record ListObjectVersions(
            String bucket,
            ListQuery query,
            String keyMarker,
            @Nullable VersionIdMarker versionIdMarker) implements OnBucket {
        @Override
        public String action() {
            return "s3:ListBucketVersions";
        }
    }

    record ListMultipartUploads(String bucket, ListQuery query, String keyMarker, String uploadIdMarker)
            implements OnBucket {
        @Override
        public String action() {
            return "s3:ListBucketMultipartUploads";
        }
    }

    record DeleteObjects(String bucket, boolean bypassGovernance) implements OnBucket {
        @Override
        public List<RequiredAccess> needs() {
            return LockArguments.andBypass(OnBucket.super.needs(), bypassGovernance);
        }

        @Override
        public String action() {
            return "s3:DeleteObject";
        }
    }

    record GetObject(String bucket, String key, @Nullable VersionId version, ReadOptions options) implements Reading {}

    record HeadObject(String bucket, String key, @Nullable VersionId version, ReadOptions options) implements Reading {}

    record GetObjectAttributes(
            String bucket,
            String key,
            @Nullable VersionId version,
            Set<String> wanted,
            PartsQuery parts,
            RequestConditions conditions,
            @Nullable AesKey customerKey)
            implements Reading {}

    record PutObject(
            String bucket,
            String key,
            Map<String, String> metadata,
            RequestConditions conditions,
            EncryptionChoice encryption)
            implements Describing {}

    /** The metadata and the tags are null where the source's are to be kept */
    record CopyObject(
            String bucket,
            String key,
            CopySource source,
            @Nullable Map<String, String> metadata,
            @Nullable ObjectTags tags,
            StorageClass storageClass,
            @Nullable ChecksumAlgorithm checksum,
            VersionLock lock,
            RequestConditions conditions,
            EncryptionChoice encryption)
            implements Copying {
        @Override
        public List<RequiredAccess> needs() {
            return LockArguments.andLock(Copying.super.needs(), lock);
        }
    }

    record DeleteObject(
            String bucket,
            String key,
            @Nullable VersionId version,
            RequestConditions conditions,
            boolean bypassGovernance)
            implements OnVersion {
        @Override
        public List<RequiredAccess> needs() {
            return LockArguments.andBypass(OnVersion.super.needs(), bypassGovernance);
        }
    }

    record ListObjectAnnotations(
            String bucket, String key, @Nullable VersionId version) implements Reading {}

    record GetObjectAcl(String bucket, String key, @Nullable VersionId version) implements OnVersion {}

    record PutObjectAcl(String bucket, String key, @Nullable VersionId version) implements OnVersion {}

    record GetObjectTagging(
            String bucket, String key, @Nullable VersionId version) implements OnVersion {}

    record PutObjectTagging(
            String bucket, String key, @Nullable VersionId version) implements OnVersion {}

    record DeleteObjectTagging(
            String bucket, String key, @Nullable VersionId version) implements OnVersion {}

    record CreateMultipartUpload(
            String bucket,
            String key,
            Map<String, String> metadata,
            @Nullable UploadChecksum checksum,
            EncryptionChoice encryption)
            implements Describing {}

    record UploadPart(
            String bucket,
            String key,
            String uploadId,
            int partNumber,
            @Nullable AesKey customerKey) implements Writing {}

    record UploadPartCopy(
            String bucket,
            String key,
            String uploadId,
            int partNumber,
            CopySource source,
            @Nullable ByteRange range,
            @Nullable AesKey customerKey)
            implements Copying {}

    /** The checksum, its type and the size are what the client expects of the whole object. */
    record CompleteMultipartUpload(
            String bucket,
            String key,
            String uploadId,
            @Nullable Checksum checksum,
            Checksum.@Nullable ChecksumType checksumType,
            @Nullable Long sizeBytes,
            RequestConditions conditions,
            @Nullable AesKey customerKey)
            implements Writing {}

    record AbortMultipartUpload(
            String bucket,
            String key,
            String uploadId,
            @Nullable Instant ifInitiatedAt) implements OnObject {}

    record ListParts(String bucket, String key, String uploadId, PartsQuery parts) implements OnObject {
        @Override
        public String action() {
            return "s3:ListMultipartUploadParts";
        }
    }
}
