package dev.cutset.access.policy;

import java.util.List;
import java.util.Set;

/** One statement of a policy. */
public final class PolicyStatement {
    private final String label;
    private final boolean allows;
    private final StatementAudience audience;
    private final Set<String> actions;
    private final List<TextPattern> resources;
    private final boolean resourcesNegated;
    private final List<PolicyCondition> conditions;
    private final boolean isPublic;

    /** @param resources without the start that all of S3's ARNs share */
    PolicyStatement(
            String label,
            boolean allows,
            StatementAudience audience,
            Set<String> actions,
            List<TextPattern> resources,
            boolean resourcesNegated,
            List<PolicyCondition> conditions) {
        this.label = label;
        this.allows = allows;
        this.audience = audience;
        this.actions = Set.copyOf(actions);
        this.resources = List.copyOf(resources);
        this.resourcesNegated = resourcesNegated;
        this.conditions = List.copyOf(conditions);
        this.isPublic =
                allows && audience.isPublic() && conditions.stream().noneMatch(PolicyCondition::shutsOutThePublic);
    }

    /** Such as {@code statement 2 (ReadLogs)}. */
    public String label() {
        return label;
    }

    boolean allows() {
        return allows;
    }

    boolean isPublic() {
        return isPublic;
    }

    boolean appliesTo(String action, String resource, RequestFacts facts) {
        if (!actions.contains(action) || !audience.includes(facts) || lists(resource, facts) == resourcesNegated) {
            return false;
        }
        for (PolicyCondition condition : conditions) {
            if (!condition.holds(facts, allows)) {
                return false;
            }
        }
        return true;
    }

    private boolean lists(String resource, RequestFacts facts) {
        for (TextPattern pattern : resources) {
            if (pattern.matches(resource, facts)) {
                return true;
            }
        }
        return false;
    }

    /** Whether it could allow the action on the bucket or on any key in it, if its conditions held. */
    boolean mayAllowIn(String bucket, String action, RequestFacts facts) {
        if (!allows || !actions.contains(action) || !audience.includes(facts)) {
            return false;
        }
        return resourcesNegated
                ? !lists(bucket, facts) && !lists(bucket + "/", facts)
                : lists(bucket, facts)
                        || resources.stream().anyMatch(pattern -> pattern.canStartWith(bucket + "/", facts));
    }

    boolean names(RequestFacts facts) {
        return audience.names(facts);
    }
}
