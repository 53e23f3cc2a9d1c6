package dev.cutset.admin.api;

import static java.util.Objects.requireNonNullElse;

import dev.cutset.access.AccessDecision;
import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.AccessKeys;
import dev.cutset.access.AccessRequest;
import dev.cutset.access.Credentials;
import dev.cutset.access.Identity;
import dev.cutset.access.policy.KnownActions;
import dev.cutset.access.policy.RequestFacts;
import dev.cutset.admin.http.BadInputException;
import dev.cutset.blob.StoreException;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.JsonNode;

/** Asks the evaluator what it would say of a request, and why. Nothing is done. */
@RestController
record AccessExplanationApi(AccessEvaluator evaluator, AccessKeys keys, Buckets buckets, ObjectStore objects) {
    /** With neither a user nor an access key, the sender is anonymous. */
    record AccessQuestionJson(
            @Nullable String user,
            @Nullable String accessKey,
            @Nullable String action,
            @Nullable String bucket,
            @Nullable String key,
            @Nullable JsonNode context) {}

    record AccessAnswerJson(boolean allowed, String basis, String reason) {}

    @PostMapping("/api/v1/access/explain")
    AccessAnswerJson explain(InputStream body) throws IOException {
        AccessQuestionJson question = JsonBody.read(body, AccessQuestionJson.class);
        String action = KnownActions.named(requireNonNullElse(question.action(), ""))
                .orElseThrow(() -> new BadInputException("action must be one action, such as \"s3:GetObject\"."));
        String bucket = requireNonNullElse(question.bucket(), "");
        String key = requireNonNullElse(question.key(), "");
        AccessRequest request = new AccessRequest(
                action,
                bucket,
                buckets.find(bucket).orElse(null),
                key,
                () -> metadataOf(bucket, key),
                factsOf(question.context()));
        return senderOf(question)
                .map(sender -> answerOf(evaluator.decide(sender, request)))
                .orElse(new AccessAnswerJson(
                        false,
                        "no-identity",
                        "Denied, as the key is unknown or has expired, or the user is disabled."));
    }

    private Optional<Identity> senderOf(AccessQuestionJson question) {
        if (question.user() != null && question.accessKey() != null) {
            throw new BadInputException("Give user or accessKey, not both.");
        }
        if (question.accessKey() != null) {
            return keys.find(question.accessKey()).map(Credentials::identity);
        }
        return question.user() == null ? Optional.of(Identity.ANONYMOUS) : keys.identityOf(question.user());
    }

    private Optional<Map<String, String>> metadataOf(String bucket, String key) {
        try {
            return key.isEmpty()
                    ? Optional.empty()
                    : Optional.of(objects.require(bucket, key).metadata());
        } catch (StoreException e) {
            return switch (e.kind()) {
                case NO_SUCH_BUCKET, NO_SUCH_KEY -> Optional.empty();
                default -> throw e;
            };
        }
    }

    private static RequestFacts factsOf(@Nullable JsonNode context) {
        if (context == null || context.isNull()) {
            return RequestFacts.NONE;
        }
        Map<String, List<String>> facts = new HashMap<>();
        boolean wellFormed = context.isObject();
        for (Map.Entry<String, JsonNode> fact : context.properties()) {
            List<JsonNode> values =
                    fact.getValue().isArray() ? List.copyOf(fact.getValue().values()) : List.of(fact.getValue());
            wellFormed &= values.stream().allMatch(JsonNode::isValueNode);
            facts.put(
                    fact.getKey(),
                    values.stream().map(value -> value.asString("")).toList());
        }
        if (!wellFormed) {
            throw new BadInputException("context must be an object such as {\"aws:SourceIp\": \"10.0.0.7\"}.");
        }
        return RequestFacts.of(facts);
    }

    private static AccessAnswerJson answerOf(AccessDecision decision) {
        String basis = decision.basis().name().toLowerCase(Locale.ROOT).replace('_', '-');
        return new AccessAnswerJson(decision.allowed(), basis, decision.reason());
    }
}
