package dev.cutset.access;

import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import dev.cutset.access.AccessException.AccessProblem;
import java.util.stream.Stream;

/** What a user may do on the admin port. It gives no rights on the S3 port. */
public enum AdminRole {
    NONE("none"),
    /** Sees the state of the store, but changes nothing and reads no object. */
    READ_ONLY("read-only"),
    FULL("full");

    private final String word;

    AdminRole(String word) {
        this.word = word;
    }

    /** As the admin API and the catalog spell it. */
    @JsonValue
    public String word() {
        return word;
    }

    @JsonCreator
    public static AdminRole of(String word) {
        return Stream.of(values())
                .filter(role -> role.word.equals(word))
                .findAny()
                .orElseThrow(() -> new AccessException(
                        AccessProblem.INVALID, "role must be \"none\", \"read-only\" or \"full\"."));
    }
}
