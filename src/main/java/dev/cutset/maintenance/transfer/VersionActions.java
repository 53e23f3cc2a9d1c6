package dev.cutset.maintenance.transfer;

import dev.cutset.access.policy.KnownActions;
import java.util.List;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** MinIO takes some actions for an object's versions too. Amazon and Cutset have an action of their own for those. */
public final class VersionActions {
    private static final Map<String, String> FOR_VERSIONS = Map.of(
            "s3:GetObject", "s3:GetObjectVersion",
            "s3:DeleteObject", "s3:DeleteObjectVersion",
            "s3:GetObjectTagging", "s3:GetObjectVersionTagging",
            "s3:PutObjectTagging", "s3:PutObjectVersionTagging",
            "s3:DeleteObjectTagging", "s3:DeleteObjectVersionTagging",
            "s3:ListBucket", "s3:ListBucketVersions");

    private VersionActions() {}

    /** The actions that this pattern covers in MinIO, and would not cover here. */
    static List<String> missingFrom(String pattern) {
        return FOR_VERSIONS.entrySet().stream()
                .filter(pair ->
                        KnownActions.covers(pattern, pair.getKey()) && !KnownActions.covers(pattern, pair.getValue()))
                .map(Map.Entry::getValue)
                .toList();
    }

    /**
     * A valid bucket policy, with each Deny extended to versions. The source may not be MinIO, so no Allow is extended,
     * and the change is reported.
     */
    public static String addedToDenials(String policy, Consumer<String> report) {
        JsonNode document = JsonMapper.shared().readTree(policy);
        SortedSet<String> added = new TreeSet<>();
        for (JsonNode statement : MinioPolicy.listOf(document.path("Statement"))) {
            if (statement instanceof ObjectNode denial
                    && denial.path("Effect").asString("").equals("Deny")) {
                List<String> named = MinioPolicy.listOf(denial.path("Action")).stream()
                        .map(action -> action.asString(""))
                        .toList();
                List<String> missing = named.stream()
                        .flatMap(pattern -> missingFrom(pattern).stream())
                        .filter(action -> named.stream().noneMatch(pattern -> KnownActions.covers(pattern, action)))
                        .distinct()
                        .sorted()
                        .toList();
                if (!missing.isEmpty()) {
                    named.forEach(denial.putArray("Action")::add);
                    missing.forEach(denial.withArrayProperty("Action")::add);
                    added.addAll(missing);
                }
            }
        }
        if (added.isEmpty()) {
            return policy;
        }
        report.accept("Its policy's Deny statements were extended to " + String.join(", ", added)
                + ", so that they cover versions as they do in MinIO.");
        return document.toString();
    }
}
