package dev.cutset.admin.api;

import static dev.cutset.testing.Samples.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Blob;
import dev.cutset.object.ObjectStore;
import dev.cutset.testing.Disks;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;
import tools.jackson.databind.JsonNode;

/** Every answer here is also held to the OpenAPI description. */
class AdminApiTest {
    private static final byte[] CONTENT = Samples.bytes(1, MIB);

    @TempDir
    static Path data;

    private static TestGateway gateway;
    private static ApiDescription description;

    @BeforeAll
    static void start() {
        gateway = new TestGateway(data);
        description = new ApiDescription(gateway.api("GET", "/openapi.json"));
    }

    @AfterAll
    static void stop() {
        gateway.close();
    }

    @AfterEach
    void heal() {
        for (JsonNode backend : call("GET", "/backends")) {
            if (!backend.get("state").asString().equals("UP")) {
                call("POST", "/backends/" + backend.get("name").asString() + "/replace");
            }
        }
        call("POST", "/repair/resume");
        gateway.awaitHealthy();
    }

    @Test
    void theDescriptionHasExactlyTheRoutesThatAreServed() {
        List<String> served = gateway
                .bean(DispatcherServlet.class)
                .getWebApplicationContext()
                .getBean("requestMappingHandlerMapping", RequestMappingHandlerMapping.class)
                .getHandlerMethods()
                .keySet()
                .stream()
                .flatMap(mapping -> mapping.getMethodsCondition().getMethods().stream()
                        .flatMap(method -> mapping.getPatternValues().stream()
                                .filter(path -> path.startsWith("/api/v1/"))
                                .map(path -> method + " " + path.substring("/api/v1".length()))))
                .toList();

        assertThat(served).isNotEmpty().containsExactlyInAnyOrderElementsOf(description.operations());
    }

    @Test
    void aBucketGetsTheCodeThatWasAskedForOrThePlannersChoice() {
        assertThat(codeOf(call("PUT", "/buckets/plain"))).isEqualTo("grouped 6 4 5 1 8");
        JsonNode chosen = call("PUT", "/buckets/chosen", """
                {"family": "diagonal", "n": 5, "k": 2, "d": 3, "also": [[1, 4]], "model": "centralized"}""");

        assertThat(codeOf(chosen)).isEqualTo("diagonal 5 2 3 1 7776");
        assertThat(chosen.get("also")).hasToString("[[1,4]]");
        assertThat(chosen.get("model").asString()).isEqualTo("centralized");
        assertThat(call("GET", "/buckets/chosen")).isEqualTo(chosen);
        assertThat(call("GET", "/buckets").toString()).contains("\"chosen\"", "\"plain\"");
    }

    @Test
    void aBodyThatCurlCallsAFormIsStillJson() {
        var response = Gateway.send(
                Gateway.asRoot(gateway.adminUrl() + "/api/v1/keys")
                        .header("Content-Type", "application/x-www-form-urlencoded")
                        .POST(BodyPublishers.ofString("\uFEFF{\"buckets\": [\"plain\"], \"permission\": \"read\"}")),
                BodyHandlers.ofString());

        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
    }

