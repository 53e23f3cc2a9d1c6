package dev.cutset.s3.body;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;
import static dev.cutset.s3.wire.S3Error.INVALID_POLICY_DOCUMENT;

import dev.cutset.s3.wire.S3Exception;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import tools.jackson.core.JacksonException;
import tools.jackson.core.json.JsonReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What the signer of a form lets its sender store. A field that no condition names is refused. */
public final class FormPolicy {
    private static final Set<String> NEED_NO_CONDITION =
            Set.of("awsaccesskeyid", "policy", "signature", "x-amz-signature");
    /** Amazon's policies may write a dollar sign as {@code \$}. */
    private static final JsonMapper JSON = JsonMapper.builder()
            .enable(JsonReadFeature.ALLOW_BACKSLASH_ESCAPING_ANY_CHARACTER, JsonReadFeature.ALLOW_TRAILING_COMMA)
            .build();

    private record FieldCondition(String field, String value, boolean exact) {
        boolean holdsFor(String sent) {
            if (exact) {
                return sent.equals(value);
            }
            // Browsers take the last of several types, so "image/png,text/html" must not pass for an image.
            return field.equals("content-type")
                    ? Stream.of(sent.split(",", -1))
                            .allMatch(type -> type.strip().startsWith(value))
                    : sent.startsWith(value);
        }

        /** Without the value, which may be a key for encryption. */
        @Override
        public String toString() {
            return "[\"" + (exact ? "eq" : "starts-with") + "\", \"$" + field + "\", …]";
        }
    }

    private final Instant expiration;
    private final List<FieldCondition> conditions = new ArrayList<>();
    private long minBytes;
    private long maxBytes = Long.MAX_VALUE;

    /** Reads the form's field {@code policy}, which is JSON in Base64. */
    public FormPolicy(String encoded) {
        JsonNode document;
        try {
            document = JSON.readTree(Base64.getMimeDecoder().decode(encoded));
            expiration = Instant.parse(textOf(document.path("expiration"), "expiration"));
        } catch (IllegalArgumentException | JacksonException e) {
            throw invalid("it must be JSON in Base64");
        } catch (DateTimeParseException e) {
            throw invalid("expiration must be a time such as 2026-01-31T23:59:59Z");
        }
        if (!document.path("conditions").isArray() || document.size() != 2) {
            throw invalid("it must have an expiration, a list of conditions, and nothing else");
        }
        document.get("conditions").forEach(this::add);
    }

    public long minBytes() {
        return minBytes;
    }

    public long maxBytes() {
        return maxBytes;
    }

    /** Refuses a form that this policy does not allow. The file's size is checked as it arrives. */
    public void check(Map<String, String> fields, String bucket, Instant now) {
        if (!now.isBefore(expiration)) {
            throw refusal("Policy expired.");
        }
        Map<String, String> sent = new HashMap<>(fields);
        sent.put("bucket", bucket);
        for (FieldCondition condition : conditions) {
            if (!condition.holdsFor(sent.getOrDefault(condition.field(), ""))) {
                throw refusal("Policy Condition failed: " + condition);
            }
        }
        List<String> extra = sent.keySet().stream()
                .filter(field -> needsCondition(field)
                        && conditions.stream()
                                .noneMatch(condition -> condition.field().equals(field)))
                .sorted()
                .toList();
        if (!extra.isEmpty()) {
            throw refusal("Extra input fields: " + String.join(", ", extra));
        }
    }

    /** The signer has not seen the file, and a checksum of it can only have the upload refused. */
    private static boolean needsCondition(String field) {
        return !NEED_NO_CONDITION.contains(field)
                && !field.startsWith("x-ignore-")
                && !field.startsWith("x-amz-checksum-");
    }

    private void add(JsonNode condition) {
        if (condition.isObject() && condition.size() == 1) {
            condition
                    .properties()
                    .forEach(
                            pair -> add(pair.getKey(), textOf(pair.getValue(), "the value of " + pair.getKey()), true));
            return;
        }
        if (!condition.isArray() || condition.size() != 3) {
            throw invalid("a condition must be an object of one field, or a list of three items");
        }
        String operator = textOf(condition.get(0), "an operator").toLowerCase(Locale.ROOT);
        switch (operator) {
            case "content-length-range" -> {
                minBytes = Math.max(minBytes, sizeOf(condition.get(1)));
                maxBytes = Math.min(maxBytes, sizeOf(condition.get(2)));
            }
            case "eq", "starts-with" -> {
                String field = textOf(condition.get(1), "a condition's field");
                if (!field.startsWith("$")) {
                    throw invalid("the field " + field + " must be written $" + field);
                }
                add(field.substring(1), textOf(condition.get(2), "the value of " + field), operator.equals("eq"));
            }
            default -> throw invalid("the operators are eq, starts-with and content-length-range, not " + operator);
        }
    }

    private void add(String field, String value, boolean exact) {
        conditions.add(new FieldCondition(field.toLowerCase(Locale.ROOT), value, exact));
    }

    private static String textOf(JsonNode value, String what) {
        if (!value.isString() && !value.isIntegralNumber()) {
            throw invalid(what + " must be given as text");
        }
        return value.asString();
    }

    private static long sizeOf(JsonNode value) {
        if (!value.isValueNode() || !value.asString().matches("[0-9]{1,18}")) {
            throw invalid("content-length-range takes two whole numbers, zero or more");
        }
        return Long.parseLong(value.asString());
    }

    private static S3Exception invalid(String why) {
        return INVALID_POLICY_DOCUMENT.because("Invalid Policy: " + why + ".");
    }

    /** In Amazon's words, which upload libraries look for. */
    private static S3Exception refusal(String why) {
        return ACCESS_DENIED.because("Invalid according to Policy: " + why);
    }
}
