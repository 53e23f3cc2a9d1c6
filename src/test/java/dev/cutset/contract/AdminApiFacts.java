package dev.cutset.contract;

import static java.util.stream.Collectors.joining;

import dev.cutset.testing.Gateway;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * The admin API's parameters and JSON fields, by route and not by the names of schemas. They come from the served
 * description. {@code AdminApiTest} holds real answers to that, but not what is sent in, so inputs are also tried here.
 */
final class AdminApiFacts {
    private static final String BODY = "/requestBody/content/application~1json/schema";

    private record DescribedRoute(String method, String path, JsonNode operation, List<JsonNode> query) {
        String name() {
            return method + " " + path;
        }
    }

    private final JsonNode description;
    private final List<String> facts = new ArrayList<>();

    private AdminApiFacts(JsonNode description) {
        this.description = description;
    }

    static List<String> described(JsonNode description) {
        var api = new AdminApiFacts(description);
        api.routes().forEach(api::describe);
        return api.facts;
    }

    /** An input is really read if a value of the wrong type is refused in its name. */
    static List<String> inputsReadBy(Gateway gateway, JsonNode description) {
        var api = new AdminApiFacts(description);
        api.routes().forEach(route -> api.tryInputs(gateway, route));
        return api.facts;
    }

    private List<DescribedRoute> routes() {
        List<DescribedRoute> routes = new ArrayList<>();
        description
                .get("paths")
                .forEachEntry((path, item) -> item.forEachEntry((method, operation) -> {
                    if (operation.has("responses")) {
                        List<JsonNode> query = Stream.of(item, operation)
                                .flatMap(owner -> owner.path("parameters").valueStream())
                                .map(this::resolve)
                                .filter(parameter ->
                                        parameter.get("in").asString().equals("query"))
                                .toList();
                        routes.add(new DescribedRoute(
                                method.toUpperCase(Locale.ROOT),
                                GatewayFacts.withoutVariableNames(path),
                                operation,
                                query));
                    }
                }));
        return routes;
    }

    private void describe(DescribedRoute route) {
        for (JsonNode parameter : route.query()) {
            addSchema(route.name() + " takes ?" + nameOf(parameter), parameter.get("schema"), /* input= */ true);
        }
        JsonNode body = resolve(route.operation().at(BODY));
        addSchema(route.name() + " takes body", body, /* input= */ true);

        // One line for them all, since an old program does not send an input that is newly required.
        String required = Stream.concat(
                        route.query().stream()
                                .filter(parameter -> parameter.path("required").asBoolean(false))
                                .map(parameter -> "?" + nameOf(parameter)),
                        body.path("required").valueStream().map(field -> "body." + field.asString()))
                .sorted()
                .collect(joining(", "));
        facts.add(route.name() + " needs " + (required.isEmpty() ? "nothing" : required));

        route.operation().get("responses").forEachEntry((status, response) -> {
            String answer = (status.equals("default") ? "any route" : route.name()) + " answers " + status;
            JsonNode content = resolve(response).path("content");
            if (content.isEmpty()) {
                facts.add(answer);
            }
            content.forEachEntry((mediaType, media) -> {
                facts.add(answer + " as " + mediaType);
                addSchema(answer, media.path("schema"), /* input= */ false);
            });
        });
    }

    /** An input may come to take more types, so each has its own line. An answer may not even become nullable. */
    private void addSchema(String where, JsonNode reference, boolean input) {
        JsonNode schema = resolve(reference);
        JsonNode type = schema.path("type");
        String format = schema.has("format") ? " (" + schema.get("format").asString() + ")" : "";
        List<String> types = (type.isString() ? Stream.of(type) : type.valueStream())
                .map(JsonNode::asString)
                .sorted()
                .toList();
        if (input) {
            types.forEach(each -> facts.add(where + ": " + each));
        } else if (!types.isEmpty()) {
            facts.add(where + ": " + String.join(" or ", types) + format);
        }
        for (JsonNode constant : schema.path("enum")) {
            facts.add(where + " = " + constant.toString().replace("\"", ""));
        }
        schema.path("allOf").forEach(base -> addSchema(where, base, input));
        schema.path("properties").forEachEntry((name, field) -> addSchema(where + "." + name, field, input));
        if (schema.has("items")) {
            addSchema(where + "[]", schema.get("items"), input);
        }
    }

    private void tryInputs(Gateway gateway, DescribedRoute route) {
        String path = route.path().replace("{}", "sample");
        for (JsonNode parameter : route.query()) {
            String name = nameOf(parameter);
            // Only a GET is sure to do nothing with a value that it takes.
            if (route.method().equals("GET") && refuses(gateway.tryApi("GET", path + "?" + name + "=x", ""), name)) {
                facts.add(route.name() + " reads ?" + name);
            }
        }
        for (String field :
                resolve(route.operation().at(BODY)).path("properties").propertyNames()) {
            if (refuses(gateway.tryApi(route.method(), path, "{\"" + field + "\": [{}]}"), field)) {
                facts.add(route.name() + " reads body." + field);
            }
        }
    }

    private static boolean refuses(HttpResponse<String> response, String input) {
        return response.statusCode() == 400
                && Gateway.json(response).path("detail").asString("").startsWith(input + " must ");
    }

    private static String nameOf(JsonNode parameter) {
        return parameter.get("name").asString();
    }

    private JsonNode resolve(JsonNode node) {
        return node.has("$ref") ? description.at(node.get("$ref").asString().substring(1)) : node;
    }
}
