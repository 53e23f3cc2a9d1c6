package dev.cutset.access;

import static dev.cutset.access.AccessFamily.GROUPS;
import static dev.cutset.access.AccessFamily.KEYS;
import static dev.cutset.access.AccessFamily.POLICIES;
import static dev.cutset.access.AccessFamily.USERS;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.cutset.access.AccessFamily.StoredGroup;
import dev.cutset.access.AccessFamily.StoredKey;
import dev.cutset.access.AccessFamily.StoredUser;
import dev.cutset.access.Identity.IdentityKind;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Turns a stored key into its secret and its identity, once for each {@linkplain AccessRecords revision}. */
@Component
final class IdentityCache {
    private static final int MAX_KEYS = 10_000;
    private static final int MAX_POLICY_CHARS = 4 << 20;
    private static final int MAX_ATTEMPTS = 20;

    /** @param secret null if it was sealed under a root secret that this gateway does not have */
    record OpenedKey(
            @Nullable String secret,
            Identity identity,
            @Nullable Instant expires) {
        @Override
        public String toString() {
            return "a key of " + identity.name();
        }
    }

    private record KeysAtRevision(UUID revision, Cache<String, OpenedKey> keys) {}

    private final AccessRecords records;
    private final SecretSeal seal;

    /** By their text, so that users share them and they outlast a revision. */
    private final LoadingCache<String, PolicyDocument> parsed = Caffeine.newBuilder()
            .executor(Runnable::run)
            .maximumWeight(MAX_POLICY_CHARS)
            .<String, PolicyDocument>weigher((text, _) -> text.length())
            .build(PolicyDocument::parse);

    private volatile @Nullable KeysAtRevision known;

    IdentityCache(AccessRecords records, SecretSeal seal) {
        this.records = records;
        this.seal = seal;
    }

    static String sealPurpose(String accessKey) {
        return "access key " + accessKey;
    }

    /** Empty if there is no such key, or its user is disabled. */
    Optional<OpenedKey> key(String accessKey) {
        for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
            Optional<UUID> revision = records.revision();
            if (revision.isEmpty()) {
                return Optional.empty();
            }
            Cache<String, OpenedKey> keys = keysAt(revision.get());
            OpenedKey cached = keys.getIfPresent(accessKey);
            if (cached != null) {
                return Optional.of(cached);
            }
            Optional<OpenedKey> loaded = records.find(KEYS, accessKey).flatMap(key -> open(accessKey, key));
            // Half of one state and half of the next might allow what neither does.
            if (loaded.isEmpty() || records.revision().equals(revision)) {
                loaded.ifPresent(key -> keys.put(accessKey, key));
                return loaded;
            }
        }
        throw new StoreException(StoreProblem.BUSY, "Users and policies are changing faster than they can be read.");
    }

    private Cache<String, OpenedKey> keysAt(UUID revision) {
        KeysAtRevision current = known;
        if (current == null || !current.revision().equals(revision)) {
            current = new KeysAtRevision(
                    revision,
                    Caffeine.newBuilder()
                            .executor(Runnable::run)
                            .maximumSize(MAX_KEYS)
                            .build());
            known = current;
        }
        return current.keys();
    }

    Identity identityOf(String name, StoredUser user) {
        List<AttachedPolicy> policies = new ArrayList<>();
        attach(user.policies(), "", policies);
        for (String group : user.groups()) {
            List<String> names =
                    records.find(GROUPS, group).map(StoredGroup::policies).orElse(List.of());
            attach(names, " of the group " + group, policies);
        }
        return new Identity(IdentityKind.USER, name, user.role(), policies, List.of());
    }

    Identity limited(Identity user, @Nullable String keyPolicy) {
        return keyPolicy == null ? user : user.limitedBy(new AttachedPolicy("the key's policy", parsed.get(keyPolicy)));
    }

    static Identity ofBucketKey(String accessKey, List<String> buckets, boolean writable) {
        return new Identity(
                IdentityKind.BUCKET_KEY,
                accessKey,
                AdminRole.NONE,
                BuiltInPolicies.ofBucketKey(buckets, writable),
                List.of());
    }

    private Optional<OpenedKey> open(String accessKey, StoredKey key) {
        String name = key.user();
        Optional<Identity> holder = name == null
                ? Optional.of(ofBucketKey(accessKey, key.buckets(), key.writable()))
                : records.find(USERS, name)
                        .filter(user -> user.enabled() && key.belongsTo(name, user))
                        .map(user -> identityOf(name, user));
        return holder.map(identity -> new OpenedKey(
                seal.open(sealPurpose(accessKey), key.sealedSecret()).orElse(null),
                limited(identity, key.policy()),
                key.expires()));
    }

    private void attach(List<String> names, String suffix, List<AttachedPolicy> into) {
        for (String name : names) {
            Optional.ofNullable(BuiltInPolicies.NAMED.get(name))
                    .or(() -> records.find(POLICIES, name).map(parsed::get))
                    .ifPresent(document -> into.add(new AttachedPolicy("the policy " + name + suffix, document)));
        }
    }
}
