package dev.cutset.admin.pages;

import static dev.cutset.admin.pages.DashboardSite.MARKUP;
import static dev.cutset.testing.Samples.MIB;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.admin.view.DisplayFormat;
import dev.cutset.testing.Samples;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;
import org.springframework.web.util.UriUtils;

class RepairPagesTest extends InTheBrowser {
    @Test
    void anEmptyStoreOffersSampleDataForADrillThatChangesNothing() {
        double movedBefore = gateway.metric("cutset_repair_moved_bytes_total");
        browser.open("/drill");
        browser.click("main button");
        browser.click("#drill button");

        browser.sees(
                "#report", "every object would keep enough shards", "37.5% less than Reed-Solomon, at 1.00× the bound");
        assertThat(browser.find("#projected").getText()).containsPattern("\\d");
        assertThat(gateway.metric("cutset_repair_moved_bytes_total")).isEqualTo(movedBefore);
        browser.sees("#sample", "In the sample alone");
        browser.fitsAPhone("drill");
    }

    @Test
    void failsABackendAndWatchesItHeal() {
        String backend = storeAPhoto().getFirst();
        browser.open("/repairs");
        browser.click("#pause button");
        browser.sees("#obstacles", "Repair is paused");
        browser.open("/backends");
        browser.click("#fail-" + backend);
        browser.sees("dialog", "No object would become unreadable");
        browser.click("dialog button");
        browser.sees("#backend-" + backend, "Failed");

        browser.follow("Overview");
        browser.sees("#verdict", "less protected", "Paused", "left to rebuild");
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
        browser.fitsAPhone("overview");
    }

    @Test
    void aReedSolomonRepairIsAtItsOwnBoundAndFarFromTheBest() {
        site.bucket("plain", "{\"family\": \"reed-solomon\"}");
        site.put("plain", "one", PHOTO);
        gateway.api("POST", "/backends/" + site.holdersOf("plain", "one").getFirst() + "/fail");
        gateway.awaitHealthy();
        browser.open("/repairs");
        browser.follow("plain/one");

        browser.sees("main", "At its code’s bound", "1.00× the bound and 1.60× the best of any code");
        browser.sees(".total", "2.5 MiB");
    }

    @Test
    void aCooperativeRepairShowsBothRoundsAndItsBound() {
        gateway.api("PUT", "/buckets/pairs", "{\"n\": 6, \"k\": 3, \"d\": 4, \"h\": 2, \"model\": \"cooperative\"}");
        gateway.put("pairs/" + UriUtils.encode(MARKUP, UTF_8), Samples.bytes(2, 9 * MIB));
        site.failWhilePaused(site.holdersOf("pairs", MARKUP).subList(0, 2));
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
        browser.sees("#at-risk", "It lacked shards for", "at most 1 more shard, where its code promises 3");
        browser.fitsAPhone("repair");
        browser.click(".crumbs a:last-child");
        browser.sees("#incident", "At the bound");
        browser.fitsAPhone("incident");
        browser.follow("Repairs");
        browser.fitsAPhone("repairs");
    }
}
