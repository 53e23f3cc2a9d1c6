package dev.cutset.access;

import java.util.Optional;
import java.util.stream.Stream;

/** A bucket's ownership controls: who owns what a guest writes to it. A bucket without them acts as {@link #WRITER}. */
public enum ObjectOwnership {
    WRITER("ObjectWriter"),
    /** The bucket's owner, if the write comes with the ACL bucket-owner-full-control. */
    PREFERRED("BucketOwnerPreferred"),
    /** Always the bucket's owner, and ACLs count for nothing. */
    ENFORCED("BucketOwnerEnforced");

    private final String word;

    ObjectOwnership(String word) {
        this.word = word;
    }

    /** Amazon's name for it, which is also the stored one. */
    public String word() {
        return word;
    }

    public static Optional<ObjectOwnership> named(String word) {
        return Stream.of(values()).filter(rule -> rule.word.equals(word)).findAny();
    }
}
