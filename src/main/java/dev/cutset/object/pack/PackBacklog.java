package dev.cutset.object.pack;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.RefusalCause;
import dev.cutset.catalog.WriteRefusal;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.table.PackTable.WaitingObjects;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.WriteQuorum;
import java.time.Clock;
import java.time.Instant;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/** The small objects that wait to be packed, by bucket, as this gateway last counted them. */
@Component
public final class PackBacklog {
    /** Counting reads a row for each blob, so a long backlog is counted less often. */
    private static final long OBJECTS_PER_SECOND_BETWEEN_COUNTS = 20_000;

    /** From here on the repacker no longer yields to requests. */
    private static final long URGENT_OBJECTS = 100_000;

    private static final long URGENT_BYTES = 1L << 30;
    /** At so many times that, small PUTs are told to slow down. */
    private static final int OVERWHELMING = 8;

    private record BucketBacklog(WaitingObjects groups, WaitingObjects blobs, Instant counted) {
        long objects() {
            return groups.objects() + blobs.objects();
        }

        boolean exceeds(int times) {
            return groups.objects() > times * URGENT_OBJECTS || groups.bytes() > times * URGENT_BYTES;
        }
    }

    private final Catalog catalog;
    private final Cluster cluster;
    private final Clock clock;
    private final Map<String, BucketBacklog> byBucket = new ConcurrentHashMap<>();

    PackBacklog(Catalog catalog, Cluster cluster, Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.clock = clock;
    }

    /** Counted now. */
    public long countWaiting() {
        return catalog.buckets().all().stream()
                .mapToLong(bucket -> count(bucket).objects())
                .sum();
    }

    /** As of the repacker's last look at each bucket. */
    public long lastCounted() {
        return byBucket.values().stream().mapToLong(BucketBacklog::objects).sum();
    }

    public void requireRoom(Bucket bucket) {
        refusalFor(bucket).ifPresent(refusal -> {
            throw new StoreException(StoreProblem.BUSY, refusal.message());
        });
    }

    /** A repacker that lacks backends is not behind, and refusing writes would not help it. */
    public Optional<WriteRefusal> refusalFor(Bucket bucket) {
        BucketBacklog known = byBucket.get(bucket.name());
        return known != null
                        && known.exceeds(OVERWHELMING)
                        && new WriteQuorum(cluster.view(), bucket.code()).isMetInFull()
                ? Optional.of(new WriteRefusal(
                        RefusalCause.PACK_BACKLOG,
                        known.objects() + " small objects of this bucket wait to be packed. Send fewer at once."))
                : Optional.empty();
    }

    boolean isUrgent() {
        return byBucket.values().stream().anyMatch(known -> known.exceeds(1));
    }

    /** Whether the bucket has a full pack's worth, or anything that was written by the given time. */
    boolean isDue(Bucket bucket, Instant writtenBy) {
        BucketBacklog known = byBucket.get(bucket.name());
        if (known == null
                || !clock.instant()
                        .isBefore(known.counted.plusSeconds(known.objects() / OBJECTS_PER_SECOND_BETWEEN_COUNTS))) {
            known = count(bucket);
        }
        return known.objects() >= PackContent.MAX_MEMBERS
                || known.groups.bytes() + known.blobs.bytes() >= PackSizes.target(bucket.code())
                || Stream.of(known.groups, known.blobs)
                        .map(WaitingObjects::oldest)
                        .anyMatch(oldest -> oldest != null && !oldest.isAfter(writtenBy));
    }

    /** A short backlog is counted again at once, so that its last few objects are not taken for a full pack. */
    void packed(Bucket bucket, int objects) {
        byBucket.computeIfPresent(bucket.name(), (_, known) -> {
            WaitingObjects blobs = known.blobs;
            return blobs.objects() < URGENT_OBJECTS || known.groups.objects() > 0
                    ? new BucketBacklog(known.groups, blobs, Instant.EPOCH)
                    : new BucketBacklog(
                            known.groups,
                            new WaitingObjects(blobs.objects() - objects, blobs.bytes(), blobs.oldest()),
                            known.counted);
        });
    }

    void retainOnly(Collection<Bucket> buckets) {
        byBucket.keySet().retainAll(buckets.stream().map(Bucket::name).collect(Collectors.toSet()));
    }

    private BucketBacklog count(Bucket bucket) {
        BucketBacklog counted = new BucketBacklog(
                catalog.packs().inGroups(bucket.name()),
                catalog.blobs().countSmallObjects(bucket.name(), PackSizes.memberLimit(bucket.code())),
                clock.instant());
        if (counted.objects() == 0) {
            byBucket.remove(bucket.name());
        } else {
            byBucket.put(bucket.name(), counted);
        }
        return counted;
    }
}
