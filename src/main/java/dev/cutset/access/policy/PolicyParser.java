package dev.cutset.access.policy;

import static dev.cutset.access.policy.PolicyDocument.ARN_PREFIX;
import static dev.cutset.access.policy.PolicyDocument.MAX_BYTES;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JacksonException;
import tools.jackson.core.StreamReadFeature;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Reads a policy, and refuses all that it would otherwise have to ignore.
 *
 * @param hasPrincipals whether it is a bucket's policy
 * @param bucket the only bucket that it may name, or null for any
 */
record PolicyParser(boolean hasPrincipals, @Nullable String bucket) {
    private static final JsonMapper STRICT = JsonMapper.builder()
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .enable(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
            .build();

    /** MinIO writes {@code ID}. */
    private static final List<String> DOCUMENT_FIELDS = List.of("Version", "Id", "ID", "Statement");

    private static final List<String> STATEMENT_FIELDS = List.of(
            "Sid",
            "Effect",
            "Principal",
            "NotPrincipal",
            "Action",
            "NotAction",
            "Resource",
            "NotResource",
            "Condition");
    private static final List<String> VERSIONS = List.of("2012-10-17", "2008-10-17");

    /** A user is also an account of its own, as it is in an ACL. */
    private static final Pattern USER =
            Pattern.compile("arn:aws:iam:::user/([^*?:/]+)|arn:aws:iam::([^*?:/]+):root|([^*?:/]+)");

    List<PolicyStatement> statementsOf(String text) {
        if (text.getBytes(UTF_8).length > MAX_BYTES) {
            throw new InvalidPolicyException("A policy may have at most " + MAX_BYTES + " bytes.");
        }
        JsonNode document;
        try {
            document = STRICT.readTree(text);
        } catch (JacksonException e) {
            throw new InvalidPolicyException("The policy is not valid JSON: " + e.getOriginalMessage());
        }
        requireOnly(DOCUMENT_FIELDS, document, "A policy");
        if (document.has("Version") && !VERSIONS.contains(textOf(document.get("Version"), "Version"))) {
            throw new InvalidPolicyException("Version must be \"" + VERSIONS.getFirst() + "\".");
        }
        List<PolicyStatement> statements = new ArrayList<>();
        for (JsonNode statement : oneOrMore(document.path("Statement"), "Statement")) {
            int number = statements.size() + 1;
            try {
                statements.add(statementOf(statement, number));
            } catch (InvalidPolicyException e) {
                throw new InvalidPolicyException("Statement " + number + ": " + e.getMessage());
            }
        }
        return statements;
    }

    private PolicyStatement statementOf(JsonNode json, int number) {
        requireOnly(STATEMENT_FIELDS, json, "A statement");
        String sid = json.has("Sid") ? textOf(json.get("Sid"), "Sid") : "";
        String effect = json.path("Effect").isString() ? json.get("Effect").asString() : "";
        if (!effect.equals("Allow") && !effect.equals("Deny")) {
            throw new InvalidPolicyException("Effect must be \"Allow\" or \"Deny\".");
        }
        if (effect.equals("Allow") && json.has("NotPrincipal")) {
            throw new InvalidPolicyException(
                    "NotPrincipal goes only with Deny. With Allow it would let in anonymous requests.");
        }
        String resources = eitherForm(json, "Resource");
        return new PolicyStatement(
                "statement " + number + (sid.isEmpty() ? "" : " (" + sid + ")"),
                effect.equals("Allow"),
                audienceOf(json),
                actionsOf(json),
                textsOf(json, resources).stream().map(this::resourceOf).toList(),
                resources.startsWith("Not"),
                json.has("Condition") ? conditionsOf(json.get("Condition")) : List.of());
    }

    private StatementAudience audienceOf(JsonNode statement) {
        if (!hasPrincipals) {
            if (statement.has("Principal") || statement.has("NotPrincipal")) {
                throw new InvalidPolicyException("Only a bucket's policy names a Principal.");
            }
            return StatementAudience.HOLDER;
        }
        String field = eitherForm(statement, "Principal");
        JsonNode principal = statement.get(field);
        List<String> names = new ArrayList<>();
        if (principal.isString() && principal.asString().equals("*")) {
            names.add("*");
        } else {
            requireOnly(List.of("AWS", "CanonicalUser"), principal, field + ", unless it is \"*\",");
            principal.propertyNames().forEach(kind -> names.addAll(textsOf(principal, kind)));
        }
        if (names.isEmpty()) {
            throw new InvalidPolicyException(field + " names nobody.");
        }
        Set<String> users = new HashSet<>();
        names.stream().filter(name -> !name.equals("*")).forEach(name -> users.add(userOf(name)));
        return new StatementAudience(names.contains("*"), Set.copyOf(users), field.startsWith("Not"));
    }

    private static String userOf(String principal) {
        Matcher user = USER.matcher(principal);
        if (!user.matches()) {
            throw new InvalidPolicyException("The principal \"" + principal + "\" must be \"*\" or "
                    + PolicyDocument.USER_ARN_PREFIX + "<name>, without wildcards.");
        }
        return user.replaceFirst("$1$2$3");
    }

    private static Set<String> actionsOf(JsonNode statement) {
        String field = eitherForm(statement, "Action");
        Set<String> named = new HashSet<>();
        textsOf(statement, field).forEach(pattern -> named.addAll(KnownActions.matching(pattern)));
        if (!field.startsWith("Not")) {
            return named;
        }
        Set<String> others = new HashSet<>(KnownActions.all());
        others.removeAll(named);
        return others;
    }

    private TextPattern resourceOf(String arn) {
        if (arn.equals("*")) {
            return TextPattern.withWildcards(arn);
        }
        if (!arn.startsWith(ARN_PREFIX) || arn.equals(ARN_PREFIX)) {
            throw new InvalidPolicyException("The resource \"" + arn + "\" must be \"*\", " + ARN_PREFIX
                    + "<bucket> or " + ARN_PREFIX + "<bucket>/<key>.");
        }
        String resource = arn.substring(ARN_PREFIX.length());
        TextPattern pattern = TextPattern.withWildcards(resource);
        String named = resource.split("/", 2)[0];
        if (bucket != null
                && !named.contains("${")
                && !TextPattern.withWildcards(named).matches(bucket, RequestFacts.NONE)) {
            throw new InvalidPolicyException("The resource \"" + arn + "\" is not in the bucket " + bucket + ".");
        }
        return pattern;
    }

    private static List<PolicyCondition> conditionsOf(JsonNode operators) {
        if (!operators.isObject()) {
            throw new InvalidPolicyException("Condition must be a JSON object of operators.");
        }
        List<PolicyCondition> conditions = new ArrayList<>();
        for (Map.Entry<String, JsonNode> operator : operators.properties()) {
            if (!operator.getValue().isObject() || operator.getValue().isEmpty()) {
                throw new InvalidPolicyException(operator.getKey() + " must be a JSON object of keys and values.");
            }
            for (Map.Entry<String, JsonNode> key : operator.getValue().properties()) {
                List<String> values = oneOrMore(key.getValue(), key.getKey()).stream()
                        .map(value -> value.isNumber() || value.isBoolean()
                                ? value.toString()
                                : textOf(value, "A value of " + key.getKey()))
                        .toList();
                conditions.add(new PolicyCondition(operator.getKey(), key.getKey(), values));
            }
        }
        return conditions;
    }

    /** Which of a field and its {@code Not} form the statement has. */
    private static String eitherForm(JsonNode statement, String field) {
        if (statement.has(field) == statement.has("Not" + field)) {
            throw new InvalidPolicyException("There must be either " + field + " or Not" + field + ".");
        }
        return statement.has(field) ? field : "Not" + field;
    }

    private static void requireOnly(List<String> fields, JsonNode json, String subject) {
        if (!json.isObject()) {
            throw new InvalidPolicyException(subject + " must be a JSON object.");
        }
        for (String name : json.propertyNames()) {
            if (!fields.contains(name)) {
                throw new InvalidPolicyException(
                        subject + " may have only " + String.join(", ", fields) + ", but has \"" + name + "\".");
            }
        }
    }

    private static List<String> textsOf(JsonNode parent, String field) {
        return oneOrMore(parent.path(field), field).stream()
                .map(value -> textOf(value, field))
                .toList();
    }

    private static List<JsonNode> oneOrMore(JsonNode json, String field) {
        if (json.isMissingNode() || (json.isArray() && json.isEmpty())) {
            throw new InvalidPolicyException(field + " is missing or empty.");
        }
        return json.isArray() ? List.copyOf(json.values()) : List.of(json);
    }

    private static String textOf(JsonNode json, String field) {
        if (!json.isString()) {
            throw new InvalidPolicyException(field + " must be a string.");
        }
        return json.asString();
    }
}
