package dev.cutset.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.access.Credentials;
import dev.cutset.testing.Gateway;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Test;

/** Every route of the admin API against those who may not call it. */
class AdminGuardsTest {
    private final Gateway gateway = S3Endpoint.shared().gateway();

    @Test
    void aReadOnlyRoleCanOnlyLookAndAStrangerCannotEvenDoThat() {
        Credentials watcher = withRole("read-only").keys();
        List<String> routes = new ArrayList<>();
        gateway.api("GET", "/openapi.json")
                .get("paths")
                .forEachEntry((path, item) -> item.propertyNames().stream()
                        .filter(method -> !method.equals("parameters"))
                        .forEach(method -> routes.add(method.toUpperCase(Locale.ROOT) + " " + path)));
        assertThat(routes).hasSizeGreaterThan(50);

        for (String route : routes) {
            if (!route.equals("GET /openapi.json")) {
                assertThat(status(Credentials.ANONYMOUS, route)).as(route).isEqualTo(401);
            }
            if (route.startsWith("GET") || route.equals("POST /access/explain")) {
                assertThat(status(watcher, route)).as(route).isIn(200, 400, 404, 409);
            } else {
                assertThat(status(watcher, route)).as(route).isEqualTo(403);
            }
        }
    }

    @Test
    void onlyARoleOpensTheAdminPortAndItOpensNothingElse() {
        Sender admin = withRole("full");
        String bucket = S3Endpoint.shared().newBucket();

        assertThat(status(admin.keys(), "PUT /groups/made-by-" + admin.name())).isEqualTo(200);
        assertThat(admin.status("GET", "/" + bucket)).isEqualTo(403);
        assertThat(List.of(Sender.user("readwrite"), admin.inSession(Duration.ofHours(1), null)))
                .map(sender -> status(sender.keys(), "GET /status"))
                .containsExactly(403, 401);

        gateway.api("PUT", "/users/" + admin.name(), "{\"enabled\": false}");
        assertThat(status(admin.keys(), "GET /status")).isEqualTo(401);
    }

    private Sender withRole(String role) {
        Sender user = Sender.user();
        gateway.api("PUT", "/users/" + user.name(), "{\"role\": \"" + role + "\"}");
        return user;
    }

    private int status(Credentials keys, String route) {
        String[] methodAndPath = route.replaceAll("\\{\\w+}", "absent").split(" ", 2);
        HttpRequest.Builder request = HttpRequest.newBuilder(
                        URI.create(gateway.adminUrl() + "/api/v1" + methodAndPath[1]))
                .method(methodAndPath[0], BodyPublishers.noBody());
        if (!keys.isAnonymous()) {
            byte[] pair = (keys.accessKey() + ":" + keys.secretKey()).getBytes(UTF_8);
            request.header("Authorization", "Basic " + Base64.getEncoder().encodeToString(pair));
        }
        return Gateway.send(request, BodyHandlers.discarding()).statusCode();
    }
}
