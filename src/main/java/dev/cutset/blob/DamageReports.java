package dev.cutset.blob;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.catalog.entry.Slot;
import dev.cutset.cluster.Cluster;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Where reads, repairs and scrubs report a bad shard. Marking it is what queues it for repair. */
@Component
public final class DamageReports {
    private static final Logger log = LoggerFactory.getLogger(DamageReports.class);

    private final Catalog catalog;
    private final Cluster cluster;

    DamageReports(Catalog catalog, Cluster cluster) {
        this.catalog = catalog;
        this.cluster = cluster;
    }

    /** Says whether this was news: it is not if the shard was marked already, or has been replaced or deleted. */
    public boolean report(UUID blob, Slot slot, String finding) {
        try {
            boolean marked = catalog.write(transaction -> {
                Optional<Blob> current =
                        catalog.blobs().find(blob).filter(found -> found.slots().contains(slot.withDamage(false)));
                current.ifPresent(found -> transaction.put(found.withSlots(List.of(slot.withDamage(true)))));
                return current.isPresent();
            });
            if (marked) {
                log.warn(
                        "Shard {} on {} is damaged and will be rebuilt: {}",
                        slot.shardOf(blob),
                        cluster.view().nameOf(slot.disk()),
                        finding);
            }
            return marked;
        } catch (CatalogException e) {
            log.warn("Shard {} is damaged, and the catalog cannot note it: {}", slot.shardOf(blob), e.getMessage());
            return false;
        }
    }
}