    @Test
    void usersGroupsPoliciesAndKeysAreKeptAndShownWithoutSecrets() {
        String document = """
                {"Statement":{"Sid":"Logs","Effect":"Allow","Action":"s3:GetObject","Resource":"arn:aws:s3:::logs/*"}}""";
        call("PUT", "/policies/logs", document);
        call("PUT", "/groups/staff", "{\"policies\": [\"logs\"]}");
        call("PUT", "/users/ann", "{\"policies\": [\"writeonly\"], \"role\": \"read-only\"}");
        JsonNode ann = call("PUT", "/users/ann", "{\"groups\": [\"staff\"]}");
        JsonNode key = call("POST", "/users/ann/keys", """
                {"accessKey": "brought", "secretKey": "along+with/us", "label": "backup",
                 "expires": "2999-01-01T01:00:00+01:00", "policy": %s}""".formatted(document));

        assertThat(ann.toString()).contains("[\"writeonly\"]", "[\"staff\"]", "read-only", "\"enabled\":true");
        assertThat(call("GET", "/users")).contains(call("GET", "/users/ann")).contains(ann);
        assertThat(call("GET", "/groups").get(0)).isEqualTo(call("GET", "/groups/staff"));
        assertThat(call("GET", "/groups/staff").get("members")).hasToString("[\"ann\"]");
        assertThat(call("GET", "/policies").findValuesAsString("name"))
                .containsExactly("bucket-creator", "logs", "readonly", "readwrite", "writeonly");
        assertThat(call("GET", "/policies/logs")).hasToString(document);
        assertThat(key.get("secretKey").asString()).isEqualTo("along+with/us");
        assertThat(call("GET", "/users/ann/keys").toString())
                .contains("brought", "backup", "2999-01-01T00:00:00Z", document)
                .doesNotContain("along");
        assertThat(call("GET", "/keys").toString()).doesNotContain("brought");
        String question = "{\"user\": \"ann\", \"action\": \"s3:GetObject\", \"bucket\": \"logs\", \"key\": \"k\"}";
        assertThat(call("POST", "/access/explain", question).get("reason").asString())
                .isEqualTo("Allowed by statement 1 (Logs) of the policy logs of the group staff.");

        call("PUT", "/buckets/owned");
        call("PUT", "/buckets/owned/owner", "{\"owner\": \"ann\"}");
        assertThat(call("GET", "/buckets/owned/owner").get("owner").asString()).isEqualTo("ann");
        call("PUT", "/buckets/owned/owner", "{\"owner\": \"cutset\"}");
        List.of("/users/ann", "/groups/staff", "/policies/logs").forEach(route -> gateway.api("DELETE", route));
        assertThat(call("GET", "/users")).isEmpty();
        assertThat(gateway.tryApi("DELETE", "/keys/brought", "").statusCode()).isEqualTo(404);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            PUT    | /buckets/bad | {"n": 4, "k": 4}                    | 400 | less than n.*nearest choice
            PUT    | /buckets/bad | {"n": 6, "k": 4, "d": 6}            | 400 | d must.*nearest choice
            PUT    | /buckets/bad | {"n": 9}                            | 400 | number of backends, 8.*nearest choice
            PUT    | /buckets/bad | {"family": "diagonal", "n": 8, "k": 2, "d": 7} | 400 | 65,?536.*nearest choice
            PUT    | /buckets/bad | {"n": 1000000000}                   | 400 | nearest choice
            PUT    | /buckets/bad | {"n": 99999999999}                  | 400 | n must be a whole number
            PUT    | /buckets/bad | {"n": 6.5}                          | 400 | n must be a whole number
            PUT    | /buckets/bad | {"famly": "paired"}                 | 400 | no field "famly".*family
            PUT    | /buckets/bad | {"also": [[2]]}                     | 400 | also must be a list of pairs
            PUT    | /buckets/bad | {"only": [null]}                    | 400 | only must be a list of whole numbers
            PUT    | /buckets/bad | {"model": "joint"}                  | 400 | centralized or cooperative
            PUT    | /buckets/bad | {"n": 6, "n": 7}                    | 400 | not valid JSON
            PUT    | /buckets/bad | [6, 4]                              | 400 | must be a JSON object
            PUT    | /buckets/Bad | {}                                  | 400 | lower-case
            GET    | /buckets/bad | ''                                  | 404 | does not exist
            GET    | /buckets/bad/layout | ''                           | 400 | key
            POST   | /buckets/bad/recode | ''                           | 404 | does not exist
            POST   | /backends/b9/fail | ''                             | 404 | There are .*b8
            PUT    | /backends/b9 | {"zone": "a"}                       | 400 | url must say where
            PUT    | /backends/b9 | {"url": "disk9"}                    | 400 | ^url is disk9, but must look like
            PUT    | /backends/b1 | {"url": "file:/mnt/disk9"}          | 409 | There is a backend b1 already
            DELETE | /backends/b1 | ''                                  | 409 | Drain it
            DELETE | /backends/b9 | ''                                  | 404 | There are .*b8
            GET    | /backends/b1/drain | ''                            | 404 | not being drained
            POST   | /keys | {"buckets": ["plain"], "permission": "all"} | 400 | "read" or "write"
            POST   | /keys | {"permission": "read"}                     | 400 | must name
            GET    | /codes?n=six | ''                                  | 400 | n must be a whole number
            GET    | /codes?n=1000000000&k=3 | ''                       | 400 | nearest choice
            GET    | /repairs?limit=0 | ''                              | 400 | between 1 and 1000
            GET    | /repairs?before=x | ''                             | 400 | before must be a whole number
            PUT    | /repair/rate | {"maxBytesPerSecond": 0}            | 400 | pause it
            POST   | /drill | {}                                        | 400 | at least one backend
            DELETE | /scrub/unclaimed/x | ''                            | 400 | must be a UUID
            DELETE | /status | ''                                       | 405 | DELETE
            GET    | /nothing | ''                                      | 404 | openapi.json
            """)
    void badInputGetsAProblemThatNamesTheCause(String method, String route, String body, int status, String detail) {
        HttpResponse<String> response = gateway.tryApi(method, route, body);

        assertThat(response.statusCode()).as(response.body()).isEqualTo(status);
        assertThat(response.headers().firstValue("Content-Type")).hasValue("application/problem+json");
        assertThat(Gateway.json(response).get("detail").asString()).containsPattern(detail);
    }

    @Test
    void aFailureShowsAtOnceAndItsRepairIsInTheLedgerAndTheMetrics() {
        List<String> holders = store("lossy");
        double movedBefore = gateway.metric("cutset_repair_moved_bytes_total");
        long totalBefore = call("GET", "/repair").at("/totals/movedBytes").asLong();
        call("POST", "/repair/pause");
        call("POST", "/repair/pause");

        call("POST", "/backends/" + holders.getFirst() + "/fail");

        JsonNode status = call("GET", "/status");
        assertThat(status.get("healthy").asBoolean()).isFalse();
        assertThat(status.at("/obstacles/0/kind").asString()).isEqualTo("PAUSED");
        assertThat(gateway.metric("cutset_objects_degraded"))
                .isPositive()
                .isEqualTo(status.get("degradedObjects").asDouble());
        assertThat(gateway.metric("cutset_backend_up{backend=\"" + holders.getFirst() + "\"}"))
                .isZero();
        assertThat(gateway.metric("cutset_redundancy_least")).isEqualTo(1);

        call("POST", "/repair/resume");
        gateway.awaitHealthy();

        JsonNode repair = call("GET", "/repairs")
                .get("repairs")
                .valueStream()
                .filter(row -> row.get("bucket").asString().equals("lossy"))
                .findFirst()
                .orElseThrow();
        assertThat(repair.get("movedBytes").asLong())
                .isEqualTo(MIB / 4 * 5 / 2)
                .isEqualTo(repair.get("boundBytes").asLong());
        assertThat(repair.get("reedSolomonBytes").asLong()).isEqualTo(MIB);
        long moved = call("GET", "/repair").at("/totals/movedBytes").asLong() - totalBefore;
        await().untilAsserted(() -> assertThat(gateway.metric("cutset_repair_moved_bytes_total") - movedBefore)
                .isEqualTo((double) moved));
    }

    @Test
    void theLedgerIsPagedNewestFirst() {
        for (String backend : store("paged").subList(0, 2)) {
            call("POST", "/backends/" + backend + "/fail");
            gateway.awaitHealthy();
        }
        JsonNode all = call("GET", "/repairs?limit=1000");
        JsonNode first = call("GET", "/repairs?limit=1");
        JsonNode second = call("GET", "/repairs?limit=1&before=" + first.get("next"));

        assertThat(all.get("next").isNull()).isTrue();
        assertThat(List.of(first.at("/repairs/0"), second.at("/repairs/0")))
                .containsExactly(all.at("/repairs/0"), all.at("/repairs/1"));
        assertThat(all.at("/repairs/0/id").asLong())
                .isGreaterThan(all.at("/repairs/1/id").asLong());
    }

    @Test
    void objectsWithTooFewShardsAreListedAndTheStatusSaysWhatToDo() {
        call("POST", "/repair/pause");
        List<String> lost = store("doomed").subList(0, 3);
        lost.forEach(backend -> call("POST", "/backends/" + backend + "/fail"));

        JsonNode status = call("GET", "/status");
        assertThat(status.get("unreadableObjects").asLong()).isPositive();
        assertThat(status.at("/obstacles/0/remedy").asString()).contains(lost);
        assertThat(call("GET", "/unreadable").toString()).contains("doomed");
        assertThat(call("GET", "/buckets/doomed/layout?key=object")
                        .at("/parts/0/shards/0/state")
                        .asString())
                .isEqualTo("LOST");
    }

    @Test
    void aDrillReportsBytesAndLeavesTheCountersAlone() {
        String backend = store("drilled").getFirst();
        double movedBefore = gateway.metric("cutset_repair_moved_bytes_total");

        JsonNode report = call("POST", "/drill", "{\"backends\": [\"" + backend + "\"]}");

        assertThat(report.get("movedBytes").asLong())
                .isPositive()
                .isLessThan(report.get("reedSolomonBytes").asLong());
        assertThat(gateway.metric("cutset_repair_moved_bytes_total")).isEqualTo(movedBefore);
    }

    @Test
    void aScrubFindsRot() throws IOException {
        String backend = store("rotting").getFirst();
        UUID object =
                gateway.bean(ObjectStore.class).require("rotting", "object").id();
        Blob blob = gateway.bean(Catalog.class).blobs().ownedBy(object).getFirst();
        Disks.flipBit(Disks.shardFile(data.resolve("backends", backend), blob, 0), 100);

        assertThat(call("POST", "/scrub").get("running").asBoolean()).isTrue();

        JsonNode done = awaitAnswer("/scrub", scrub -> !scrub.get("running").asBoolean());
        assertThat(done.get("corruptShards").asLong()).isPositive();
        assertThat(done.get("checkedBytes").asLong()).isPositive();
        assertThat(call("GET", "/scrub/unclaimed")).isEmpty();
    }

    @Test
    void aDrainSaysWhenItIsSafeToUnplug() {
        String backend = store("draining").getFirst();

        call("POST", "/backends/" + backend + "/drain");

        awaitAnswer(
                "/backends/" + backend + "/drain",
                drain -> drain.get("safeToUnplug").asBoolean());
        assertThat(holdersIn("draining")).hasSize(6).doesNotContain(backend);
    }

    @Test
    void aBackendComesAndGoesWithItsMetrics() {
        JsonNode added = call(
                "PUT", "/backends/extra", "{\"url\": \"file:" + data.resolve("extra") + "\", \"zone\": \"attic\"}");
        assertThat(added.get("state").asString()).isEqualTo("UP");
        assertThat(added.get("zone").asString()).isEqualTo("attic");
        await().atMost(Gateway.PATIENCE)
                .until(() -> gateway.scrape().contains("cutset_backend_up{backend=\"extra\"} 1"));
        assertThat(call("POST", "/backends/extra/replace", "{\"zone\": \"cellar\"}")
                        .get("zone")
                        .asString())
                .isEqualTo("cellar");

        JsonNode rebalanced =
                awaitAnswer("/rebalance", rebalance -> !rebalance.get("running").asBoolean());
        assertThat(rebalanced.get("backends").toString()).contains("extra");

        call("POST", "/backends/extra/drain");
        awaitAnswer("/backends/extra/drain", drain -> drain.get("safeToUnplug").asBoolean());
        assertThat(gateway.tryApi("DELETE", "/backends/extra", "").statusCode()).isEqualTo(204);
        assertThat(call("GET", "/backends").toString()).doesNotContain("extra");
        await().atMost(Gateway.PATIENCE).until(() -> !gateway.scrape().contains("backend=\"extra\""));
    }

    @Test
    void aRecodeMovesObjectsToTheBucketsNewCode() {
        store("recoded");
        call("PUT", "/buckets/recoded", "{\"family\": \"compact\", \"n\": 6, \"k\": 4}");

        call("POST", "/buckets/recoded/recode");

        awaitAnswer("/buckets/recoded/recode", recode -> !recode.get("running").asBoolean());
        assertThat(codeOf(call("GET", "/buckets/recoded/layout?key=object").at("/parts/0")))
                .startsWith("compact 6 4");
        assertThat(gateway.get("recoded/object")).isEqualTo(CONTENT);
    }

    @Test
    void theRateLimitCanBeSetAndLifted() {
        assertThat(call("PUT", "/repair/rate", "{\"maxBytesPerSecond\": 5000}").get("maxBytesPerSecond"))
                .hasToString("5000");
        assertThat(call("PUT", "/repair/rate", "{\"maxBytesPerSecond\": null}").get("maxBytesPerSecond"))
                .hasToString("null");
    }

    @Test
    void aKeysSecretIsShownOnceAndRevokingRemovesIt() {
        JsonNode key = call("POST", "/keys", "{\"buckets\": [\"plain\"], \"permission\": \"write\"}");
        String id = key.get("accessKey").asString();

        assertThat(call("GET", "/keys").toString())
                .contains(id)
                .doesNotContain(key.get("secretKey").asString());
        assertThat(gateway.tryApi("DELETE", "/keys/" + id, "").statusCode()).isEqualTo(204);
        assertThat(gateway.tryApi("DELETE", "/keys/" + id, "").statusCode()).isEqualTo(404);
    }

    @Test
    void codesAreComparedForAnyLayoutAndChosenForTheBackendsAtHand() {
        JsonNode families = call("GET", "/codes?n=14&k=10&d=13&h=1");

        assertThat(codeOf(families.get(0))).isEqualTo("grouped 14 10 13 1 256");
        assertThat(families.at("/0/movedShards/0").asDouble()).isEqualTo(3.25);
        assertThat(families.findValuesAsString("family"))
                .contains("reed-solomon")
                .doesNotContain("diagonal");
        JsonNode choice = call("GET", "/codes/choice?failures=3");
        assertThat(choice.get("n").asInt() - choice.get("k").asInt()).isGreaterThanOrEqualTo(3);
    }

    /** Makes a bucket with one object, and returns the backends of its shards. */
    private static List<String> store(String bucket) {
        call("PUT", "/buckets/" + bucket);
        gateway.put(bucket + "/object", CONTENT);
        return holdersIn(bucket);
    }

    private static List<String> holdersIn(String bucket) {
        return call("GET", "/buckets/" + bucket + "/layout?key=object").findValuesAsString("backend");
    }

    private static String codeOf(JsonNode json) {
        return String.join(
                " ",
                List.of("family", "n", "k", "d", "h", "l").stream()
                        .map(field -> json.get(field).asString())
                        .toList());
    }

    private static JsonNode awaitAnswer(String route, Predicate<JsonNode> wanted) {
        return await().atMost(Gateway.PATIENCE).until(() -> call("GET", route), wanted);
    }

    private static JsonNode call(String method, String route) {
        return call(method, route, "");
    }

    private static JsonNode call(String method, String route, String body) {
        JsonNode answer = gateway.api(method, route, body);
        description.check(method, route, answer);
        return answer;
    }
}
