package dev.cutset.access;

/** A change to users, keys or a bucket's permissions that is refused. The message is for whoever asked. */
public final class AccessException extends RuntimeException {
    public enum AccessProblem {
        INVALID,
        NOT_FOUND,
        /** The name is taken, the thing is in use, or there are too many. */
        CONFLICT,
        /** The bucket's public access block forbids it. */
        PUBLIC_ACCESS_BLOCKED,
        /** The bucket's ownership controls have turned ACLs off. */
        ACLS_DISABLED,
        /** ACLs cannot be turned off while the bucket's grants something. */
        ACL_IN_USE
    }

    private final AccessProblem kind;

    public AccessException(AccessProblem kind, String message) {
        super(message);
        this.kind = kind;
    }

    public AccessProblem kind() {
        return kind;
    }
}
