package dev.cutset.object.planning;

import dev.cutset.coding.CodeSpec;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one family offers for given parameters: either its {@code costs}, or the rule by which it cannot serve. */
public record FamilyComparison(
        String family, @Nullable Costs costs, @Nullable String refusal) {
    /**
     * Repair figures are in shards, with every survivor helping; times the size of a shard they are bytes.
     *
     * @param overhead bytes stored for each byte of data
     * @param movedShards moved to rebuild 1, 2 … n − k lost shards together
     * @param boundShards the cut-set bound for the same losses, with no more than its d helpers
     * @param bestShards that bound with every survivor helping: the least that any code with its n and k could move
     * @param readShards read from disk to rebuild one shard
     * @param encodingOperations about how many multiply-adds or XORs a byte of data takes to encode
     * @param smallestObjectBytes smaller objects are stored as Reed-Solomon instead
     */
    public record Costs(
            CodeSpec spec,
            int l,
            double overhead,
            List<Double> movedShards,
            List<Double> boundShards,
            List<Double> bestShards,
            double readShards,
            double encodingOperations,
            long smallestObjectBytes) {}
}
