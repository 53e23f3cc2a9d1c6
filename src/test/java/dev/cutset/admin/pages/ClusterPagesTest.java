package dev.cutset.admin.pages;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.testing.Gateway;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Programs;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;
import tools.jackson.databind.JsonNode;

/**
 * The operator's jobs on three nodes, each a zone, behind two gateways on PostgreSQL. An order is given on one gateway and
 * watched on the other, under one login.
 */
@Tag("exhaustive")
class ClusterPagesTest extends InTheBrowser {
    private static final String CODE = "{\"n\": 6, \"k\": 4}";
    private static final List<TestNode> nodes = new ArrayList<>();

    @TempDir
    static Path folder;

    private static TestGateway one;
    private static TestGateway two;

    @BeforeAll
    static void start() throws IOException {
        Programs.require("chromedriver");
        List<String> settings = new ArrayList<>(List.of(TestNode.SECRET_SETTING));
        for (String zone : List.of("a", "b", "c")) {
            var node = new TestNode(folder.resolve(zone), List.of("d1", "d2", "d3", "spare"));
            nodes.add(node);
            for (int disk = 1; disk <= 3; disk++) {
                settings.add("cutset.backends." + zone + disk + ".url=" + node.url("d" + disk));
                settings.add("cutset.backends." + zone + disk + ".zone=" + zone);
            }
        }
        String[] shared = Postgres.shared().newDatabase().settings(settings.toArray(String[]::new));
        one = new TestGateway(folder.resolve("one"), shared);
        two = new TestGateway(folder.resolve("two"), shared);
    }

    @AfterAll
    static void stop() {
        Stream.of(one, two).filter(Objects::nonNull).forEach(TestGateway::close);
        nodes.forEach(TestNode::close);
    }

    @BeforeEach
    void logIn() {
        browser.open(one, "/backends");
        if (browser.findAll("#logout").isEmpty()) {
            browser.logIn(Gateway.ACCESS_KEY, Gateway.SECRET_KEY);
        }
    }

    @AfterEach
    void mendTheCluster() {
        for (JsonNode backend : one.api("GET", "/backends")) {
            if (!backend.get("state").asString().equals("UP")) {
                one.api("POST", "/backends/" + backend.get("name").asString() + "/replace");
            }
        }
        one.api("POST", "/repair/resume");
        two.awaitHealthy();
    }

    @Test
    void aFailedBackendIsRebuiltBetweenTheNodesAndItsRepairShowsWhatCrossedZones() {
        String backend = store("repaired").getFirst();
        browser.confirm("#fail-" + backend, "No object would become unreadable");
        browser.sees("#backend-" + backend, "Failed");
        browser.open(two, "/repairs");
        browser.sees("#incidents", backend + " failed", "repaired/one");
        browser.follow("repaired/one");
        browser.sees("#at-risk", "It lacked shards for");
        assertThat(browser.find(".cross-zone").getText()).matches("[1-9][\\d.]*.[KM]iB");
        assertThat(browser.find("#flows").getText()).doesNotContain("gateway");
        browser.fitsAPhone("cluster-repair");
    }

    @Test
    void aScrubChecksTheShardsOnTheNodes() {
        store("scrubbed");
        browser.confirm("#scrub a", "would be read and checked");
        browser.sees("#scrub", "Found good");
        browser.open(two, "/backends");
        browser.sees("#scrub", "Scrub now", "MiB", "Damaged shards\n0", "Shards out of reach\n0");
    }

    @Test
    void aRecodeRewritesABucket() {
        store("recoded");
        one.api("PUT", "/buckets/recoded", "{\"n\": 6, \"k\": 3}");
        browser.open(one, "/buckets/recoded");
        browser.confirm("a[href$=recode]", "2 MiB would be rewritten");
        browser.sees("#recode", "2 MiB");
        browser.open(two, "/buckets/recoded");
        browser.sees("#recode", "rewriting 2 MiB");
        assertThat(two.get("recoded/one")).isEqualTo(PHOTO);
    }

    @Test
    void aBackendIsAddedFilledDrainedAndForgotten() {
        one.api("PUT", "/buckets/many", CODE);
        IntStream.range(0, 24).forEach(i -> one.put("many/" + i, Samples.bytes(i, 300_000)));
        one.api("POST", "/repair/pause");
        browser.type("[name=name]", "a4", Keys.TAB, nodes.getFirst().url("d1"), Keys.TAB, "a", Keys.ENTER);
        browser.sees("#outcome", "No backend was added", "a1");
        browser.find("[name=url]").clear();
        browser.type("[name=url]", nodes.getFirst().url("spare"), Keys.ENTER);
        browser.sees("#outcome", "You added a4");

        browser.open(two, "/backends");
        browser.sees("tbody:has(#backend-a4)", "Zone a", "4 of 4 up", "its share");
        browser.sees("#rebalance", "Rebalancing", "paused");
        browser.fitsAPhone("cluster-backends");
        two.api("POST", "/repair/resume");
        browser.eventually(
                () -> assertThat(browser.find("#backend-a4 [data-label=Shards]").getText())
                        .doesNotStartWith("0"));
        browser.confirm("#drain-a4", "would be copied to other backends");
        browser.sees("#outcome", "You began to drain a4");

        browser.open(one, "/backends");
        browser.sees("#backend-a4", "Safe to unplug");
        browser.confirm("#forget-a4", "No object needs it");
        browser.sees("#outcome", "You removed a4");
        browser.open(two, "/backends");
        browser.sees("tbody:has(#backend-a1)", "3 of 3 up");
    }

