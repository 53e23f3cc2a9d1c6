package dev.cutset.access;

import dev.cutset.catalog.entry.SettingKey;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One kind of record about access, and the settings of the catalog that hold it. All these records are a stored format.
 *
 * @param word such as {@code user}, in the settings' names and in messages
 * @param limit how many there may be
 */
record AccessFamily<T>(String word, Class<T> type, int limit) {
    static final String PREFIX = "access.";

    static final AccessFamily<StoredUser> USERS = new AccessFamily<>("user", StoredUser.class, 10_000);
    static final AccessFamily<StoredGroup> GROUPS = new AccessFamily<>("group", StoredGroup.class, 1_000);
    /** Each is the document's text. */
    static final AccessFamily<String> POLICIES = new AccessFamily<>("policy", String.class, 5_000);

    static final AccessFamily<StoredKey> KEYS = new AccessFamily<>("key", StoredKey.class, 50_000);
    static final List<AccessFamily<?>> ALL = List.of(USERS, GROUPS, POLICIES, KEYS);

    /** The time lets a merge of two histories keep the later. A removal has no value. */
    record StampedValue(Instant changed, @Nullable Object value) {}

    record StoredUser(List<String> policies, List<String> groups, AdminRole role, boolean enabled, Instant created) {}

    record StoredGroup(List<String> policies, Instant created) {}

    /**
     * @param user null for a bucket key, which has {@code buckets} and {@code writable} instead
     * @param policy narrows the user's rights
     */
    record StoredKey(
            String sealedSecret,
            @Nullable String user,
            List<String> buckets,
            boolean writable,
            @Nullable String policy,
            String label,
            Instant created,
            @Nullable Instant expires) {
        StoredKey withSealedSecret(String sealed) {
            return new StoredKey(sealed, user, buckets, writable, policy, label, created, expires);
        }

        /** A merge can bring in a key of an earlier user of the same name. */
        boolean belongsTo(String name, StoredUser owner) {
            return name.equals(user) && !created.isBefore(owner.created());
        }
    }

    SettingKey<StampedValue> present() {
        return SettingKey.of(PREFIX + word + ".", StampedValue.class);
    }

    /** Kept for a time, so that neither a merge nor a restored backup brings a record back. */
    SettingKey<StampedValue> removed() {
        return SettingKey.of(PREFIX + "removed." + word + ".", StampedValue.class);
    }
}
