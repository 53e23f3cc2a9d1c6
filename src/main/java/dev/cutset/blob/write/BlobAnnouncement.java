package dev.cutset.blob.write;

import dev.cutset.blob.gc.ShardIntents;
import dev.cutset.blob.gc.ShardIntents.IntendedShards;
import dev.cutset.catalog.entry.Garbage;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The intent of a new blob, until its shards are about to get their names. A write that knows its owner from the start
 * records it while the backends take the bytes, and so waits for both at once.
 */
final class BlobAnnouncement implements AutoCloseable {
    private final ShardIntents intents;
    private final ShardFanout shards;
    private @Nullable Garbage recorded;

    BlobAnnouncement(ShardIntents intents, ShardFanout shards) {
        this.intents = intents;
        this.shards = shards;
    }

    /** Leaves an intent that names just these shards. An earlier one does not if a backend has failed since. */
    Garbage record(UUID owner) {
        Garbage intent = recorded;
        if (intent == null || !intent.owner().equals(owner) || !intent.slots().equals(shards.slots())) {
            close();
            intent = intents.record(List.of(new IntendedShards(shards.blob, owner, shards.slots())))
                    .getFirst();
            recorded = intent;
        }
        return intent;
    }

    /** The caller ends it. */
    Garbage takeIntent(UUID owner) {
        Garbage intent = record(owner);
        recorded = null;
        return intent;
    }

    @Override
    public void close() {
        if (recorded != null) {
            intents.withdraw(recorded);
            recorded = null;
        }
    }
}
