package dev.cutset.object.encryption;

import dev.cutset.catalog.entry.CipherSegments;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * The wrapped key of an object, an upload or a part, as one entry of its metadata. Footers and the indexes of packs hold
 * metadata, so the key goes wherever the bytes go.
 *
 * <p>A part has a random key of its own, wrapped by its upload's. So a part that is sent again repeats no nonce, and none
 * can be moved to another upload.
 *
 * @param bucketKey null for a customer's key
 * @param objectKey wrapped by the bucket's key or the customer's
 * @param part the part's number, or 0
 * @param partKey wrapped by the object's key; empty for what is not a part
 */
public record KeyEnvelope(
        EncryptionScheme scheme, @Nullable UUID bucketKey, String objectKey, int part, String partKey) {

    /** Null for what is stored in clear. */
    public static @Nullable KeyEnvelope in(Map<String, String> metadata) {
        String text = metadata.get(CipherSegments.ENVELOPE);
        if (text == null) {
            return null;
        }
        String[] fields = text.split(":", -1);
        return new KeyEnvelope(
                EncryptionScheme.valueOf(fields[0]),
                fields[1].isEmpty() ? null : UUID.fromString(fields[1]),
                fields[2],
                Integer.parseInt(fields[3]),
                fields[4]);
    }

    public Map<String, String> storedIn(Map<String, String> metadata) {
        Map<String, String> both = new HashMap<>(metadata);
        both.put(
                CipherSegments.ENVELOPE,
                scheme + ":" + (bucketKey == null ? "" : bucketKey) + ":" + objectKey + ":" + part + ":" + partKey);
        return both;
    }

    /** New metadata for the same bytes, which must stay readable. */
    public static Map<String, String> keptFrom(Map<String, String> old, Map<String, String> metadata) {
        KeyEnvelope envelope = in(old);
        return envelope == null ? StoredForm.CLEAR.storedIn(metadata) : envelope.storedIn(metadata);
    }

    KeyEnvelope ofPart(int number, String wrappedKey) {
        return new KeyEnvelope(scheme, bucketKey, objectKey, number, wrappedKey);
    }
}
