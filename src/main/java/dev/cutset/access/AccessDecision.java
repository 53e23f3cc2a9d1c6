package dev.cutset.access;

import dev.cutset.access.policy.PolicyStatement;
import org.jspecify.annotations.Nullable;

/**
 * The evaluator's answer, and what decided it.
 *
 * @param source the policy or the ACL that decided; empty if none did
 */
public record AccessDecision(
        DecisionBasis basis, String source, @Nullable PolicyStatement statement) {
    public enum DecisionBasis {
        ROOT(true),
        IDENTITY_POLICY(true),
        BUCKET_OWNER(true),
        BUCKET_POLICY(true),
        OBJECT_OWNER(true),
        ACL_GRANT(true),
        EXPLICIT_DENY(false),
        /** Allowed to the user, but not by the policy of its key or session. */
        OUTSIDE_LIMIT(false),
        /** Only a public statement or grant would allow it, and the bucket's block voids that. */
        PUBLIC_ACCESS_BLOCK(false),
        NOTHING_ALLOWS(false);

        private final boolean allows;

        DecisionBasis(boolean allows) {
            this.allows = allows;
        }
    }

    AccessDecision(DecisionBasis basis) {
        this(basis, "", null);
    }

    public boolean allowed() {
        return basis.allows;
    }

    /** Whether it is the bucket that lets the sender in, rather than the sender's own rights. */
    public boolean admitsAsGuest() {
        return basis == DecisionBasis.BUCKET_POLICY || basis == DecisionBasis.ACL_GRANT;
    }

    /** A sentence for the administrator. It names policies, so it is not for the sender. */
    public String reason() {
        String place = statement == null ? source : statement.label() + " of " + source;
        return switch (basis) {
            case ROOT -> "Allowed, as root may do anything.";
            case IDENTITY_POLICY, BUCKET_POLICY, ACL_GRANT -> "Allowed by " + place + ".";
            case BUCKET_OWNER -> "Allowed, as the user owns the bucket.";
            case OBJECT_OWNER -> "Allowed, as the user owns the object.";
            case EXPLICIT_DENY -> "Denied by " + place + ".";
            case OUTSIDE_LIMIT -> "Denied, as " + place + " does not allow it.";
            case PUBLIC_ACCESS_BLOCK -> "Denied, as the bucket's public access block voids " + place + ".";
            case NOTHING_ALLOWS -> "Denied, as no policy, grant or ownership allows it.";
        };
    }
}
