package dev.cutset.repair.execute;

import dev.cutset.chore.Pace;
import java.io.IOException;
import java.util.OptionalInt;

/** A place where repairs can run. The planner takes the plan and the executor that move and forward least. */
public interface RepairExecutor {
    /** How many rebuilt shards it would have to send on to their backends; empty if it cannot run the order. */
    OptionalInt forwardedShards(RepairOrder order);

    /**
     * Returns once every rebuilt shard matches its write-time checksum and is durable on its newcomer, but for the
     * names that it leaves {@linkplain RepairTraffic#unsynced to be synced}. It adds what moved to the traffic whether or not it succeeds.
     *
     * @throws RepairFault if another plan might do better
     */
    void run(RepairOrder order, RepairTraffic traffic, Pace pace) throws IOException;
}
