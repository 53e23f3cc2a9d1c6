package dev.cutset.object.encryption;

import dev.cutset.blob.Md5;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.Optional;
import javax.crypto.Cipher;
import javax.crypto.IllegalBlockSizeException;
import javax.crypto.Mac;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;

/**
 * A key of 256 bits, which leaves memory only wrapped by another. AES key wrap (RFC 3394) needs no nonce, so a key may wrap
 * any number of others, and it tells a wrong key from the right one.
 */
public final class AesKey {
    public static final int BYTES = 32;

    /** Never the injected source of ids, which tests seed. */
    private static final SecureRandom RANDOM = new SecureRandom();

    private final SecretKey secret;

    public AesKey(byte[] bytes) {
        if (bytes.length != BYTES) {
            throw new IllegalArgumentException("A key has " + BYTES + " bytes, not " + bytes.length);
        }
        this.secret = new SecretKeySpec(bytes, "AES");
    }

    static AesKey random() {
        byte[] bytes = new byte[BYTES];
        RANDOM.nextBytes(bytes);
        return new AesKey(bytes);
    }

    /** What S3 gives back to confirm a customer's key. */
    public String md5Base64() {
        return Base64.getEncoder().encodeToString(Md5.newDigest().digest(secret.getEncoded()));
    }

    /** As long as the digest and as steady, but it tells nothing to whoever lacks this key. */
    byte[] disguise(byte[] digest) {
        try {
            Mac mac = Mac.getInstance("HmacSHA256");
            mac.init(secret);
            return Arrays.copyOf(mac.doFinal(digest), digest.length);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has HMAC-SHA256", e);
        }
    }

    SecretKey secret() {
        return secret;
    }

    /** In Base64. */
    String wrap(AesKey other) {
        try {
            return Base64.getEncoder()
                    .encodeToString(keyWrap(Cipher.ENCRYPT_MODE).doFinal(other.secret.getEncoded()));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has AES key wrap", e);
        }
    }

    /** Empty unless this key wrapped it. */
    Optional<AesKey> unwrap(String wrapped) {
        try {
            return Optional.of(new AesKey(
                    keyWrap(Cipher.DECRYPT_MODE).doFinal(Base64.getDecoder().decode(wrapped))));
        } catch (IllegalBlockSizeException | IllegalArgumentException e) {
            return Optional.empty(); // The JDK reports a failed integrity check as the former.
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has AES key wrap", e);
        }
    }

    private Cipher keyWrap(int mode) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance("AES/KW/NoPadding");
        cipher.init(mode, secret);
        return cipher;
    }

    @Override
    public String toString() {
        return "a key";
    }
}
