package dev.cutset.blob.read;

import dev.cutset.backend.IoSettings;
import dev.cutset.blob.DamageReports;
import dev.cutset.catalog.Catalog;
import dev.cutset.cluster.Cluster;
import dev.cutset.coding.kernel.Kernel;
import dev.cutset.shard.BufferPool;
import java.time.Duration;
import org.springframework.stereotype.Component;

/** What a read of blobs needs. The reader pins their object, or holds their repair lease. */
@Component
public final class ReadContext {
    final Catalog catalog;
    final Cluster cluster;
    final DamageReports damage;
    final BufferPool buffers;
    final Kernel kernel;
    final Duration slowRead;

    ReadContext(
            Catalog catalog, Cluster cluster, DamageReports damage, BufferPool buffers, Kernel kernel, IoSettings io) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.damage = damage;
        this.buffers = buffers;
        this.kernel = kernel;
        this.slowRead = io.slowRead();
    }
}
