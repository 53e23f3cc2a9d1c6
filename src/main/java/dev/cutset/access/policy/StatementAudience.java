package dev.cutset.access.policy;

import java.util.List;
import java.util.Set;

/**
 * Whom a statement speaks of: its {@code Principal} or {@code NotPrincipal}.
 *
 * @param everyone whether {@code *} is among them, which includes anonymous senders
 */
record StatementAudience(boolean everyone, Set<String> users, boolean negated) {
    /** For a policy that speaks of whoever it is attached to. */
    static final StatementAudience HOLDER = new StatementAudience(true, Set.of(), false);

    boolean includes(RequestFacts facts) {
        return (everyone || names(facts)) != negated;
    }

    boolean names(RequestFacts facts) {
        List<String> sender = facts.values(ConditionKeys.USER_NAME);
        return !sender.isEmpty() && users.contains(sender.getFirst());
    }

    boolean isPublic() {
        return everyone != negated;
    }
}
