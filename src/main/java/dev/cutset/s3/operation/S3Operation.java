package dev.cutset.s3.operation;

import dev.cutset.s3.body.Checksum;
import dev.cutset.s3.body.ChecksumAlgorithm;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A request, parsed and checked once. Each record bears the name of Amazon's operation. */
public sealed interface S3Operation {
    enum AccessRight {
        READ,
        WRITE,
        /** Only the root keys have it. */
        OWN
    }

    record RequiredAccess(AccessRight right, String bucket) {}

    /** The rights that the sender must have, all of them. */
    List<RequiredAccess> needs();

    sealed interface Reading extends S3Operation {
        String bucket();

        @Override
        default List<RequiredAccess> needs() {
            return List.of(new RequiredAccess(AccessRight.READ, bucket()));
        }
    }

    sealed interface Writing extends S3Operation {
        String bucket();

        @Override
        default List<RequiredAccess> needs() {
            return List.of(new RequiredAccess(AccessRight.WRITE, bucket()));
        }
    }

    sealed interface Copying extends S3Operation {
        String bucket();

        CopySource source();

        @Override
        default List<RequiredAccess> needs() {
            return List.of(
                    new RequiredAccess(AccessRight.WRITE, bucket()),
                    new RequiredAccess(AccessRight.READ, source().bucket()));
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
    record CreateBucket(String bucket) implements Writing {}

    record DeleteBucket(String bucket) implements S3Operation {
        @Override
        public List<RequiredAccess> needs() {
            return List.of(new RequiredAccess(AccessRight.OWN, bucket));
        }
    }

    record HeadBucket(String bucket) implements Reading {}

    record GetBucketLocation(String bucket) implements Reading {}

    record GetBucketVersioning(String bucket) implements Reading {}

    record GetBucketAcl(String bucket) implements Reading {}

    record PutBucketAcl(String bucket) implements Writing {}

    record ListObjects(String bucket, ListQuery query, String marker) implements Reading {}

    record ListObjectsV2(
            String bucket,
            ListQuery query,
            @Nullable String startAfter,
            @Nullable String continuationToken,
            boolean fetchOwner)
            implements Reading {}

    record ListObjectVersions(String bucket, ListQuery query, String keyMarker, String versionIdMarker)
            implements Reading {}

    record ListMultipartUploads(String bucket, ListQuery query, String keyMarker, String uploadIdMarker)
            implements Reading {}

    record DeleteObjects(String bucket) implements Writing {}

    record GetObject(String bucket, String key, ReadOptions options) implements Reading {}

    record HeadObject(String bucket, String key, ReadOptions options) implements Reading {}

    record GetObjectAttributes(
            String bucket, String key, Set<String> wanted, PartsQuery parts, RequestConditions conditions)
            implements Reading {}

    record PutObject(String bucket, String key, Map<String, String> metadata, RequestConditions conditions)
            implements Writing {}

    /** The metadata and the tags are null where the source's are to be kept */
    record CopyObject(
            String bucket,
            String key,
            CopySource source,
            @Nullable Map<String, String> metadata,
            @Nullable ObjectTags tags,
            StorageClass storageClass,
            @Nullable ChecksumAlgorithm checksum,
            RequestConditions conditions)
            implements Copying {}

    record DeleteObject(String bucket, String key, RequestConditions conditions) implements Writing {}

    record ListObjectAnnotations(String bucket, String key) implements Reading {}

    record GetObjectAcl(String bucket, String key) implements Reading {}

    record PutObjectAcl(String bucket, String key) implements Writing {}

    record GetObjectTagging(String bucket, String key) implements Reading {}

    record PutObjectTagging(String bucket, String key) implements Writing {}

    record DeleteObjectTagging(String bucket, String key) implements Writing {}

    record CreateMultipartUpload(
            String bucket,
            String key,
            Map<String, String> metadata,
            @Nullable UploadChecksum checksum) implements Writing {}

    record UploadPart(String bucket, String key, String uploadId, int partNumber) implements Writing {}

    record UploadPartCopy(
            String bucket,
            String key,
            String uploadId,
            int partNumber,
            CopySource source,
            @Nullable ByteRange range) implements Copying {}

    /** The checksum, its type and the size are what the client expects of the whole object. */
    record CompleteMultipartUpload(
            String bucket,
            String key,
            String uploadId,
            @Nullable Checksum checksum,
            Checksum.@Nullable ChecksumType checksumType,
            @Nullable Long sizeBytes,
            RequestConditions conditions)
            implements Writing {}

    record AbortMultipartUpload(
            String bucket,
            String key,
            String uploadId,
            @Nullable Instant ifInitiatedAt) implements Writing {}

    record ListParts(String bucket, String key, String uploadId, PartsQuery parts) implements Reading {}
}
