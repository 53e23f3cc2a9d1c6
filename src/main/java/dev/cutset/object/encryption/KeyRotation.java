package dev.cutset.object.encryption;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.Transaction;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.chore.StartupStep;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.cluster.RefusedOrderException.OrderProblem;
import dev.cutset.object.Buckets;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.stream.Gatherers;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Tells which master keys are in use, and moves bucket keys from one to another. No object is touched. */
@Component
public record KeyRotation(Catalog catalog, LoggedWrites logged, MasterKeys masters, BucketKeys keys, Buckets buckets)
        implements StartupStep {
    private static final Logger log = LoggerFactory.getLogger(KeyRotation.class);
    private static final int KEYS_PER_WRITE = 250;

    /**
     * One master key's id, as this gateway sees it.
     *
     * @param configured whether it is in this gateway's settings
     * @param bucketKeys how many this key wraps, under whichever id; at 0 it may be removed from the settings
     * @param unreadableBucketKeys how many were wrapped under this id, and open with no key in the settings
     */
    public record MasterKeyUse(String id, boolean configured, long bucketKeys, long unreadableBucketKeys) {}

    public record EncryptionStatus(@Nullable String defaultKey, List<MasterKeyUse> masterKeys) {}

    public EncryptionStatus status() {
        Collection<BucketKey> all = keys.all();
        List<MasterKeyUse> uses = Stream.concat(
                        masters.ids().stream(), all.stream().map(BucketKey::masterKey))
                .distinct()
                .sorted()
                .map(id -> useOf(id, all))
                .toList();
        return new EncryptionStatus(masters.defaultId(), uses);
    }

    private MasterKeyUse useOf(String id, Collection<BucketKey> all) {
        boolean configured = masters.ids().contains(id);
        long unreadable = all.stream()
                .filter(key -> key.masterKey().equals(id) && masters.open(key).isEmpty())
                .count();
        return new MasterKeyUse(id, configured, configured ? wrappedBy(id, all).size() : 0, unreadable);
    }

    private List<BucketKey> wrappedBy(String id, Collection<BucketKey> all) {
        AesKey master = masters.require(id);
        return all.stream()
                .filter(key -> master.unwrap(key.wrapped()).isPresent())
                .toList();
    }

    /** The gateway starts all the same, since everything else can be served. */
    @Override
    public void prepare() {
        status().masterKeys().stream()
                .filter(use -> use.unreadableBucketKeys > 0)
                .forEach(use -> log.error(
                        "cutset.encryption.keys.{} is {}. Objects under {} bucket keys cannot be read until it is mended.",
                        use.id,
                        use.configured ? "not the key that was used under that id" : "not set",
                        use.unreadableBucketKeys));
    }

    /**
     * Wraps with one master key all that another wraps, and points the buckets' defaults that name the old one at the new.
     * It can be repeated, also after a crash. Returns how many bucket keys it moved.
     */
    public int rotate(String from, String to) {
        if (from.equals(to)) {
            throw new RefusedOrderException(OrderProblem.REFUSED, "Name two different master keys.");
        }
        AesKey old = masters.require(from);
        AesKey fresh = masters.require(to);
        if (from.equals(masters.defaultId())) {
            throw new RefusedOrderException(
                    OrderProblem.REFUSED,
                    from
                            + " is still cutset.encryption.default-key, so new objects would go on using it. Change that first.");
        }
        keys.requireGenuine(from);
        keys.requireGenuine(to);
        for (Bucket bucket : buckets.list()) {
            if (from.equals(DefaultEncryption.of(bucket).masterKey())) {
                buckets.change(bucket.name(), current -> DefaultEncryption.renamed(current, from, to));
            }
        }
        List<BucketKey> moving = wrappedBy(from, keys.all());
        try {
            moving.stream()
                    .gather(Gatherers.windowFixed(KEYS_PER_WRITE))
                    .forEach(some -> catalog.update(
                            transaction -> some.forEach(key -> rewrap(transaction, key, old, to, fresh))));
        } finally {
            keys.forgetWrappings();
        }
        logged.requireAll(); // Only then may the operator throw the old key away.
        return moving.size();
    }

    private static void rewrap(Transaction transaction, BucketKey key, AesKey old, String to, AesKey fresh) {
        String wrapped = fresh.wrap(old.unwrap(key.wrapped()).orElseThrow());
        // Later than the last, whatever the clocks say, since a merge keeps the later one.
        Instant after = Objects.requireNonNullElse(key.rotated(), key.created()).plusMillis(1);
        Instant when = transaction.now().isAfter(after) ? transaction.now() : after;
        transaction.set(key.setting(), new BucketKey(key.id(), key.bucket(), to, wrapped, key.created(), when));
    }
}
