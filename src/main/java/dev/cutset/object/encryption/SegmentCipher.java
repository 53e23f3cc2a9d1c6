package dev.cutset.object.encryption;

import static dev.cutset.catalog.entry.CipherSegments.CONTENT_BYTES;
import static dev.cutset.catalog.entry.CipherSegments.TAG_BYTES;

import dev.cutset.blob.StoreException;
import dev.cutset.blob.StoreException.StoreProblem;
import dev.cutset.catalog.entry.CipherSegments;
import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.spec.GCMParameterSpec;

/**
 * AES-GCM over the segments of one object or part, for one thread at a time.
 *
 * <p>Its key is random and encrypts nothing else, so the nonce can be a plain count: the part's number, the segment's, and
 * whether it is the last. A segment therefore fails its tag anywhere but in its own place, and so does a blob that was cut
 * short. This is the STREAM construction of Hoang, Reyhanitabar, Rogaway and Vizár.
 */
final class SegmentCipher {
    private static final int NONCE_BYTES = 12;

    private final AesKey key;
    private final int part;
    private final long contentBytes;
    private final Cipher gcm;

    SegmentCipher(AesKey key, int part, long contentBytes) {
        this.key = key;
        this.part = part;
        this.contentBytes = contentBytes;
        try {
            this.gcm = Cipher.getInstance("AES/GCM/NoPadding");
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has AES-GCM", e);
        }
    }

    long segments() {
        return CipherSegments.count(contentBytes);
    }

    int contentBytesOf(long segment) {
        return (int) Math.min(CONTENT_BYTES, contentBytes - segment * CONTENT_BYTES);
    }

    /** In place: the buffer starts with the segment's content, and has room for its tag. */
    void encrypt(long segment, byte[] buffer) {
        try {
            gcm.init(Cipher.ENCRYPT_MODE, key.secret(), nonceOf(segment));
            gcm.doFinal(buffer, 0, contentBytesOf(segment), buffer, 0);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("AES-GCM refuses a segment", e);
        }
    }

    /** The two arrays must differ, or the JDK allocates a third. */
    void decrypt(long segment, byte[] stored, byte[] content, int contentOffset) {
        try {
            gcm.init(Cipher.DECRYPT_MODE, key.secret(), nonceOf(segment));
            gcm.doFinal(stored, 0, contentBytesOf(segment) + TAG_BYTES, content, contentOffset);
        } catch (AEADBadTagException e) {
            throw new StoreException(
                    StoreProblem.UNREADABLE,
                    "The object's stored bytes are not those that were encrypted: segment " + segment
                            + (part > 0 ? " of part " + part : "") + " fails its authentication.",
                    e);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("AES-GCM refuses a segment", e);
        }
    }

    private GCMParameterSpec nonceOf(long segment) {
        ByteBuffer nonce = ByteBuffer.allocate(NONCE_BYTES)
                .putInt(part)
                .putInt(Math.toIntExact(segment))
                .putInt(segment == segments() - 1 ? 1 : 0);
        return new GCMParameterSpec(TAG_BYTES * Byte.SIZE, nonce.array());
    }
}
