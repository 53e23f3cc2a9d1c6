package dev.cutset.object.encryption;

import dev.cutset.catalog.entry.Setting;
import dev.cutset.catalog.entry.SettingKey;
import java.time.Instant;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The key that wraps the keys of some of a bucket's objects, itself wrapped by a master key.
 *
 * <p>It is a setting of the cluster and not part of its bucket's entry, because it must outlive that: a merge or the
 * import of unclaimed shards can bring objects into another bucket of the same name. It is never removed.
 *
 * @param masterKey the id of the master key
 * @param rotated when it was last moved to another master key; null if it never was
 */
public record BucketKey(
        UUID id,
        String bucket,
        String masterKey,
        String wrapped,
        Instant created,
        @Nullable Instant rotated) {
    public static final SettingKey<BucketKey> ALL = SettingKey.of("bucket-key.", BucketKey.class);

    static SettingKey<BucketKey> allOf(String bucket) {
        return ALL.member(bucket + "/");
    }

    public static Optional<BucketKey> in(Setting setting) {
        return setting.name().startsWith(ALL.name())
                ? Optional.of(ALL.form().read(setting.content()))
                : Optional.empty();
    }

    public SettingKey<BucketKey> setting() {
        return allOf(bucket).member(id);
    }

    /** Of two wrappings of one key, the later is the one whose master key the operator has kept. */
    public boolean isRotatedAfter(BucketKey same) {
        return rotated != null && (same.rotated == null || rotated.isAfter(same.rotated));
    }
}
