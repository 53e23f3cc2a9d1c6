package dev.cutset.blob;

import org.jspecify.annotations.Nullable;

/** A request that the store refuses or cannot serve. The message is for the user. */
public class StoreException extends RuntimeException {
    public enum StoreProblem {
        INVALID_BUCKET_NAME,
        NO_SUCH_BUCKET,
        BUCKET_EXISTS,
        BUCKET_NOT_EMPTY,
        TOO_MANY_BUCKETS,
        INVALID_KEY,
        KEY_TOO_LONG,
        NO_SUCH_KEY,
        NO_SUCH_VERSION,
        /** The version that was asked for by its id is a delete marker. */
        VERSION_IS_MARKER,
        /** A retention or a legal hold forbids it. */
        LOCKED,
        NO_OBJECT_LOCK,
        /** The bucket's versioning or object lock rules it out. */
        INVALID_BUCKET_STATE,
        NO_SUCH_UPLOAD,
        TOO_LARGE,
        QUOTA_EXCEEDED,
        /** The body had fewer bytes than declared, or more. */
        INCOMPLETE_BODY,
        /** A write names a master key that is not in the settings. */
        NO_SUCH_MASTER_KEY,
        /** The master key that stored data depends on is missing from the settings, or wrong. */
        KEY_UNAVAILABLE,
        /** A customer's key is missing, wrong, or not called for. */
        WRONG_CUSTOMER_KEY,
        CUSTOMER_KEYS_BLOCKED,
        /** The buffer pool is exhausted. */
        BUSY,
        /** Too few backends take writes. */
        UNAVAILABLE,
        /** Fewer than k good shards can be read. */
        UNREADABLE
    }

    private final StoreProblem kind;

    public StoreException(StoreProblem kind, String message) {
        this(kind, message, null);
    }

    public StoreException(StoreProblem kind, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.kind = kind;
    }

    public StoreProblem kind() {
        return kind;
    }
}
