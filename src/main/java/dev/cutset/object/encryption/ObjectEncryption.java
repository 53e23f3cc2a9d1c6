package dev.cutset.object.encryption;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.catalog.entry.Upload;
import dev.cutset.object.encryption.BucketKeys.UnwrappedKey;
import dev.cutset.object.encryption.EncryptionChoice.ByBucketDefault;
import dev.cutset.object.encryption.EncryptionChoice.ByCustomerKey;
import dev.cutset.object.encryption.EncryptionChoice.ByMasterKey;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Draws and unwraps the keys of objects, uploads and parts.
 *
 * <pre>
 * master key ─wraps→ bucket key ─┐
 *                customer's key ─┴wraps→ object key ─wraps→ part key
 * </pre>
 *
 * The last key of a chain encrypts the bytes. Footers hold the wrapped keys of objects and parts and cannot be rewritten,
 * which is why a bucket key stands between them and the master key.
 */
@Component
public final class ObjectEncryption {
    private final MasterKeys masters;
    private final BucketKeys bucketKeys;
    private final CipherMemory memory = new CipherMemory(Runtime.getRuntime().maxMemory() / 4);

    ObjectEncryption(MasterKeys masters, BucketKeys bucketKeys) {
        this.masters = masters;
        this.bucketKeys = bucketKeys;
        if (!masters.ids().isEmpty()) {
            CipherWarmUp.begin();
        }
    }

    /** For a new object, or a new upload, which takes only the form's metadata. It may wait for the log. */
    public StoredForm forObject(Bucket bucket, EncryptionChoice choice) {
        return switch (DefaultEncryption.of(bucket).applyTo(choice)) {
            case ByBucketDefault _ -> StoredForm.CLEAR;
            case ByMasterKey(EncryptionScheme scheme, String named) -> {
                UnwrappedKey wrapper = bucketKeys.forWriting(bucket.name(), masters.resolve(named));
                yield fresh(scheme, wrapper.id(), wrapper.key());
            }
            case ByCustomerKey(AesKey wrapper) -> {
                bucketKeys.requireFormat();
                yield fresh(EncryptionScheme.SSE_C, null, wrapper);
            }
        };
    }

    public static boolean wouldEncrypt(Bucket bucket, EncryptionChoice choice) {
        return !(DefaultEncryption.of(bucket).applyTo(choice) instanceof ByBucketDefault);
    }

    /** For a copy that the store makes by itself, which must be no less protected. It has no customer's key to make one with. */
    public EncryptionChoice likeThatOf(StoredObject original) {
        KeyEnvelope envelope = matching(original.metadata(), null, "object");
        return envelope == null
                ? new ByBucketDefault()
                : new ByMasterKey(
                        envelope.scheme(),
                        masterKeyOf(original.bucket(), envelope).orElse(null));
    }

    private StoredForm fresh(EncryptionScheme scheme, @Nullable UUID bucketKey, AesKey wrapper) {
        AesKey key = AesKey.random();
        return new EncryptedForm(key, key, new KeyEnvelope(scheme, bucketKey, wrapper.wrap(key), 0, ""), memory);
    }

    /** A rule that could not be followed would stop every write to its bucket. */
    public void requireUsable(DefaultEncryption rule) {
        if (rule.scheme() != null) {
            bucketKeys.requireGenuine(masters.resolve(rule.masterKey()));
        }
    }

    /** A part is stored as its upload was begun, whatever the bucket's default has become. */
    public StoredForm forPart(Upload upload, int number, @Nullable AesKey customerKey) {
        KeyEnvelope envelope = matching(upload.metadata(), customerKey, "upload");
        if (envelope == null) {
            return StoredForm.CLEAR;
        }
        AesKey key = AesKey.random();
        AesKey objectKey = objectKey(upload.bucket(), envelope, customerKey);
        return new EncryptedForm(key, objectKey, envelope.ofPart(number, objectKey.wrap(key)), memory);
    }

    /** Null if the object is stored in clear. */
    public @Nullable DecryptedObject open(StoredObject object, @Nullable AesKey customerKey) {
        KeyEnvelope envelope = matching(object.metadata(), customerKey, "object");
        return envelope == null
                ? null
                : new DecryptedObject(object, envelope, objectKey(object.bucket(), envelope, customerKey), memory);
    }

    /** For a request that reads no bytes, and so needs no master key: it must bring just the customer's key, if there is one. */
    public void checkCustomerKey(String bucket, Map<String, String> metadata, @Nullable AesKey customerKey) {
        KeyEnvelope envelope = matching(metadata, customerKey, "object");
        if (envelope != null && customerKey != null) {
            objectKey(bucket, envelope, customerKey);
        }
    }

    /** The id of the master key that it depends on now, which a rotation changes. */
    public Optional<String> masterKeyOf(String bucket, KeyEnvelope envelope) {
        return Optional.ofNullable(envelope.bucketKey()).flatMap(id -> bucketKeys.masterKeyOf(bucket, id));
    }

    private static @Nullable KeyEnvelope matching(
            Map<String, String> metadata, @Nullable AesKey customerKey, String noun) {
        KeyEnvelope envelope = KeyEnvelope.in(metadata);
        boolean needed = envelope != null && envelope.scheme() == EncryptionScheme.SSE_C;
        if (needed != (customerKey != null)) {
            throw new StoreException(
                    StoreProblem.WRONG_CUSTOMER_KEY,
                    needed
                            ? "The " + noun
                                    + " is encrypted with a customer's key (SSE-C), which the request must bring."
                            : "The request brings a customer's key (SSE-C), but the " + noun + " has none.");
        }
        return envelope;
    }

    private AesKey objectKey(String bucket, KeyEnvelope envelope, @Nullable AesKey customerKey) {
        if (customerKey != null) {
            return customerKey
                    .unwrap(envelope.objectKey())
                    .orElseThrow(() -> new StoreException(
                            StoreProblem.WRONG_CUSTOMER_KEY,
                            "The customer's key is not the one that was first given."));
        }
        return Optional.ofNullable(envelope.bucketKey())
                .flatMap(id -> bucketKeys.open(bucket, id).unwrap(envelope.objectKey()))
                .orElseThrow(() ->
                        new StoreException(StoreProblem.UNREADABLE, "The object's wrapped key has been altered."));
    }
}
