package dev.cutset.admin.pages;

import static dev.cutset.testing.Samples.MIB;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Samples;
import dev.cutset.testing.TestGateway;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.extension.AfterTestExecutionCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;
import org.openqa.selenium.interactions.Actions;
import org.springframework.web.util.UriUtils;

/** One operator's day in a real browser, from an empty store to an outage. Each step builds on those before it. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class DashboardTest {
    private static final byte[] PHOTO = Samples.bytes(1, 2 * MIB);
    private static final String MARKUP =
            "<img src=x onerror=alert(1)> \"'&amp; a+b%20 [[${7*7}]] __${7*7}__ {x}#?.html";
    private static final List<String> PAGES =
            List.of("/", "/backends", "/buckets", "/repairs", "/drill", "/codes", "/keys");

    @TempDir
    static Path folder;

    private static TestGateway gateway;
    private static Browser browser;
    private static boolean failed;

    @RegisterExtension
    static final AfterTestExecutionCallback NOTE_FAILURE =
            step -> failed |= step.getExecutionException().isPresent();

    @BeforeAll
    static void start() {
        gateway = new TestGateway(folder.resolve("data"));
        browser = new Browser(gateway.adminUrl(), folder);
    }

    @AfterAll
    static void stop() {
        gateway.close();
        if (browser != null) {
            browser.close();
        }
    }

    /** After a failed step, the rest would only wait in vain for what it should have done. */
    @BeforeEach
    void earlierStepsPassed() {
        assumeFalse(failed, "an earlier step failed");
    }

    @AfterEach
    void theConsoleHasNoErrors() {
        assertThat(browser.console()).isEmpty();
    }

    @Test
    @Order(1)
    void logsInByKeyboardAndReturnsToThePageThatWasAskedFor() {
        browser.open("/backends");
        browser.type("[name=username]", Gateway.ACCESS_KEY, Keys.TAB, "wrong", Keys.ENTER);
        browser.sees("[role=alert]", "not the root keys");
        browser.type("[name=username]", Gateway.ACCESS_KEY, Keys.TAB, Gateway.SECRET_KEY, Keys.ENTER);

        browser.sees("h1", "Backends");
        browser.sees("#health", "Empty");
        everyPageFitsAPhone(PAGES);
    }

    @Test
    @Order(2)
    void anEmptyStoreOffersSampleDataForADrillThatChangesNothing() {
        browser.open("/");
        browser.click("#traffic button");
        browser.click("#drill button");

        browser.sees(
                "#report", "every object would keep enough shards", "37.5% less than Reed-Solomon, at 1.00× the bound");
        assertThat(browser.find("#projected").getText()).containsPattern("\\d");
        assertThat(gateway.metric("cutset_repair_moved_bytes_total")).isZero();
    }

    @Test
    @Order(3)
    void createsABucketWhileThePlannerFollowsTheForm() {
        browser.open("/buckets");
        browser.sees("#advice", "grouped with n = 6, k = 4");
        browser.type("[name=name]", "photos");
        browser.type("[name=failures]", "9");
        browser.sees("#advice", "nearest choice");
        browser.click("#new-bucket button");
        browser.sees("#outcome", "No bucket was created");

        browser.type("[name=failures]", Keys.END, Keys.BACK_SPACE, "2");
        browser.sees("#advice", "survives 2 failed backends");
        browser.click("#new-bucket button");

        browser.sees("h1", "photos");
    }

    @Test
    @Order(4)
    void uploadsAndDownloads() throws IOException {
        browser.type(
                "#files", Files.write(folder.resolve("holiday.html"), PHOTO).toString());

        browser.sees("#uploads", "holiday.html", "Stored");
        browser.sees("#objects", "holiday.html", "2 MiB");
        assertThat(gateway.get("photos/holiday.html")).isEqualTo(PHOTO);
        browser.follow("Download");
        browser.eventually(
                () -> assertThat(folder.resolve("downloads/holiday.html")).hasBinaryContent(PHOTO));
    }

    @Test
    @Order(5)
    void aKeyFullOfMarkupStaysText() {
        String key = MARKUP + "/" + MARKUP;
        gateway.put("photos/" + UriUtils.encode(key, UTF_8), PHOTO);

        browser.follow(MARKUP + "/");
        browser.follow(MARKUP);
        browser.sees("h1", key);
        browser.sees("#layout", "Can lose 2 more shards");
        browser.follow("Delete");
        browser.sees("dialog", "Delete " + key + "?");
        assertThat(browser.findAll("main img, dialog img")).isEmpty();
        // The page must not ask for the object that it has deleted.
        browser.overASlowNetwork(() -> {
            browser.click("dialog button");
            browser.sees("#outcome", "Deleted " + key);
        });

        assertThat(browser.findAll("main img")).isEmpty();
        assertThat(gateway.api("GET", "/buckets/photos").get("objects").asInt()).isOne();
    }

    @Test
    @Order(6)
    void failsABackendAndWatchesItHeal() {
        String backend = holdersOf("sample-data", "sample-01.bin").getFirst();
        browser.open("/repairs");
        browser.click("#pause button");
        browser.sees("#obstacles", "Repair is paused");
        browser.open("/backends");
        browser.click("#fail-" + backend);
        browser.sees("dialog", "No object would become unreadable");
        browser.click("dialog button");
        browser.sees("#backend-" + backend, "Failed");

        browser.follow("Overview");
        browser.sees("#verdict", "less protected", "Paused", "left to rebuild", "0 B of");
        browser.sees("#redundancy", "1");
        gateway.api("POST", "/repair/resume");

        browser.sees("#verdict", "Every shard of every object is in place");
        browser.sees("#events", backend + " is out of service", "fully protected again");
        browser.eventually(
                () -> assertThat(browser.find("#traffic-data .moved dd").getDomAttribute("data-bytes"))
                        .isEqualTo(Long.toString((long) gateway.metric("cutset_repair_moved_bytes_total"))));
        browser.sees(
                "#traffic-chart",
                DisplayFormat.bytes((long) gateway.metric("cutset_repair_reed_solomon_bytes_total"))
                        .replace('\u00A0', ' '));
        gateway.api("POST", "/backends/" + backend + "/replace");
    }

    @Test
    @Order(7)
    void aCooperativeRepairShowsBothRoundsAndItsBound() {
        gateway.api("PUT", "/buckets/pairs", "{\"n\": 6, \"k\": 3, \"d\": 4, \"h\": 2, \"model\": \"cooperative\"}");
        gateway.put("pairs/" + UriUtils.encode(MARKUP, UTF_8), Samples.bytes(2, 9 * MIB));
        List<String> lost = failWhilePaused(holdersOf("pairs", MARKUP).subList(0, 2));
        browser.open("/repairs");
        browser.type("[name=limit]", "500 MB", Keys.ENTER);
        browser.sees("#limit", "500 MiB/s");
        browser.click("#pause button");
        gateway.awaitHealthy();
        String repair = "/repairs/"
                + gateway.api("GET", "/repairs")
                        .get("repairs")
                        .valueStream()
                        .filter(row -> row.get("bucket").asString().equals("pairs"))
                        .findFirst()
                        .orElseThrow()
                        .get("id");
        browser.open(repair);

        browser.sees("h1", "pairs/" + MARKUP);
        browser.sees("#flows", "Round 1", "Round 2");
        browser.sees("#bound", "2 · (4 + 2 − 1) · 3 MiB", "4 + 2 − 3", "10 MiB");
        assertThat(browser.findAll("#flows section:nth-child(1) path")).hasSize(8);
        assertThat(browser.findAll("#reads .strip")).hasSize(4);
        browser.click(".crumbs a:last-child");
        browser.sees("#incident", "At the bound");
        everyPageFitsAPhone(List.of(repair, "/", "/repairs", "/backends", "/buckets/pairs", "/buckets/pairs/code"));
        lost.forEach(backend -> gateway.api("POST", "/backends/" + backend + "/replace"));
    }

    @Test
    @Order(8)
    void theCodesPageFollowsItsForm() {
        browser.open("/codes?n=14&k=9");
        browser.type("[name=k]", Keys.END, Keys.BACK_SPACE, "10");

        browser.sees("#families tbody tr", "grouped", "256", "3.25");
        browser.sees(".cost-plot", "bound: 3.25");
    }

    @Test
    @Order(9)
    void aKeysSecretIsShownOnce() {
        browser.open("/keys");
        browser.click("[name=bucket][value=photos]");
        browser.click("#new-key button");
        browser.sees("#created", "AWS_SECRET_ACCESS_KEY=");
        browser.driver.navigate().refresh();
        assertThat(browser.findAll("#created")).isEmpty();

        browser.follow("Revoke");
        browser.click("dialog button");
        browser.sees("#keys", "No keys yet");
    }

    @Test
    @Order(10)
    void scrubsDrainsAndRecodesAfterSayingWhatThatMeans() {
        browser.open("/backends");
        confirm("#scrub a", "would be read and checked");
        browser.sees("#scrub", "Damaged shards\n0", "Scrub now");
        confirm("#drain-b1", "would be copied to other backends");
        browser.sees("#backend-b1", "Safe to unplug");
        confirm("#replace-b1", "No object has a shard on it");
        browser.sees("#outcome", "b1 is in service");

        browser.open("/buckets/photos/code");
        browser.type("[name=failures]", "3", Keys.ENTER);
        confirm("a[href$=recode]", "2 MiB in 1 object would be rewritten");
        browser.sees("#summary", "rewriting 2 MiB");
    }

    @Test
    @Order(11)
    void aRefreshKeepsTheFocusAndTheThemeOutlastsAReload() {
        browser.open("/backends");
        String light = browser.find("body").getCssValue("background-color");
        browser.type("#theme", Keys.ENTER);
        browser.driver.navigate().refresh();
        assertThat(browser.find("body").getCssValue("background-color")).isNotEqualTo(light);

        browser.type("#drain-b2", Keys.TAB);
        failWhilePaused(List.of("b1"));
        browser.sees("#backend-b1", "Failed");
        new Actions(browser.driver).sendKeys(Keys.ENTER).perform();
        browser.sees("dialog", "Fail b2?");
        gateway.api("POST", "/backends/b1/replace");
        gateway.awaitHealthy();
    }

    @Test
    @Order(12)
    void anOutageSaysWhatIsLostAndWhatToDo() {
        List<String> holders = holdersOf("sample-data", "sample-01.bin");
        failWhilePaused(holders.subList(0, 2));
        browser.open("/backends");
        browser.sees("#health", "At risk");
        confirm("#fail-" + holders.get(2), "would become unreadable,");
        browser.sees("#health", "Unreadable");

        browser.follow("Overview");
        browser.sees("#verdict", "cannot be read", "Bring back the disks of", holders.get(2));
        browser.follow("List the unreadable ones");
        browser.follow("sample-data/sample-01.bin");
        browser.sees("#layout", "Unreadable", "Lost");
        everyPageFitsAPhone(List.of("/", "/unreadable", "/scrub/unclaimed"));
    }

    @Test
    @Order(13)
    void aPageSaysWhenItHasLostTheServer() {
        browser.open("/");
        assertThat(browser.find("#lost").isDisplayed()).isFalse();

        gateway.close();

        browser.sees("#lost", "Lost contact with the server", "shows the state at");
        browser.driver.get("about:blank");
        assertThat(browser.console()).isNotEmpty();
    }

    private static void confirm(String link, String consequence) {
        browser.click(link);
        browser.sees("dialog", consequence);
        browser.click("dialog button");
    }

    private static List<String> holdersOf(String bucket, String key) {
        return gateway.api("GET", "/buckets/" + bucket + "/layout?key=" + UriUtils.encode(key, UTF_8))
                .findValuesAsString("backend");
    }

    private static List<String> failWhilePaused(List<String> backends) {
        gateway.api("POST", "/repair/pause");
        backends.forEach(backend -> gateway.api("POST", "/backends/" + backend + "/fail"));
        return backends;
    }

    private static void everyPageFitsAPhone(List<String> pages) {
        browser.driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", 360, "height", 740, "deviceScaleFactor", 1, "mobile", false));
        for (String page : pages) {
            browser.open(page);
            assertThat(browser.findAll("#health")).as(page).hasSize(1);
            assertThat(browser.driver.executeScript(
                            "const root = document.documentElement; return root.scrollWidth - root.clientWidth"))
                    .as("what sticks out of " + page)
                    .isEqualTo(0L);
        }
        browser.driver.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
    }
}
