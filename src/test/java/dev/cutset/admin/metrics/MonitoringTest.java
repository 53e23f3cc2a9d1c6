package dev.cutset.admin.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.coding.family.Family;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Programs;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tools.jackson.databind.json.JsonMapper;

/** The files of deploy/, run by the real Prometheus against the real gateway. */
class MonitoringTest {
    private static final Path DEPLOYED = RunningPrometheus.DEPLOYED;
    private static final Pattern SELECTOR = Pattern.compile("(cutset_\\w+|\\bup)(\\{[^}]*})?");

    @TempDir
    static Path folder;

    private static TestGateway gateway;
    private static String firstScrape;

    @BeforeAll
    static void start() {
        gateway = new TestGateway(folder.resolve("data"));
        firstScrape = gateway.scrape();
    }

    @AfterAll
    static void stop() {
        gateway.close();
    }

    @Test
    void countersExistFromTheStartAtZero() {
        for (Family family : Family.all()) {
            for (String figure : List.of("moved", "bound", "reed_solomon", "rebuilt", "disk_read", "forwarded")) {
                assertThat(firstScrape)
                        .contains("cutset_repair_%s_bytes_total{family=\"%s\"} 0.0".formatted(figure, family.name()));
            }
        }
        assertThat(firstScrape)
                .contains(
                        "cutset_objects_degraded 0.0",
                        "cutset_objects_unreadable 0.0",
                        "cutset_backend_up{backend=\"b8\"} 1.0");
    }

    @Test
    void onlyTheHundredLargestBucketsHaveSeriesAndNoObjectHasAny() {
        gateway.api("PUT", "/buckets/zz-large");
        gateway.put("zz-large/unlabelled-key", new byte[10]);
        gateway.api("GET", "/buckets/zz-large/layout?key=unlabelled-key");
        Catalog catalog = gateway.bean(Catalog.class);
        Bucket large = catalog.buckets().find("zz-large").orElseThrow();
        List<Bucket> empty = IntStream.range(0, 100)
                .mapToObj(i -> new Bucket("empty-" + i, large.created(), large.code(), null))
                .toList();
        catalog.update(transaction -> empty.forEach(transaction::put));

        String scrape = gateway.scrape();
        assertThat(scrape)
                .contains(
                        "cutset_bucket_size_bytes{bucket=\"zz-large\"} 10.0",
                        "cutset_bucket_objects{bucket=\"zz-large\"} 1.0")
                .doesNotContain("unlabelled", "cutset_bucket_quota_bytes{bucket=\"zz-large\"");
        assertThat(scrape.lines())
                .filteredOn(line -> line.startsWith("cutset_bucket_objects{"))
                .hasSize(100);
        assertThat(ownSeriesIn(scrape))
                .filteredOn(series -> !series.startsWith("cutset_bucket_"))
                .isEqualTo(ownSeriesIn(firstScrape));

        catalog.update(transaction -> empty.forEach(transaction::remove));
        assertThat(gateway.scrape()).doesNotContain("empty-");
    }

    @Test
    void withoutATokenLoopbackMayScrapeUnlessItIsAProxy() {
        var request = HttpRequest.newBuilder(URI.create(gateway.adminUrl() + "/actuator/prometheus"));

        assertThat(Gateway.send(request, BodyHandlers.discarding()).statusCode())
                .isEqualTo(200);
        assertThat(Gateway.send(request.header("X-Forwarded-For", "192.0.2.1"), BodyHandlers.discarding())
                        .statusCode())
                .isEqualTo(401);
    }

    @Test
    void theManualNamesEveryMetricAndAlert() throws IOException {
        Stream<String> metrics = firstScrape
                .lines()
                .filter(line -> line.startsWith("# TYPE cutset_"))
                .map(line -> line.split(" ", -1)[2]);

        assertThat(Files.readString(Path.of("docs", "monitoring.md")))
                .contains(Stream.concat(metrics.map(name -> name.replaceFirst("_max$", "")), alertNames())
                        .toList());
    }

    @Test
    void everyAlertFiresWhenItShouldAndNotBefore() throws Exception {
        Path tests = DEPLOYED.resolve("alerts-test.yml");
        Process promtool = new ProcessBuilder(
                        Programs.require("promtool").toString(), "test", "rules", tests.toString())
                .redirectErrorStream(true)
                .start();
        String output = new String(promtool.getInputStream().readAllBytes(), UTF_8);

        assertThat(promtool.waitFor()).as(output).isZero();
        assertThat(Files.readString(tests))
                .contains(alertNames().map(name -> "- alertname: " + name).toList());
    }

    @Test
    void prometheusScrapesTheGatewayAndEveryDeployedQueryFindsItsSeries() throws Exception {
        try (var prometheus = new RunningPrometheus(folder, gateway, Duration.ofSeconds(2))) {
            await().atMost(Gateway.PATIENCE).ignoreExceptions().until(() -> prometheus.valueOf("up") == 1);
            causeARepair();
            // One slow scrape makes every series stale until the next.
            await().atMost(Gateway.PATIENCE)
                    .ignoreExceptions()
                    .untilAsserted(() -> assertEveryQueryFindsItsSeries(prometheus));
        }
    }

    private static void assertEveryQueryFindsItsSeries(RunningPrometheus prometheus) throws Exception {
        assertThat(prometheus.valueOf("sum(cutset_repair_moved_bytes_total)"))
                .isPositive()
                .isEqualTo(gateway.metric("cutset_repair_moved_bytes_total"));
        List<String> alerts = prometheus.ask("rules").findValuesAsString("query");
        assertThat(alerts).hasSize((int) alertNames().count());
        for (String alert : alerts) {
            prometheus.query(alert);
            // An alert on a misspelt metric would be as quiet as one on a healthy store.
            SELECTOR.matcher(alert)
                    .results()
                    .map(MatchResult::group)
                    .forEach(selector ->
                            assertThat(prometheus.query(selector)).as(selector).isNotEmpty());
        }
        List<String> panels = JsonMapper.shared()
                .readTree(Path.of("deploy", "grafana", "cutset.json"))
                .findValuesAsString("expr");
        assertThat(panels).hasSizeGreaterThan(20);
        for (String panel : panels) {
            String expression = panel.replace("$job", "cutset").replaceAll("\\$__\\w+", "10m");
            assertThat(prometheus.query(expression)).as(expression).isNotEmpty();
        }
    }

    private static void causeARepair() {
        gateway.api("PUT", "/buckets/watched");
        gateway.api("PUT", "/buckets/watched/quota", "{\"bytes\": 1000000000}");
        gateway.put("watched/object", Samples.bytes(1, Samples.MIB));
        Gateway.send(Gateway.asRoot(gateway.s3Url() + "/watched/missing"), BodyHandlers.discarding());
        String backend = gateway.api("GET", "/buckets/watched/layout?key=object")
                .at("/parts/0/shards/0/backend")
                .asString();
        gateway.api("POST", "/backends/" + backend + "/fail");
        gateway.awaitHealthy();
    }

    private static Stream<String> alertNames() throws IOException {
        return Pattern.compile("- alert: (\\w+)")
                .matcher(Files.readString(DEPLOYED.resolve("alerts.yml")))
                .results()
                .map(found -> found.group(1));
    }

    private static List<String> ownSeriesIn(String scrape) {
        return scrape.lines()
                .filter(line -> line.startsWith("cutset_"))
                .map(line -> line.substring(0, line.lastIndexOf(' ')))
                .toList();
    }
}
