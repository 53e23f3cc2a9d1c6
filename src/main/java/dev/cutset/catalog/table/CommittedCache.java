package dev.cutset.catalog.table;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import java.util.Optional;
import java.util.function.Function;

/**
 * Remembers committed entries that every request reads and few change. It is never stale: it is dropped before a change is
 * acknowledged, and it is not used inside a write or where other gateways share the database.
 */
final class CommittedCache<K, V> {
    private static final int MAX_ENTRIES = 1000;

    private final CatalogDatabase database;
    /** Replaced, not emptied, so that a reader who was overtaken by a change fills one that nobody uses. */
    private volatile Cache<K, V> known = empty();

    CommittedCache(CatalogDatabase database) {
        this.database = database;
    }

    Optional<V> get(K key, Function<K, Optional<V>> lookUp) {
        if (database.isShared() || database.batchIfOpen() != null) {
            return lookUp.apply(key);
        }
        Cache<K, V> cache = known;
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

    private static <K, V> Cache<K, V> empty() {
        return Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumSize(MAX_ENTRIES)
                .build();
    }
}
