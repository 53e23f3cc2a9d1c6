package dev.cutset.access;

import static dev.cutset.access.AccessFamily.KEYS;
import static dev.cutset.access.AccessFamily.USERS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.Objects.requireNonNullElseGet;

import dev.cutset.access.AccessException.AccessProblem;
import dev.cutset.access.AccessFamily.StoredKey;
import dev.cutset.access.IdentityCache.OpenedKey;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.LoggedWrites;
import dev.cutset.catalog.entry.AccessKey;
import dev.cutset.catalog.table.SettingTable;
import dev.cutset.cluster.StoredFormat;
import dev.cutset.object.NamingRules;
import java.security.MessageDigest;
import java.time.Clock;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * The keys that requests are signed with: root's, users', and <em>bucket keys</em>, which belong to nobody and read or
 * write named buckets. While a gateway of release 1 shares the catalog, bucket keys stay in the table that it reads.
 */
@Component
public final class AccessKeys {
    private static final Logger log = LoggerFactory.getLogger(AccessKeys.class);
    private static final int MAX_BUCKETS = 1000;
    private static final int MAX_LABEL_CHARS = 256;

    /** The characters left out separate the fields of an Authorization header, or do not survive a URL's path. */
    private static final Pattern ACCESS_KEY = Pattern.compile("[\\p{Graph}&&[^:/,;%\\\\]]{3,128}");

    private static final Pattern SECRET_KEY = Pattern.compile("(?=.{8,256}$)[^\\s\\p{Cc}]\\P{Cc}*[^\\s\\p{Cc}]");

    /** A bucket key as a list shows it: without its secret. */
    public record AccessKeySummary(
            String accessKey,
            String label,
            List<String> buckets,
            boolean writable,
            Instant created,
            @Nullable Instant lastUsed) {}

    /** A user's key as a list shows it. */
    public record UserKeySummary(
            String accessKey,
            String user,
            String label,
            @Nullable String policy,
            Instant created,
            @Nullable Instant expires,
            @Nullable Instant lastUsed) {}

    /**
     * What is asked of a user's new key. The keys themselves are generated unless they are given.
     *
     * @param policy a document that narrows the user's rights for this key
     */
    public record KeyRequest(
            @Nullable String accessKey,
            @Nullable String secretKey,
            @Nullable String label,
            @Nullable Instant expires,
            @Nullable String policy) {
        public static final KeyRequest GENERATED = new KeyRequest(null, null, null, null, null);

        @Override
        public String toString() {
            return "a request for the key " + accessKey;
        }
    }

    private final Catalog catalog;
    private final LoggedWrites logged;
    private final AccessRecords records;
    private final IdentityCache identities;
    private final SecretSeal seal;
    private final KeyUsage usage;
    private final Clock clock;
    private final Credentials root;

    AccessKeys(
            Catalog catalog,
            LoggedWrites logged,
            AccessRecords records,
            IdentityCache identities,
            SecretSeal seal,
            KeyUsage usage,
            Clock clock,
            RootKeys rootKeys) {
        this.catalog = catalog;
        this.logged = logged;
        this.records = records;
        this.identities = identities;
        this.seal = seal;
        this.usage = usage;
        this.clock = clock;
        this.root = new Credentials(rootKeys.accessKey(), rootKeys.secretKey(), Identity.ROOT);
    }

    public Credentials create(Collection<String> buckets, boolean writable) {
        return create(buckets, writable, "");
    }

    /**
     * Makes a bucket key, for buckets that need not exist yet. This is the one time that its secret may be shown.
     *
     * @throws IllegalArgumentException unless there are 1 to 1,000 buckets, or if the label is too long
     */
    public Credentials create(Collection<String> buckets, boolean writable, String label) {
        if (label.length() > MAX_LABEL_CHARS) {
            throw new IllegalArgumentException("A label may have at most " + MAX_LABEL_CHARS + " characters.");
        }
        List<String> names = buckets.stream().distinct().sorted().toList();
        if (names.isEmpty() || names.size() > MAX_BUCKETS) {
            throw new IllegalArgumentException("A key must name 1 to " + MAX_BUCKETS + " buckets.");
        }
        names.forEach(NamingRules::checkBucket);
        String id = RootKeys.newAccessKey();
        String secret = RootKeys.newSecretKey();
        String sealed = seal.seal(IdentityCache.sealPurpose(id), secret);
        logged.write(transaction -> {
            // Asked of the catalog, as another gateway may just have switched formats and sealed the old table's keys.
            if (catalog.settings().get(SettingTable.FORMAT).orElse(1) < StoredFormat.CURRENT) {
                transaction.put(new AccessKey(id, secret, names, writable, transaction.now()));
            } else {
                StoredKey key = new StoredKey(sealed, null, names, writable, null, label, transaction.now(), null);
                records.putWithinLimit(transaction, KEYS, id, key);
            }
            return true;
        });
        log.info("Created the access key {}, to {} {}", id, writable ? "write" : "read", names);
        return new Credentials(id, secret, IdentityCache.ofBucketKey(id, names, writable));
    }

    /** Makes a key for a user. This is the one time that its secret may be shown. */
    public Credentials createFor(String user, KeyRequest wanted) {
        check(wanted);
        String id = requireNonNullElseGet(wanted.accessKey(), RootKeys::newAccessKey);
        String secret = requireNonNullElseGet(wanted.secretKey(), RootKeys::newSecretKey);
        String sealed = seal.seal(IdentityCache.sealPurpose(id), secret);
        String label = requireNonNullElse(wanted.label(), "");
        AccessFamily.StoredUser holder = records.write(transaction -> {
            AccessFamily.StoredUser found = records.require(USERS, user);
            if (id.equals(root.accessKey())
                    || records.find(KEYS, id).isPresent()
                    || unsealed(id).isPresent()) {
                throw new AccessException(AccessProblem.CONFLICT, "The access key " + id + " is in use.");
            }
            // Never before its user, whichever gateway's clock is behind.
            Instant created = transaction.now().isBefore(found.created()) ? found.created() : transaction.now();
            records.putWithinLimit(
                    transaction,
                    KEYS,
                    id,
                    new StoredKey(sealed, user, List.of(), false, wanted.policy(), label, created, wanted.expires()));
            return found;
        });
        log.info("Created the access key {} for the user {}", id, user);
        return new Credentials(id, secret, identities.limited(identities.identityOf(user, holder), wanted.policy()));
    }

