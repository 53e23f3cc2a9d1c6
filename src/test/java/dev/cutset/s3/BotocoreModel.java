package dev.cutset.s3;

import dev.cutset.testing.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Amazon's description of S3, as the current AWS CLI carries it. */
record BotocoreModel(JsonNode root) {
    /** A header or query parameter, with the values that the model lists for it, if it does. */
    record RequestField(String name, boolean inQuery, List<String> values) {}

    static BotocoreModel ofCurrentCli() throws IOException {
        Path libraries = Programs.requireCurrent("aws").toRealPath().getParent().resolveSibling("lib");
        try (Stream<Path> folders = Files.list(libraries)) {
            Path model = folders.map(
                            python -> python.resolve("site-packages/awscli/botocore/data/s3/2006-03-01/service-2.json"))
                    .filter(Files::exists)
                    .findFirst()
                    .orElseThrow(() -> new AssertionError("There is no S3 model under " + libraries));
            return new BotocoreModel(JsonMapper.shared().readTree(model));
        }
    }

    Collection<String> operations() {
        return root.get("operations").propertyNames();
    }

    /** The operation's method and target, and nothing else. */
    RawRequest request(String operation, String bucket, String key) {
        JsonNode http = root.get("operations").get(operation).get("http");
        return RawRequest.of(
                http.get("method").asString(),
                http.get("requestUri").asString().replace("{Bucket}", bucket).replace("{Key+}", key));
    }

    List<RequestField> requestFields(String operation) {
        List<RequestField> fields = new ArrayList<>();
        for (JsonNode member :
                shapeOf(root.get("operations").get(operation).path("input")).path("members")) {
            String location = member.path("location").asString("");
            if (location.startsWith("header") || location.equals("querystring")) {
                fields.add(new RequestField(
                        member.get("locationName").asString(),
                        location.equals("querystring"),
                        valuesOf(shapeOf(member))));
            }
        }
        return fields;
    }

    private List<String> valuesOf(JsonNode shape) {
        return switch (shape.get("type").asString()) {
            case "boolean" -> List.of("true", "false");
            case "list" -> valuesOf(shapeOf(shape.get("member")));
            default -> shape.path("enum").valueStream().map(JsonNode::asString).toList();
        };
    }

    /** Headers in lower case, and the paths of the XML's leaves below its root, such as {@code Contents/Owner/ID}. */
    Set<String> replyFields(String operation) {
        Set<String> fields = new TreeSet<>();
        JsonNode output = shapeOf(root.get("operations").get(operation).path("output"));
        for (Map.Entry<String, JsonNode> member : output.path("members").properties()) {
            if (member.getValue().has("location")) {
                fields.add(member.getValue().get("locationName").asString().toLowerCase(Locale.ROOT));
            } else if (member.getKey().equals(output.path("payload").asString(""))) {
                addLeavesBelow(shapeOf(member.getValue()), "", fields);
            } else {
                addLeaves(member.getKey(), member.getValue(), "", fields);
            }
        }
        return fields;
    }

    private void addLeavesBelow(JsonNode structure, String parent, Set<String> leaves) {
        structure.path("members").forEachEntry((name, member) -> addLeaves(name, member, parent, leaves));
    }

    private void addLeaves(String name, JsonNode member, String parent, Set<String> leaves) {
        String element = member.path("locationName").asString(name);
        JsonNode shape = shapeOf(member);
        switch (shape.get("type").asString()) {
            case "structure" -> addLeavesBelow(shape, parent + element + "/", leaves);
            case "list" -> {
                boolean flattened = shape.path("flattened").asBoolean(false)
                        || member.path("flattened").asBoolean(false);
                addLeaves(element, shape.get("member"), flattened ? parent : parent + element + "/", leaves);
            }
            default -> leaves.add(parent + element);
        }
    }

    private JsonNode shapeOf(JsonNode reference) {
        return root.get("shapes").path(reference.path("shape").asString(""));
    }
}
