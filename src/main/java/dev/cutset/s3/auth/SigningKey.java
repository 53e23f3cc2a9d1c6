package dev.cutset.s3.auth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.shard.DigestSource;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** A secret narrowed to one day, region and service, as Signature V4 prescribes. */
final class SigningKey {
    static final String ALGORITHM = "AWS4-HMAC-SHA256";
    static final String SHA256_OF_NOTHING = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
    private static final String HMAC = "HmacSHA256";

    private final String scope;
    /** Keyed once, and copied for each use. */
    private final Mac keyed;

    SigningKey(String secret, String scope) {
        byte[] derived = ("AWS4" + secret).getBytes(UTF_8);
        for (String step : scope.split("/", -1)) {
            derived = macOf(derived).doFinal(step.getBytes(UTF_8));
        }
        this.scope = scope;
        this.keyed = macOf(derived);
        keyed.update(new byte[0]); // which hashes the padded key
    }

    /** The lines are those that follow the scope. */
    String stringToSign(String algorithm, String timestamp, String lines) {
        return algorithm + "\n" + timestamp + "\n" + scope + "\n" + lines;
    }

    boolean signed(String signature, String algorithm, String timestamp, String lines) {
        return signedText(signature, stringToSign(algorithm, timestamp, lines));
    }

    /** Compares in constant time. */
    boolean signedText(String signature, String text) {
        byte[] expected;
        try {
            expected = ((Mac) keyed.clone()).doFinal(text.getBytes(UTF_8));
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException("The JDK's " + HMAC + " can be copied", e);
        }
        return MessageDigest.isEqual(
                HexFormat.of().formatHex(expected).getBytes(ISO_8859_1), signature.getBytes(ISO_8859_1));
    }

    /** Hashes text that has one char for each byte, as headers do. */
    static String sha256Hex(String bytes) {
        return sha256Hex(bytes.getBytes(ISO_8859_1));
    }

    static String sha256Hex(byte[] bytes) {
        return HexFormat.of().formatHex(newSha256().digest(bytes));
    }

    static MessageDigest newSha256() {
        return DigestSource.SHA_256.newDigest();
    }

    private static Mac macOf(byte[] key) {
        try {
            Mac mac = Mac.getInstance(HMAC);
            mac.init(new SecretKeySpec(key, HMAC));
            return mac;
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException("Every JDK has " + HMAC, e);
        }
    }
}
