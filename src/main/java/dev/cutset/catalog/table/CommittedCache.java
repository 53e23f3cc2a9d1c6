package dev.cutset.catalog.table;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;

/**
 * Remembers committed entries that every request reads and few change. It never hides a change that has been acknowledged,
 * and is not used inside a write.
 *
 * <p>A change drops this gateway's cache. It cannot reach those of other gateways, so where the database is shared, a cache
 * lives for {@link #SHARED_LIFE} at most, and a change {@linkplain #outwaitOtherGateways waits that long} before it is
 * acknowledged. This needs clocks that run at about the same rate, not clocks that agree.
 */
final class CommittedCache<K, V> {
    private static final int MAX_ENTRIES = 1000;
    /** Long enough for a busy gateway's requests to share a lookup, and short enough for the writer to sit out. */
    private static final Duration SHARED_LIFE = Duration.ofMillis(20);

    private static final Duration CLOCK_MARGIN = Duration.ofMillis(1);

    /** All of its entries were read after it began. */
    private record CacheGeneration<K, V>(Cache<K, V> entries, long beganNanos) {}

    private final CatalogDatabase database;
    /** Replaced, not emptied, so that a reader who was overtaken by a change fills one that nobody uses. */
    private volatile CacheGeneration<K, V> known = empty();

    CommittedCache(CatalogDatabase database) {
        this.database = database;
    }

    Optional<V> get(K key, Function<K, Optional<V>> lookUp) {
        if (database.batchIfOpen() != null) {
            return lookUp.apply(key);
        }
        CacheGeneration<K, V> generation = known;
        if (database.isShared() && System.nanoTime() - generation.beganNanos() >= SHARED_LIFE.toNanos()) {
            generation = empty();
            known = generation;
        }
        Cache<K, V> cache = generation.entries();
        V value = cache.getIfPresent(key);
        if (value != null) {
            return Optional.of(value);
        }
        Optional<V> found = lookUp.apply(key);
        found.ifPresent(entry -> cache.put(key, entry));
        return found;
    }

    /** Call this in the transaction that changes the table. */
    void noteChange() {
        database.batch().changedCaches.add(this);
    }

    void drop() {
        known = empty();
    }

    /** Returns once no gateway can still hold what it read before this call. */
    static void outwaitOtherGateways() {
        long end = System.nanoTime() + SHARED_LIFE.plus(CLOCK_MARGIN).toNanos();
        for (long left = end - System.nanoTime(); left > 0; left = end - System.nanoTime()) {
            LockSupport.parkNanos(left);
        }
    }

    private static <K, V> CacheGeneration<K, V> empty() {
        return new CacheGeneration<>(
                Caffeine.newBuilder()
                        .executor(Runnable::run)
                        .maximumSize(MAX_ENTRIES)
                        .build(),
                System.nanoTime());
    }
}
