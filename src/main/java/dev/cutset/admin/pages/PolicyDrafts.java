package dev.cutset.admin.pages;

import dev.cutset.access.policy.PolicyDocument;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/** Writes the policies of the common cases, so that nobody has to know the language for those. */
final class PolicyDrafts {
    private static final Pattern SPECIAL = Pattern.compile("[*?$]");
    private static final List<String> READING = List.of("s3:GetObject");
    private static final List<String> WRITING = List.of(
            "s3:GetObject",
            "s3:PutObject",
            "s3:DeleteObject",
            "s3:AbortMultipartUpload",
            "s3:ListMultipartUploadParts");

    private PolicyDrafts() {}

    /** For a user or a group: the keys of one bucket that begin with the prefix. */
    static String ofFolder(String bucket, String prefix, boolean writable) {
        ObjectNode policy = emptyPolicy();
        ArrayNode statements = policy.putArray("Statement");
        allow(statements.addObject(), List.of("s3:GetBucketLocation"), bucket);
        ObjectNode listing = allow(statements.addObject(), List.of("s3:ListBucket"), bucket);
        if (!prefix.isEmpty()) {
            listing.putObject("Condition").putObject("StringLike").put("s3:prefix", startingWith(prefix));
        }
        allow(statements.addObject(), writable ? WRITING : READING, bucket + "/" + startingWith(prefix));
        return policy.toPrettyString();
    }

    /** The bucket's policy, with a statement that lets anyone download the keys that begin with the prefix. */
    static String withPublicReading(@Nullable PolicyDocument existing, String bucket, String prefix) {
        ObjectNode policy = existing == null
                ? emptyPolicy()
                : (ObjectNode) JsonMapper.shared().readTree(existing.text());
        JsonNode earlier = policy.path("Statement");
        ArrayNode statements = earlier instanceof ArrayNode list ? list : policy.putArray("Statement");
        if (earlier.isObject()) {
            statements.add(earlier);
        }
        ObjectNode added = allow(policy.objectNode(), READING, bucket + "/" + startingWith(prefix))
                .put("Principal", "*");
        if (statements.valueStream().noneMatch(added::equals)) {
            statements.add(added);
        }
        return policy.toPrettyString();
    }

    private static ObjectNode emptyPolicy() {
        return JsonMapper.shared().createObjectNode().put("Version", "2012-10-17");
    }

    private static ObjectNode allow(ObjectNode statement, List<String> actions, String resource) {
        actions.forEach(statement.put("Effect", "Allow").putArray("Action")::add);
        return statement.put("Resource", PolicyDocument.ARN_PREFIX + resource);
    }

    /** A star in the prefix stands for itself. */
    private static String startingWith(String prefix) {
        return SPECIAL.matcher(prefix).replaceAll(sign -> Matcher.quoteReplacement("${" + sign.group() + "}")) + "*";
    }
}
