package dev.cutset.s3.auth;

import static dev.cutset.s3.wire.S3Error.SIGNATURE_DOES_NOT_MATCH;

import java.security.MessageDigest;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** Verifies a streamed body, in which each chunk's signature covers the one before, back to the request's own. */
public final class SignatureChain {
    private final SigningKey key;
    private final String timestamp;
    private final MessageDigest chunk = SigningKey.newSha256();
    private String previous;

    SignatureChain(SigningKey key, String timestamp, String requestSignature) {
        this.key = key;
        this.timestamp = timestamp;
        this.previous = requestSignature;
    }

    public void update(byte[] bytes, int offset, int length) {
        chunk.update(bytes, offset, length);
    }

    /** Checks the signature of the bytes given since the last chunk. */
    public void endChunk(@Nullable String signature) {
        String hashes = SigningKey.SHA256_OF_NOTHING + "\n" + HexFormat.of().formatHex(chunk.digest());
        link(signature, "-PAYLOAD", hashes, "a chunk");
    }

    /** Checks the signature of the trailing headers, given as {@code name:value} and a line feed each. */
    public void endTrailer(String trailer, @Nullable String signature) {
        link(signature, "-TRAILER", SigningKey.sha256Hex(trailer), "the trailer");
    }

    private void link(@Nullable String signature, String kind, String hashes, String what) {
        String algorithm = SigningKey.ALGORITHM + kind;
        String lines = previous + "\n" + hashes;
        if (signature == null || !key.signed(signature, algorithm, timestamp, lines)) {
            throw SIGNATURE_DOES_NOT_MATCH
                    .because("The signature of " + what + " is missing or wrong.")
                    .with("StringToSign", key.stringToSign(algorithm, timestamp, lines))
                    .with("SignatureProvided", signature);
        }
        previous = signature;
    }
}
