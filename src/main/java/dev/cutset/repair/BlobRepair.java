package dev.cutset.repair;

import dev.cutset.blob.gc.ShardIntents.IntendedShards;
import dev.cutset.catalog.entry.Garbage;
import dev.cutset.cluster.MountedDisk;
import dev.cutset.repair.execute.RepairOrder.PlacedShard;
import dev.cutset.repair.ledger.LedgerRowBuilder;
import dev.cutset.shard.Footer;
import dev.cutset.shard.UnsyncedName;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One blob's way through a batch. */
final class BlobRepair {
    private static final Logger log = LoggerFactory.getLogger(BlobRepair.class);

    final LedgerRowBuilder row;
    BlobHealth health;
    /** For the rebuilt shards. */
    Footer footer;

    Map<Integer, PlacedShard> newcomers = Map.of();
    /** Recorded for the newcomers' shards, and not yet ended. */
    @Nullable
    Garbage intent;

    boolean rebuilt;

    @Nullable
    String problem;

    BlobRepair(BlobHealth health, Footer footer, LedgerRowBuilder row) {
        this.health = health;
        this.footer = footer;
        this.row = row;
    }

    IntendedShards intended() {
        return new IntendedShards(
                health.blob().id(),
                health.blob().owner(),
                newcomers.values().stream().map(PlacedShard::slot).toList());
    }

    Map<MountedDisk, UnsyncedName> unsynced() {
        return rebuilt ? row.history().traffic.unsynced() : Map.of();
    }

    /** Gives the blob up for now. */
    void fail(String why) {
        rebuilt = false;
        problem = why;
        log.warn(
                "Blob {} could not be repaired, and will be tried again: {}",
                health.blob().id(),
                why);
    }
}
