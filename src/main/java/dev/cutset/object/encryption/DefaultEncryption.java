package dev.cutset.object.encryption;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.BucketSetting;
import dev.cutset.object.encryption.EncryptionChoice.ByBucketDefault;
import dev.cutset.object.encryption.EncryptionChoice.ByCustomerKey;
import dev.cutset.object.encryption.EncryptionChoice.ByMasterKey;
import org.jspecify.annotations.Nullable;

/**
 * A bucket's rule for writes that ask for no encryption themselves.
 *
 * @param scheme SSE-S3 or SSE-KMS; null leaves such writes in clear
 * @param masterKey null for the store's default
 * @param bucketKeyEnabled kept only to be given back: every object is under a bucket key
 */
public record DefaultEncryption(
        @Nullable EncryptionScheme scheme,
        @Nullable String masterKey,
        boolean bucketKeyEnabled,
        boolean blocksCustomerKeys) {
    public static final BucketSetting<DefaultEncryption> SETTING =
            BucketSetting.of("encryption", DefaultEncryption.class);

    private static final DefaultEncryption NONE = new DefaultEncryption(null, null, false, false);

    static DefaultEncryption of(Bucket bucket) {
        return bucket.get(SETTING).orElse(NONE);
    }

    EncryptionChoice applyTo(EncryptionChoice asked) {
        if (asked instanceof ByCustomerKey && blocksCustomerKeys) {
            throw new StoreException(
                    StoreProblem.CUSTOMER_KEYS_BLOCKED,
                    "This bucket's encryption rule blocks customers' keys (SSE-C).");
        }
        return asked instanceof ByBucketDefault && scheme != null ? new ByMasterKey(scheme, masterKey) : asked;
    }

    /** The same bucket, if its rule does not name that master key. */
    static Bucket renamed(Bucket bucket, String from, String to) {
        DefaultEncryption rule = of(bucket);
        return from.equals(rule.masterKey)
                ? bucket.with(
                        SETTING, new DefaultEncryption(rule.scheme, to, rule.bucketKeyEnabled, rule.blocksCustomerKeys))
                : bucket;
    }
}
