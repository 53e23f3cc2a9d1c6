package dev.cutset.object;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.BucketSetting;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.catalog.entry.VersionId;
import dev.cutset.object.BucketVersioning.VersioningState;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Limits on the bytes that a bucket holds: those of all its versions and of its unfinished uploads' parts, before coding.
 *
 * <p>A write asks twice: before it reads its body, to spare the client the upload, and inside the catalog write that
 * commits it, which makes the limit exact on any number of gateways. Only a write that would make the bucket grow is
 * refused. Recovery and merging never ask, since what they bring back was acknowledged.
 */
@Component
public record BucketQuotas(Catalog catalog, Buckets buckets) {
    public static final BucketSetting<Long> BYTES = BucketSetting.of("quota", Long.class);

    /** A quota below what the bucket holds deletes nothing. Null means none. */
    public Bucket set(String bucket, @Nullable Long bytes) {
        return buckets.set(bucket, BYTES, bytes);
    }

    public long usedBytes(String bucket) {
        return catalog.objects().usage(bucket).bytes() + catalog.uploads().partBytes(bucket);
    }

    void requireRoomForObject(Bucket bucket, String key, long size) {
        requireRoom(bucket, () -> size - replacedBytes(bucket, key));
    }

    /** They have different keys. */
    void requireRoomForObjects(Bucket bucket, List<StoredObject> objects) {
        requireRoom(
                bucket,
                () -> objects.stream()
                        .mapToLong(object -> object.size() - replacedBytes(bucket, object.key()))
                        .sum());
    }

    void requireRoomForPart(Bucket bucket, Upload upload, int number, long size) {
        requireRoom(
                bucket,
                () -> size
                        - catalog.blobs()
                                .part(upload.id(), number)
                                .map(Blob::contentBytes)
                                .orElse(0L));
    }

    private long replacedBytes(Bucket bucket, String key) {
        return BucketVersioning.of(bucket).state() == VersioningState.ENABLED
                ? 0
                : catalog.versions()
                        .find(bucket.name(), key, VersionId.NULL)
                        .map(StoredObject::size)
                        .orElse(0L);
    }

    private void requireRoom(Bucket bucket, LongSupplier growthBytes) {
        Long quota = bucket.get(BYTES).orElse(null);
        long growth = quota == null ? 0 : growthBytes.getAsLong();
        if (quota == null || growth <= 0) {
            return;
        }
        long used = usedBytes(bucket.name());
        if (growth > quota - used) {
            throw new StoreException(
                    StoreProblem.QUOTA_EXCEEDED,
                    "The bucket's quota is " + quota + " bytes. With its old versions and unfinished uploads it holds "
                            + used + ", and this write would add " + growth + ".");
        }
    }
}