    @Test
    void whileAZoneIsAwayThePagesShowTheStandInCodeAndItsBackendsCannotBeForgotten() {
        String needed = store("outage").stream()
                .filter(name -> name.startsWith("c"))
                .findFirst()
                .orElseThrow();
        one.api("POST", "/repair/pause");
        List.of("c1", "c2", "c3").forEach(name -> one.api("POST", "/backends/" + name + "/fail"));
        one.put("outage/during", PHOTO);
        browser.open(two, "/backends");
        browser.sees("tbody:has(#backend-c1)", "0 of 3 up");
        browser.sees("#stand-in", "Still to rewrite\n2 MiB", "outage", "2.00× their size", "instead of 1.50×");
        browser.fitsAPhone("cluster-outage");
        browser.click("#forget-" + needed);
        browser.sees("dialog", "This would be refused", "still holds shards that are needed");
        browser.open(two, "/");
        browser.sees("#obstacles", "use a stand-in code");
        browser.fitsAPhone("cluster-overview");
        browser.open(two, "/buckets/outage/object?key=during");
        browser.sees("#layout", "This is a stand-in code");

        mendTheCluster();
        browser.open(one, "/backends");
        browser.eventually(
                () -> assertThat(browser.findAll("#stand-in section")).isEmpty());
    }

    @Test
    void anImportIsRefusedThenCancelledAndThenDone() {
        site.bucket("moving", "{}");
        site.put("moving", "one", PHOTO);
        browser.open(one, "/imports");
        startImport("no-such-bucket", "");
        browser.sees("#outcome", "No import was begun", "no-such-bucket");
        assertThat(browser.driver.getPageSource()).doesNotContain(Gateway.SECRET_KEY);

        browser.open(one, "/imports");
        startImport("moving", "1KB");
        browser.sees("#import", "0 of 1", "at up to 1 KiB/s");
        browser.confirm("#cancel", "What has been copied stays");
        browser.sees("#state", "Cancelled");

        browser.open(two, "/imports");
        startImport("moving", "");
        browser.sees("#state", "Done");
        browser.sees("#import", "2 MiB", "in 1 version", "1 of 1");
        browser.fitsAPhone("import");
        assertThat(one.get("moving/one")).isEqualTo(PHOTO);
        browser.open(one, "/imports");
        browser.sees("#imports", "Done", "Cancelled");
        browser.fitsAPhone("imports");
    }

    /** From the gateway that the other tests of the pages share. */
    private void startImport(String bucket, String rate) {
        browser.type(
                "[name=endpoint]",
                gateway.s3Url(),
                Keys.TAB,
                Gateway.ACCESS_KEY,
                Keys.TAB,
                Gateway.SECRET_KEY,
                Keys.TAB,
                bucket,
                Keys.TAB,
                rate,
                Keys.ENTER);
    }

    @Test
    void takesInTheUsersOfAnExportAndSaysWhatItLeftOut() throws IOException {
        Path export = folder.resolve("export.zip");
        try (var zip = new ZipOutputStream(Files.newOutputStream(export))) {
            zip.putNextEntry(new ZipEntry("iam-assets/users.json"));
            zip.write("""
                    {"gil": {"secretKey": "gils-secret-key", "status": "enabled"},
                     "<img src=x>": {"secretKey": "x", "status": "enabled"}}""".getBytes(StandardCharsets.UTF_8));
        }
        browser.open(one, "/imports");
        browser.type(
                "[name=export]",
                Files.writeString(folder.resolve("other.zip"), "no zip").toString());
        browser.click("#import-users button");
        browser.sees("#imported-users", "That was not imported", "mc admin cluster iam export");
        browser.type("[name=export]", export.toString());
        browser.click("#import-users button");
        browser.sees("#imported-users", "Created", "<img src=x>");
        browser.fitsAPhone("imported-users");
        assertThat(two.api("GET", "/users/gil/keys")).hasSize(1);
    }

    /** Stores {@link #PHOTO} in a new bucket, and returns the backends of its shards. */
    private static List<String> store(String bucket) {
        one.api("PUT", "/buckets/" + bucket, CODE);
        one.put(bucket + "/one", PHOTO);
        return one.api("GET", "/buckets/" + bucket + "/layout?key=one").findValuesAsString("backend");
    }
}
