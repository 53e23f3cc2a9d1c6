package dev.cutset.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.Optional;
import java.util.function.Supplier;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;
import org.springframework.stereotype.Component;
import org.springframework.util.function.SingletonSupplier;

/**
 * Seals what a client carries for us, such as a session or a login, so that it can neither read nor change it. The key
 * follows from the root keys, so every gateway opens every token without asking the catalog, and new root keys end them
 * all.
 */
@Component
public final class TokenSeal {
    private static final int NONCE_BYTES = 12;
    private static final int TAG_BYTES = 16;
    /** Whoever holds a token can try root secrets against it at home, so each try is made to cost. */
    private static final int KEY_ITERATIONS = 600_000;

    private static final SecureRandom RANDOM = new SecureRandom();

    private final Supplier<SecretKey> key;

    public TokenSeal(RootKeys root) {
        this.key = SingletonSupplier.of(() -> keyOf(root));
    }

    /** The token fits a URL, a header and a cookie as it is. It opens only for the same purpose. */
    public String seal(String purpose, byte[] content) {
        byte[] nonce = new byte[NONCE_BYTES];
        RANDOM.nextBytes(nonce);
        try {
            byte[] sealed = cipher(Cipher.ENCRYPT_MODE, nonce, purpose).doFinal(content);
            return Base64.getUrlEncoder()
                    .withoutPadding()
                    .encodeToString(ByteBuffer.allocate(NONCE_BYTES + sealed.length)
                            .put(nonce)
                            .put(sealed)
                            .array());
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has AES-GCM", e);
        }
    }

    /** Empty unless the token was sealed under these root keys, for this purpose. */
    public Optional<byte[]> open(String purpose, String token) {
        try {
            byte[] bytes = Base64.getUrlDecoder().decode(token);
            return bytes.length < NONCE_BYTES + TAG_BYTES
                    ? Optional.empty()
                    : Optional.of(cipher(Cipher.DECRYPT_MODE, bytes, purpose)
                            .doFinal(bytes, NONCE_BYTES, bytes.length - NONCE_BYTES));
        } catch (IllegalArgumentException | AEADBadTagException notOurs) {
            return Optional.empty();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has AES-GCM", e);
        }
    }

    private Cipher cipher(int mode, byte[] beginningWithNonce, String purpose) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
        cipher.init(mode, key.get(), new GCMParameterSpec(TAG_BYTES * Byte.SIZE, beginningWithNonce, 0, NONCE_BYTES));
        cipher.updateAAD(purpose.getBytes(UTF_8));
        return cipher;
    }

    private static SecretKey keyOf(RootKeys root) {
        byte[] salt = ("cutset tokens " + root.accessKey()).getBytes(UTF_8);
        try {
            return new SecretKeySpec(
                    SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
                            .generateSecret(new PBEKeySpec(root.secretKey().toCharArray(), salt, KEY_ITERATIONS, 256))
                            .getEncoded(),
                    "AES");
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has PBKDF2", e);
        }
    }
}
