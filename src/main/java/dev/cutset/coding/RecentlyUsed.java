package dev.cutset.coding;

import java.util.LinkedHashMap;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** A cache that forgets what was used longest ago. It is written here so that the library needs nothing but the JDK. */
final class RecentlyUsed<K, V> {
    private record WeighedValue<V>(V value, long weight) {}

    private final long maxWeight;
    private final ToLongFunction<V> weightOf;
    private final LinkedHashMap<K, WeighedValue<V>> entries = new LinkedHashMap<>(16, 0.75f, /* accessOrder= */ true);
    private long weight;

    RecentlyUsed(long maxWeight, ToLongFunction<V> weightOf) {
        this.maxWeight = maxWeight;
        this.weightOf = weightOf;
    }

    static <K, V> RecentlyUsed<K, V> upTo(int count) {
        return new RecentlyUsed<>(count, _ -> 1);
    }

    synchronized @Nullable V get(K key) {
        WeighedValue<V> known = entries.get(key);
        return known == null ? null : known.value();
    }

    /** Returns the value that the key now has, which is another's if that came first. */
    synchronized V putIfAbsent(K key, V value) {
        WeighedValue<V> added = new WeighedValue<>(value, weightOf.applyAsLong(value));
        WeighedValue<V> known = entries.putIfAbsent(key, added);
        if (known != null) {
            return known.value();
        }
        weight += added.weight();
        while (weight > maxWeight) {
            weight -= entries.pollFirstEntry().getValue().weight();
        }
        return value;
    }
}
