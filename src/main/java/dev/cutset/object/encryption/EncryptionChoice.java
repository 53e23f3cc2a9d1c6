package dev.cutset.object.encryption;

import org.jspecify.annotations.Nullable;

/** What a write asks for. */
public sealed interface EncryptionChoice {
    record ByBucketDefault() implements EncryptionChoice {}

    /** SSE-S3, or SSE-KMS. Without an id, it takes the default master key. */
    record ByMasterKey(EncryptionScheme scheme, @Nullable String masterKey) implements EncryptionChoice {}

    record ByCustomerKey(AesKey key) implements EncryptionChoice {}

    default @Nullable AesKey customerKey() {
        return this instanceof ByCustomerKey customer ? customer.key : null;
    }
}
