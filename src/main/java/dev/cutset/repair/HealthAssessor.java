package dev.cutset.repair;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Spread;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.ClusterView;
import dev.cutset.coding.CodeSpec;
import dev.cutset.repair.SpreadHealth.RepairProspect;
import dev.cutset.shard.BlobLabel;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/** Finds out which blobs lack which shards. It reads spreads, so its cost does not grow with objects. */
@Component
public final class HealthAssessor {
    /** What the catalog places on a disk. The bytes are payload, without checksums and footers. */
    public record DiskUsage(long shards, long bytes) {
        public static final DiskUsage NONE = new DiskUsage(0, 0);
    }

    /** The objects that would be degraded, unreadable and without a backend to rebuild onto, counting those that already are. */
    public record LossImpact(long degradedObjects, long unreadableObjects, long objectsWithoutSpare) {}

    /** An object, or one part of it, that cannot be read. The code is that of the blob or pack that holds it. */
    public record UnreadableObject(String bucket, String key, int part, CodeSpec code, long size) {}

    private final Catalog catalog;
    private final Cluster cluster;

    HealthAssessor(Catalog catalog, Cluster cluster) {
        this.catalog = catalog;
        this.cluster = cluster;
    }

    public List<SpreadHealth> spreads(ClusterView view) {
        return catalog.spreads().all().stream()
                .map(spread -> SpreadHealth.of(spread, view))
                .toList();
    }

    public StoreHealth health() {
        List<SpreadHealth> all = spreads(cluster.refresh());
        List<SpreadHealth> queued =
                all.stream().filter(health -> health.lost() > 0).toList();
        return new StoreHealth(
                catalog.objects().totalUsage().objects(),
                objects(all, SpreadHealth::isDegraded),
                objects(all, health -> health.redundancy() < 0),
                all.stream()
                        .map(SpreadHealth::redundancy)
                        .min(Comparator.naturalOrder())
                        .orElse(null),
                blobs(queued, _ -> true),
                queued.stream()
                        .mapToLong(health -> health.lost() * health.spread().shardBytes())
                        .sum(),
                queued.stream()
                        .map(SpreadHealth::since)
                        .min(Comparator.naturalOrder())
                        .orElse(null),
                blobs(queued, health -> health.outlook() == RepairProspect.NO_SPARE_BACKEND),
                blobs(queued, health -> health.outlook() == RepairProspect.TOO_FEW_SHARDS),
                blobs(all, health -> health.lost() == 0 && health.isDegraded()));
    }

    /** Whether any blob lacks a shard. Unlike {@link #health}, this counts no objects. */
    public boolean isAnyShardMissing() {
        return spreads(cluster.view()).stream().anyMatch(SpreadHealth::isDegraded);
    }

    /** What it would mean to lose these disks as well. */
    public LossImpact impactOfLosing(Collection<Integer> disks) {
        List<SpreadHealth> after = spreads(cluster.refresh().withFailed(disks));
        return new LossImpact(
                objects(after, SpreadHealth::isDegraded),
                objects(after, health -> health.redundancy() < 0),
                objects(after, health -> health.outlook() == RepairProspect.NO_SPARE_BACKEND));
    }

    /** Of the objects with a shard on these disks, those that could lose exactly no more if the disks were lost. */
    public long leftWithoutMargin(Collection<Integer> disks) {
        return objects(spreadsOn(disks), health -> health.redundancy() == 0);
    }

    /** Of the objects with a shard on these disks, those that cannot be read or rebuilt without them. */
    public long dependentOn(Collection<Integer> disks) {
        return objects(spreadsOn(disks), health -> health.redundancy() < 0);
    }

    /** The spreads with a good shard on these disks, as they would be if the disks were lost. */
    public List<SpreadHealth> spreadsOn(Collection<Integer> disks) {
        return spreads(cluster.view().withFailed(disks)).stream()
                .filter(health -> health.spread().good().stream().anyMatch(disks::contains))
                .toList();
    }

    /** By the disk's number. */
    public Map<Integer, DiskUsage> usage() {
        Map<Integer, DiskUsage> usage = new HashMap<>();
        for (Spread spread : catalog.spreads().all()) {
            Stream.concat(spread.good().stream(), spread.damaged().stream())
                    .forEach(disk -> usage.merge(
                            disk,
                            new DiskUsage(spread.blobs(), spread.shardBytes()),
                            (one, other) -> new DiskUsage(one.shards() + other.shards(), one.bytes() + other.bytes())));
        }
        return usage;
    }

    /** Some of what has fewer than k good shards within reach. A pack stands for the objects that lie in it. */
    public List<UnreadableObject> unreadable(int limit) {
        List<UnreadableObject> found = new ArrayList<>();
        for (SpreadHealth health : spreads(cluster.refresh())) {
            if (health.redundancy() < 0 && found.size() < limit) {
                catalog.blobs().inSpread(health.spread().id(), null, limit).stream()
                        .takeWhile(_ -> found.size() < limit)
                        .forEach(blob -> addContent(blob, limit - found.size(), found));
            }
        }
        return found;
    }

    private void addContent(Blob blob, int limit, List<UnreadableObject> found) {
        BlobLabel label = blob.label();
        if (label.namesAPack()) {
            catalog.versions()
                    .inPack(blob.owner(), limit)
                    .forEach(object -> found.add(
                            new UnreadableObject(object.bucket(), object.key(), 0, blob.code(), object.size())));
        } else {
            found.add(new UnreadableObject(label.bucket(), label.key(), label.part(), blob.code(), blob.size()));
        }
    }

    private long objects(List<SpreadHealth> spreads, Predicate<SpreadHealth> test) {
        List<Spread> matching =
                spreads.stream().filter(test).map(SpreadHealth::spread).toList();
        return matching.isEmpty()
                ? 0
                : Math.min(
                        catalog.blobs().objectsIn(matching),
                        catalog.objects().totalUsage().objects());
    }

    private static long blobs(List<SpreadHealth> spreads, Predicate<SpreadHealth> test) {
        return spreads.stream()
                .filter(test)
                .mapToLong(health -> health.spread().blobs())
                .sum();
    }
}
