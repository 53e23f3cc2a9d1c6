package dev.cutset.shard;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** Makes digests by copying an unused one. Asking the providers for each would cost as much as hashing a few kilobytes. */
public final class DigestSource {
    public static final DigestSource SHA_256 = new DigestSource("SHA-256");

    private final MessageDigest unused;

    public DigestSource(String algorithm) {
        try {
            unused = MessageDigest.getInstance(algorithm);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("Every JDK has " + algorithm, e);
        }
    }

    public MessageDigest newDigest() {
        try {
            return (MessageDigest) unused.clone();
        } catch (CloneNotSupportedException e) {
            throw new IllegalStateException("The JDK's " + unused.getAlgorithm() + " can be copied", e);
        }
    }
}