    private void check(KeyRequest wanted) {
        String problem = null;
        if (wanted.accessKey() != null
                && !ACCESS_KEY.matcher(wanted.accessKey()).matches()) {
            problem = "accessKey must have 3 to 128 ASCII letters, digits and punctuation other than : / , ; % and \\.";
        } else if (wanted.secretKey() != null
                && !SECRET_KEY.matcher(wanted.secretKey()).matches()) {
            problem = "secretKey must have 8 to 256 characters, with no control character, and no space at either end.";
        } else if (wanted.label() != null && wanted.label().length() > MAX_LABEL_CHARS) {
            problem = "label may have at most " + MAX_LABEL_CHARS + " characters.";
        } else if (wanted.expires() != null && !wanted.expires().isAfter(clock.instant())) {
            problem = "expires must be in the future.";
        }
        if (problem != null) {
            throw new AccessException(AccessProblem.INVALID, problem);
        }
        if (wanted.policy() != null) {
            PolicyDocument.parse(wanted.policy());
        }
    }

    /** The bucket keys, by id. */
    public List<AccessKeySummary> list() {
        Map<String, Instant> used = usage.lastUses();
        SortedMap<String, AccessKeySummary> all = new TreeMap<>();
        for (AccessKey key : catalog.accessKeys().all()) {
            all.put(
                    key.id(),
                    new AccessKeySummary(
                            key.id(), "", key.buckets(), key.writable(), key.created(), used.get(key.id())));
        }
        records.all(KEYS).forEach((id, key) -> {
            if (key.user() == null) {
                all.put(
                        id,
                        new AccessKeySummary(
                                id, key.label(), key.buckets(), key.writable(), key.created(), used.get(id)));
            }
        });
        return List.copyOf(all.values());
    }

    /** By id, the expired ones too. */
    public List<UserKeySummary> listOf(String user) {
        AccessFamily.StoredUser holder = records.require(USERS, user);
        Map<String, Instant> used = usage.lastUses();
        return records.all(KEYS).entrySet().stream()
                .filter(entry -> entry.getValue().belongsTo(user, holder))
                .map(entry -> {
                    String id = entry.getKey();
                    StoredKey key = entry.getValue();
                    return new UserKeySummary(
                            id, user, key.label(), key.policy(), key.created(), key.expires(), used.get(id));
                })
                .toList();
    }

    /** Takes effect with the next request, on every gateway. Returns whether there was such a key, of either kind. */
    public boolean revoke(String accessKey) {
        boolean found = logged.write(transaction -> {
            Optional<AccessKey> old = unsealed(accessKey);
            old.ifPresent(transaction::remove);
            boolean sealed = records.find(KEYS, accessKey).isPresent();
            if (sealed) {
                records.remove(transaction, KEYS, accessKey);
                transaction.unset(KeyUsage.LAST_USED.member(accessKey));
            }
            return sealed || old.isPresent();
        });
        if (found) {
            log.info("Revoked the access key {}", accessKey);
        }
        return found;
    }

    /**
     * For checking a request, never for display. Empty if the key is unknown or has expired, or its user is disabled.
     *
     * @throws StoreException if its secret was sealed under another root secret
     */
    public Optional<Credentials> find(String accessKey) {
        if (accessKey.equals(root.accessKey())) {
            return Optional.of(root);
        }
        return valid(accessKey).map(key -> {
            if (key.secret() == null) {
                throw new StoreException(
                        StoreException.StoreProblem.UNAVAILABLE,
                        "This key's secret was sealed under other root keys. The administrator must give the gateway"
                                + " the earlier secret as cutset.root.previous-secret-key.");
            }
            return new Credentials(accessKey, key.secret(), key.identity());
        });
    }

    /** The root keys, or those of a user with a role, if the secret is theirs. */
    public Optional<Credentials> forAdminPort(String accessKey, String secretKey) {
        Optional<Credentials> found = find(accessKey)
                .filter(key -> MessageDigest.isEqual(
                        secretKey.getBytes(UTF_8), key.secretKey().getBytes(UTF_8)))
                .filter(key -> key.role() != AdminRole.NONE);
        found.ifPresent(usage::note);
        return found;
    }

    /** Who a user is when none of its keys narrows it. Empty if it is disabled. */
    public Optional<Identity> identityOf(String user) {
        return Optional.of(records.require(USERS, user))
                .filter(AccessFamily.StoredUser::enabled)
                .map(found -> identities.identityOf(user, found));
    }

    private Optional<OpenedKey> valid(String accessKey) {
        return identities
                .key(accessKey)
                .or(() -> unsealed(accessKey)
                        .map(key -> new OpenedKey(
                                key.secret(),
                                IdentityCache.ofBucketKey(key.id(), key.buckets(), key.writable()),
                                null)))
                .or(() -> identities.key(accessKey)) // It may have been sealed between those two looks.
                .filter(key -> key.expires() == null || key.expires().isAfter(clock.instant()));
    }

    private Optional<AccessKey> unsealed(String accessKey) {
        return catalog.accessKeys().find(accessKey);
    }
}
