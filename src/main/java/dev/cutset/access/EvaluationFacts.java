package dev.cutset.access;

import dev.cutset.access.Identity.IdentityKind;
import dev.cutset.access.policy.ConditionKeys;
import dev.cutset.access.policy.PolicyDocument;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.object.StoredTags;
import java.time.Clock;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;

/** A request's own facts, and those that no sender can choose: who it is, the time, and the tags of the object. */
record EvaluationFacts(Identity identity, AccessRequest request, Clock clock) implements RequestFacts {
    @Override
    public List<String> values(String key) {
        boolean user = identity.kind() == IdentityKind.USER;
        return switch (key) {
            case ConditionKeys.USER_NAME -> user ? List.of(identity.name()) : List.of();
            case ConditionKeys.USER_ID -> List.of(identity.name());
            case ConditionKeys.PRINCIPAL_ARN ->
                user ? List.of(PolicyDocument.USER_ARN_PREFIX + identity.name()) : List.of();
            case ConditionKeys.PRINCIPAL_TYPE ->
                List.of(
                        switch (identity.kind()) {
                            case ROOT -> "Account";
                            case USER, BUCKET_KEY -> "User";
                            case ANONYMOUS -> "Anonymous";
                        });
            case ConditionKeys.CURRENT_TIME ->
                List.of(clock.instant().truncatedTo(ChronoUnit.SECONDS).toString());
            case ConditionKeys.EPOCH_TIME ->
                List.of(Long.toString(clock.instant().getEpochSecond()));
            default ->
                key.startsWith(ConditionKeys.EXISTING_TAG)
                        ? existingTag(key.substring(ConditionKeys.EXISTING_TAG.length()))
                        : request.facts().values(key);
        };
    }

    @Override
    public boolean isSettled(String key) {
        return request.facts().isSettled(key);
    }

    private List<String> existingTag(String name) {
        Map<String, String> metadata = request.objectMetadata().get().orElse(Map.of());
        String value = StoredTags.in(metadata).get(name);
        return value == null ? List.of() : List.of(value);
    }
}
