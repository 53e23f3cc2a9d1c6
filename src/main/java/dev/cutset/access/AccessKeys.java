package dev.cutset.access;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.AccessKey;
import dev.cutset.object.NamingRules;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** The keys that S3 accepts: the root keys, and keys limited to named buckets. */
@Component
public final class AccessKeys {
    private static final Logger log = LoggerFactory.getLogger(AccessKeys.class);
    private static final int MAX_BUCKETS = 1000;

    /** A key as a list shows it: without its secret. */
    public record AccessKeySummary(String accessKey, List<String> buckets, boolean writable, Instant created) {}

    private final Catalog catalog;
    private final Credentials root;

    AccessKeys(Catalog catalog, RootKeys rootKeys) {
        this.catalog = catalog;
        this.root = new Credentials(rootKeys.accessKey(), rootKeys.secretKey(), true, List.of(), true);
    }

    /**
     * Makes a key for buckets, which need not exist yet. This is the one time that its secret may be shown.
     *
     * @throws IllegalArgumentException unless there are 1 to 1,000 buckets
     */
    public Credentials create(Collection<String> buckets, boolean writable) {
        List<String> names = buckets.stream().distinct().sorted().toList();
        if (names.isEmpty() || names.size() > MAX_BUCKETS) {
            throw new IllegalArgumentException("A key must name 1 to " + MAX_BUCKETS + " buckets.");
        }
        names.forEach(NamingRules::checkBucket);
        String id = RootKeys.newAccessKey();
        String secret = RootKeys.newSecretKey();
        catalog.update(transaction -> transaction.put(new AccessKey(id, secret, names, writable, transaction.now())));
        log.info("Created the access key {}, to {} {}", id, writable ? "write" : "read", names);
        return new Credentials(id, secret, false, names, writable);
    }

    public List<AccessKeySummary> list() {
        return catalog.accessKeys().all().stream()
                .map(key -> new AccessKeySummary(key.id(), key.buckets(), key.writable(), key.created()))
                .toList();
    }

    /** Takes effect with the next request, on every gateway. Returns whether there was such a key. */
    public boolean revoke(String accessKey) {
        boolean found = catalog.write(transaction -> {
            Optional<AccessKey> key = stored(accessKey);
            key.ifPresent(transaction::remove);
            return key.isPresent();
        });
        if (found) {
            log.info("Revoked the access key {}", accessKey);
        }
        return found;
    }

    /** For checking a request, never for display. */
    public Optional<Credentials> find(String accessKey) {
        return accessKey.equals(root.accessKey())
                ? Optional.of(root)
                : stored(accessKey)
                        .map(key -> new Credentials(key.id(), key.secret(), false, key.buckets(), key.writable()));
    }

    private Optional<AccessKey> stored(String accessKey) {
        // PostgreSQL fails a query whose text holds a NUL.
        return accessKey.indexOf('\0') < 0 ? catalog.accessKeys().find(accessKey) : Optional.empty();
    }
}
