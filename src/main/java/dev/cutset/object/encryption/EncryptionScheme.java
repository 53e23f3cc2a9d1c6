package dev.cutset.object.encryption;

/** Amazon's three kinds of server-side encryption. They differ in what wraps an object's key. The names are stored. */
public enum EncryptionScheme {
    /** A bucket key under the default master key. */
    SSE_S3,
    /** A bucket key under a master key that the client may name. */
    SSE_KMS,
    /** A key that the client sends with each request, and that is never stored. */
    SSE_C
}
