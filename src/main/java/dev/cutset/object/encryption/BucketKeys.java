package dev.cutset.object.encryption;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.cluster.RandomIds;
import dev.cutset.cluster.StoredFormat;
import java.time.Clock;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import org.springframework.stereotype.Component;

/**
 * Makes and opens the buckets' keys. It keeps three things true.
 *
 * <ul>
 *   <li>No gateway encrypts under a bucket key before it has seen the log hold that key, whoever made it. A footer can
 *       bring an object back, but not the key to it.
 *   <li>A mistyped master key wraps nothing. While a key that was wrapped under an id cannot be opened, and none can,
 *       writes under that id are refused.
 *   <li>A key that was rotated only reads. Whoever has the old master key and an old copy of the log learns nothing of
 *       later objects.
 * </ul>
 */
@Component
public final class BucketKeys {
    /** How long a gateway may take to notice another's rotation. */
    private static final Duration REMEMBERED = Duration.ofSeconds(10);

    private static final int MAX_REMEMBERED = 20_000;

    record UnwrappedKey(UUID id, AesKey key) {}

    private record KeyForWrites(String bucket, String masterKey) {}

    private final Catalog catalog;
    private final LoggedWrites logged;
    private final MasterKeys masters;
    private final StoredFormat format;
    private final RandomIds ids;
    private final Cache<KeyForWrites, UnwrappedKey> forWrites;
    private final Cache<UUID, BucketKey> entries;
    private final Cache<UUID, AesKey> opened = bounded().build();
    private final Cache<UUID, Boolean> inLog = bounded().build();

    BucketKeys(
            Catalog catalog, LoggedWrites logged, MasterKeys masters, StoredFormat format, RandomIds ids, Clock clock) {
        this.catalog = catalog;
        this.logged = logged;
        this.masters = masters;
        this.format = format;
        this.ids = ids;
        this.forWrites = brief(clock).build();
        this.entries = brief(clock).build();
    }

    private static Caffeine<Object, Object> bounded() {
        return Caffeine.newBuilder().executor(Runnable::run).maximumSize(MAX_REMEMBERED);
    }

    private static Caffeine<Object, Object> brief(Clock clock) {
        return bounded().expireAfterWrite(REMEMBERED).ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()));
    }

    /** The key for a bucket's new objects under a master key. It is made if there is none. */
    UnwrappedKey forWriting(String bucket, String masterKey) {
        KeyForWrites wanted = new KeyForWrites(bucket, masterKey);
        UnwrappedKey key = forWrites.getIfPresent(wanted);
        if (key == null) {
            key = findForWriting(wanted).orElseGet(() -> create(wanted));
            if (inLog.getIfPresent(key.id) == null) {
                logged.requireAll();
                inLog.put(key.id, true);
            }
            forWrites.put(wanted, key);
        }
        return key;
    }

    private Optional<UnwrappedKey> findForWriting(KeyForWrites wanted) {
        AesKey master = masters.require(wanted.masterKey);
        return catalog.settings().members(BucketKey.allOf(wanted.bucket)).values().stream()
                .filter(key -> key.masterKey().equals(wanted.masterKey) && key.rotated() == null)
                .flatMap(key -> master.unwrap(key.wrapped()).map(clear -> new UnwrappedKey(key.id(), clear)).stream())
                .findFirst();
    }

    private UnwrappedKey create(KeyForWrites wanted) {
        requireFormat();
        requireGenuine(wanted.masterKey);
        UnwrappedKey fresh = new UnwrappedKey(ids.next(), AesKey.random());
        String wrapped = masters.require(wanted.masterKey).wrap(fresh.key);
        return catalog.write(transaction -> findForWriting(wanted).orElseGet(() -> {
            BucketKey entry =
                    new BucketKey(fresh.id, wanted.bucket, wanted.masterKey, wrapped, transaction.now(), null);
            transaction.set(entry.setting(), entry);
            return fresh;
        }));
    }

    /** A gateway of release 1 would serve the encrypted bytes as they are. */
    void requireFormat() {
        if (!format.isCurrent()) {
            throw new StoreException(
                    StoreProblem.UNAVAILABLE, "Objects can be encrypted once every gateway has been upgraded.");
        }
    }

    /** Refuses a master key that is in use under its id, if this gateway can open nothing of that. */
    void requireGenuine(String masterKey) {
        List<BucketKey> under =
                all().stream().filter(key -> key.masterKey().equals(masterKey)).toList();
        if (!under.isEmpty() && under.stream().allMatch(key -> masters.open(key).isEmpty())) {
            throw masters.cannotOpen(under.getFirst());
        }
    }

    AesKey open(String bucket, UUID id) {
        AesKey key = opened.getIfPresent(id);
        if (key == null) {
            BucketKey entry = catalog.settings()
                    .get(BucketKey.allOf(bucket).member(id))
                    .orElseThrow(() -> new StoreException(
                            StoreProblem.KEY_UNAVAILABLE,
                            "The catalog lacks the bucket key " + id + ". Bring back the backends that keep its log."));
            key = masters.open(entry).orElseThrow(() -> masters.cannotOpen(entry));
            opened.put(id, key);
        }
        return key;
    }

    /** The id of the master key that wraps a bucket key now. */
    Optional<String> masterKeyOf(String bucket, UUID id) {
        Optional<BucketKey> entry = Optional.ofNullable(entries.getIfPresent(id));
        if (entry.isEmpty()) {
            entry = catalog.settings().get(BucketKey.allOf(bucket).member(id));
            entry.ifPresent(found -> entries.put(id, found));
        }
        return entry.map(BucketKey::masterKey);
    }

    Collection<BucketKey> all() {
        return catalog.settings().members(BucketKey.ALL).values();
    }

    void forgetWrappings() {
        forWrites.invalidateAll();
        entries.invalidateAll();
    }
}
