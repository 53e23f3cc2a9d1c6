package dev.cutset.blob.read;

import dev.cutset.blob.DamageReports;
import dev.cutset.blob.SlowClients;
import dev.cutset.catalog.Catalog;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.cluster.ZoneLinks;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.shard.BufferPool;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What a read of blobs needs. The reader pins their owner, or holds their repair lease.
 *
 * @param surveyed the disks to read from while the catalog is being rebuilt; null to go by the cluster's view
 */
public record ReadContext(
        Catalog catalog,
        Cluster cluster,
        ZoneLinks links,
        DamageReports damage,
        BufferPool buffers,
        SlowClients clients,
        Kernel kernel,
        Duration slowRead,
        @Nullable Map<Integer, MountedDisk> surveyed) {
    public ReadContext on(Map<Integer, MountedDisk> disks) {
        return new ReadContext(catalog, cluster, links, damage, buffers, clients, kernel, slowRead, disks);
    }

    Optional<MountedDisk> readable(int disk) {
        return surveyed == null ? cluster.view().readable(disk) : Optional.ofNullable(surveyed.get(disk));
    }
}
