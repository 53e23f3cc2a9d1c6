package dev.cutset.coding;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** Lists of shard indexes, as text and as arguments. */
final class ShardIndexes {
    private ShardIndexes() {}

    static String join(List<Integer> numbers) {
        return numbers.stream().map(String::valueOf).collect(Collectors.joining(","));
    }

    static List<Integer> split(String text) {
        return Arrays.stream(text.split(",", -1)).map(Integer::valueOf).toList();
    }

    static List<Integer> sorted(List<Integer> numbers) {
        return numbers.stream().sorted().toList();
    }

    /** Demands that all the lists together name distinct shards out of n. */
    static void requireDistinctShards(int n, List<Integer> some, List<Integer> others) {
        boolean[] seen = new boolean[n];
        for (List<Integer> shards : List.of(some, others)) {
            for (int shard : shards) {
                if (shard < 0 || shard >= n) {
                    throw new IllegalArgumentException("shard " + shard + " is outside 0 to " + (n - 1));
                }
                if (seen[shard]) {
                    throw new IllegalArgumentException("shard " + shard + " is named twice");
                }
                seen[shard] = true;
            }
        }
    }
}
