package dev.cutset.admin.api;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.springframework.util.AntPathMatcher;
import tools.jackson.databind.JsonNode;

/** The OpenAPI description as it is served, and a check of real answers against it. */
public record ApiDescription(JsonNode root) {
    /** Each as {@code GET /buckets/{name}}. */
    Set<String> operations() {
        Set<String> operations = new TreeSet<>();
        root.get("paths")
                .forEachEntry((path, item) -> item.propertyNames().stream()
                        .filter(method -> !method.equals("parameters"))
                        .forEach(method -> operations.add(method.toUpperCase(Locale.ROOT) + " " + path)));
        return operations;
    }

    public void check(String method, String route, JsonNode answer) {
        String path = root.get("paths").propertyNames().stream()
                .filter(template -> new AntPathMatcher().match(template, route.replaceFirst("\\?.*", "")))
                .findFirst()
                .orElseThrow();
        JsonNode operation = root.get("paths").get(path).get(method.toLowerCase(Locale.ROOT));
        check(operation.at("/responses/200/content/application~1json/schema"), answer, method + " " + path);
    }

    private void check(JsonNode reference, JsonNode value, String where) {
        JsonNode schema = resolve(reference);
        String type = value.isIntegralNumber()
                ? "integer"
                : value.getNodeType().name().toLowerCase(Locale.ROOT);
        assertThat(schema.get("type").toString()).as(where).contains('"' + type + '"');
        if (schema.has("enum")) {
            assertThat(schema.get("enum")).as(where).contains(value);
        }
        if (value.isArray()) {
            value.forEach(item -> check(schema.get("items"), item, where + "[]"));
        } else if (value.isObject() && !schema.path("additionalProperties").asBoolean(false)) {
            Map<String, JsonNode> fields = new HashMap<>();
            schema.path("allOf").forEach(base -> resolve(base).get("properties").forEachEntry(fields::put));
            schema.get("properties").forEachEntry(fields::put);
            assertThat(value.propertyNames()).as(where).containsExactlyInAnyOrderElementsOf(fields.keySet());
            fields.forEach((name, field) -> check(field, value.get(name), where + " " + name));
        }
    }

    private JsonNode resolve(JsonNode schema) {
        return schema.has("$ref") ? root.at(schema.get("$ref").asString().substring(1)) : schema;
    }
}
