package dev.cutset.maintenance.transfer;

import java.util.Comparator;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * One of MinIO's policies, reworded so that it gives the same rights over S3 here.
 *
 * @param document empty if it says nothing of S3
 * @param denies whether leaving it out could widen someone's rights
 * @param administers whether it gave rights over MinIO itself, which are left out
 */
record MinioPolicy(String document, boolean denies, boolean administers) {
    static MinioPolicy of(JsonNode policy) {
        ObjectNode reworded = JsonMapper.shared().createObjectNode().put("Version", "2012-10-17");
        ArrayNode statements = reworded.putArray("Statement");
        boolean denies = false;
        boolean administers = false;
        for (JsonNode statement : listOf(policy.path("Statement"))) {
            boolean allows = statement.path("Effect").asString("").equals("Allow");
            String field = statement.has("NotAction") ? "NotAction" : "Action";
            SortedSet<String> actions = new TreeSet<>();
            for (JsonNode named : listOf(statement.path(field))) {
                String action = named.asString("");
                if (action.startsWith("admin:") || action.startsWith("kms:")) {
                    administers |= allows && field.equals("Action");
                } else {
                    actions.add(action);
                    actions.addAll(VersionActions.missingFrom(action));
                }
            }
            if (statement instanceof ObjectNode whole && (!actions.isEmpty() || field.equals("NotAction"))) {
                ObjectNode kept = whole.deepCopy();
                actions.forEach(kept.putArray(field)::add);
                statements.add(canonical(kept));
                denies |= !allows;
            }
        }
        return new MinioPolicy(statements.isEmpty() ? "" : reworded.toString(), denies, administers);
    }

    /** Whether a policy that is here already says just the same. */
    boolean isSameAs(String otherDocument) {
        return canonical(JsonMapper.shared().readTree(document))
                .equals(canonical(JsonMapper.shared().readTree(otherDocument)));
    }

    /** MinIO writes its lists in another order each time, and one value stands for a list of it. */
    private static JsonNode canonical(JsonNode node) {
        if (node.isObject()) {
            ObjectNode fields = JsonMapper.shared().createObjectNode();
            node.properties().forEach(field -> fields.set(field.getKey(), canonical(field.getValue())));
            return fields;
        }
        if (!node.isArray() || node.size() == 1) {
            return node.isArray() ? canonical(node.get(0)) : node;
        }
        return JsonMapper.shared()
                .createArrayNode()
                .addAll(node.valueStream()
                        .map(MinioPolicy::canonical)
                        .sorted(Comparator.comparing(value -> value.isObject() ? "" : value.toString()))
                        .toList());
    }

    static List<JsonNode> listOf(JsonNode oneOrMany) {
        return oneOrMany.isArray()
                ? oneOrMany.valueStream().toList()
                : oneOrMany.isMissingNode() || oneOrMany.isNull() ? List.of() : List.of(oneOrMany);
    }
}
