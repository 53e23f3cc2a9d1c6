package dev.cutset.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.catalog.Catalog;
import dev.cutset.cluster.Cluster;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.Base64;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import javax.crypto.AEADBadTagException;
import javax.crypto.Cipher;
import javax.crypto.SecretKey;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.stereotype.Component;

/**
 * Encrypts short secrets under the root secret, so that any gateway of this cluster can read them, and nobody who merely
 * has the catalog or the backends. The form is AES-256-GCM: a random nonce, the ciphertext and the tag, in URL-safe Base64.
 *
 * <p>While the root keys are being changed, what was sealed under the previous secret opens too. The first use of a root
 * secret is slow on purpose, so do not call this inside a catalog write.
 */
@Component
public final class SecretSeal {
    private static final int NONCE_BYTES = 12;
    private static final int TAG_BYTES = 16;
    /** A root secret may be a password that a person chose, so each guess at it must cost. Part of the stored format. */
    private static final int STRETCHING_ROUNDS = 100_000;

    private static final SecureRandom RANDOM = new SecureRandom();

    private final Catalog catalog;
    private final String rootSecret;
    private final Optional<String> previousSecret;
    private final Map<String, SecretKey> derived = new ConcurrentHashMap<>();

    SecretSeal(Catalog catalog, RootKeys root, @Value("${cutset.root.previous-secret-key:}") String previousSecret) {
        this.catalog = catalog;
        this.rootSecret = root.secretKey();
        this.previousSecret = previousSecret.isBlank() ? Optional.empty() : Optional.of(previousSecret.strip());
    }

    /**
     * Gives another text each time.
     *
     * @param purpose what the secret is, such as whose key; it opens only for the same purpose
     */
    public String seal(String purpose, String secret) {
        byte[] nonce = new byte[NONCE_BYTES];
        RANDOM.nextBytes(nonce);
        byte[] plain = secret.getBytes(UTF_8);
        byte[] sealed = Arrays.copyOf(nonce, NONCE_BYTES + plain.length + TAG_BYTES);
        try {
            cipher(Cipher.ENCRYPT_MODE, rootSecret, nonce, purpose)
                    .doFinal(plain, 0, plain.length, sealed, NONCE_BYTES);
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has AES-GCM", e);
        }
        return Base64.getUrlEncoder().withoutPadding().encodeToString(sealed);
    }

    /** Empty if the text was changed, or was sealed for another purpose or under an unknown root secret. */
    public Optional<String> open(String purpose, String sealed) {
        return openUnder(rootSecret, purpose, sealed)
                .or(() -> previousSecret.flatMap(previous -> openUnder(previous, purpose, sealed)));
    }

    /** Whether it opens without the previous root secret. */
    public boolean isCurrent(String purpose, String sealed) {
        return openUnder(rootSecret, purpose, sealed).isPresent();
    }

    private Optional<String> openUnder(String root, String purpose, String sealed) {
        byte[] bytes;
        try {
            bytes = Base64.getUrlDecoder().decode(sealed);
        } catch (IllegalArgumentException notBase64) {
            return Optional.empty();
        }
        if (bytes.length < NONCE_BYTES + TAG_BYTES) {
            return Optional.empty();
        }
        try {
            Cipher cipher = cipher(Cipher.DECRYPT_MODE, root, Arrays.copyOf(bytes, NONCE_BYTES), purpose);
            return Optional.of(new String(cipher.doFinal(bytes, NONCE_BYTES, bytes.length - NONCE_BYTES), UTF_8));
        } catch (AEADBadTagException e) {
            return Optional.empty();
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has AES-GCM", e);
        }
    }

    private Cipher cipher(int mode, String root, byte[] nonce, String purpose) throws GeneralSecurityException {
        Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
        cipher.init(
                mode, derived.computeIfAbsent(root, this::derive), new GCMParameterSpec(TAG_BYTES * Byte.SIZE, nonce));
        cipher.updateAAD(purpose.getBytes(UTF_8));
        return cipher;
    }

    /** The salt is the cluster's id, which the backends' markers keep when the catalog is lost. */
    private SecretKey derive(String root) {
        byte[] salt = ("cutset secrets " + catalog.settings().get(Cluster.ID).orElseThrow()).getBytes(UTF_8);
        try {
            SecretKey stretched = SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
                    .generateSecret(new PBEKeySpec(root.toCharArray(), salt, STRETCHING_ROUNDS, 256));
            return new SecretKeySpec(stretched.getEncoded(), "AES");
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has PBKDF2", e);
        }
    }
}
