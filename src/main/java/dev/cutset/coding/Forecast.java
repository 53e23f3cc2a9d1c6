package dev.cutset.coding;

import dev.cutset.coding.PlanSearch.PlanCandidate;
import dev.cutset.coding.family.Construction;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * What a code costs when every surviving shard can help and repair is centralized.
 *
 * @param movedShards the shards moved to rebuild 1, 2 … n − k lost ones: for one, the mean over all shards; for more,
 *     the cost of losing the first shards of a stripe
 * @param readShards the shards read from disk to rebuild one, as the mean over all shards
 * @param encodingOperations about how many multiply-adds, or XORs in a binary code, encoding takes for a byte of data
 */
public record Forecast(List<Double> movedShards, double readShards, double encodingOperations) {
    public Forecast {
        movedShards = List.copyOf(movedShards);
    }

    static Forecast of(Construction code, List<Promise> promises) {
        double moved = 0;
        double read = 0;
        for (int shard = 0; shard < code.n(); shard++) {
            PlanCandidate repair = cheapest(code, promises, List.of(shard));
            moved += repair.shards();
            read += read(code, repair);
        }
        List<Double> movedShards = new ArrayList<>(List.of(moved / code.n()));
        for (int h = 2; h <= code.r(); h++) {
            movedShards.add(
                    cheapest(code, promises, IntStream.range(0, h).boxed().toList())
                            .shards());
        }
        // A block of one row fuses with the checks for free. Sparse elimination of a larger one takes about 3r²/4.
        double solving =
                code.encodingBlock() > code.r() ? Math.min(code.encodingBlock(), 0.75 * code.r() * code.r()) : 0;
        double perParityByte = code.density() * code.k() + solving;
        return new Forecast(movedShards, read / code.n(), perParityByte * code.r() / code.k());
    }

    private static PlanCandidate cheapest(Construction code, List<Promise> promises, List<Integer> lost) {
        Set<Integer> gone = Set.copyOf(lost);
        List<Integer> survivors = IntStream.range(0, code.n())
                .boxed()
                .filter(shard -> !gone.contains(shard))
                .toList();
        return new PlanSearch(code, lost, survivors)
                .cheapestFirst(promises, RepairModel.CENTRALIZED)
                .getFirst();
    }

    private static double read(Construction code, PlanCandidate repair) {
        PlanKey key = repair.key();
        if (!key.strategy().equals(PlanKey.DIRECT)) {
            return repair.shards();
        }
        int lost = key.lost().getFirst();
        return key.helpers().stream()
                .mapToDouble(helper ->
                        code.hasOptimalAccess(lost, helper) ? code.share(key.lost(), key.helpers(), helper) : 1)
                .sum();
    }
}
