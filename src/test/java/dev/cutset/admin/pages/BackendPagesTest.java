package dev.cutset.admin.pages;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;

class BackendPagesTest extends InTheBrowser {
    @Test
    void anOrderIsAskedAgainWhenItsConsequenceHasChanged() {
        List<String> holders = storeAPhoto();
        String last = holders.get(2);
        browser.open("/backends");
        browser.click("#fail-" + last);
        browser.sees("dialog", "No object would become unreadable");
        site.failWhilePaused(holders.subList(0, 2));
        browser.click("dialog button");

        browser.sees("#confirm", "Nothing was done", "1 object would become unreadable");
        browser.sees("#health", "At risk");
        browser.fitsAPhone("asked-again");
        browser.click("#confirm button");
        browser.sees("#health", "Unreadable");
        browser.follow("Overview");
        browser.sees("#verdict", "cannot be read", "Bring back the disks of", last);
        browser.fitsAPhone("overview-outage");
        browser.follow("List the unreadable ones");
        browser.fitsAPhone("unreadable");
        browser.follow("photos/one");
        browser.sees("#layout", "Unreadable", "Lost");
        browser.open("/backends");
        browser.click("#replace-" + last);
        browser.sees("dialog", "With an empty disk, 1 object could not be rebuilt");
        assertThat(browser.find("dialog").getText()).doesNotContain("they are rebuilt");
    }

    @Test
    void failAndDrainWarnOfTheLastMarginAndOfTheWritesThatFollow() {
        List<String> holders = storeAPhoto();
        site.bucket("wide", "{\"n\": 8, \"k\": 6}");
        site.bucket("seven", "{\"n\": 7, \"k\": 4}");
        site.failWhilePaused(holders.subList(0, 1));
        browser.open("/backends");

        browser.click("#fail-" + holders.get(1));
        browser.sees("dialog", "1 object would have no margin left");
        browser.click("dialog [data-cancel]");
        browser.click("#drain-" + holders.get(1));
        browser.sees("dialog", "Writes to wide would be refused", "New objects in seven would lack shards");
        browser.fitsAPhone("dialog");
    }

    @Test
    void aDrainCanBeStoppedAndADrainedBackendIsNotCountedAsUp() {
        String backend = storeAPhoto().getFirst();
        gateway.api("POST", "/repair/pause");
        browser.open("/backends");
        browser.confirm("#drain-" + backend, "would be copied to other backends");
        browser.sees("#backend-" + backend, "leave it plugged in");
        browser.fitsAPhone("backends");
        browser.confirm("#stop-drain-" + backend, "takes new shards again");
        browser.sees("#outcome", "You stopped draining");

        gateway.api("POST", "/repair/resume");
        browser.confirm("#drain-" + backend, "would be copied to other backends");
        browser.sees("#backend-" + backend, "Safe to unplug");
        assertThat(browser.find("main").getText()).doesNotContainIgnoringCase("leave it plugged in");
        browser.follow("Overview");
        browser.sees("#verdict", "7 of 8");
    }

    @Test
    void showsThePackingBacklogAndWorksItOff() {
        site.bucket("logs", "{}");
        List.of("a", "b", "c").forEach(key -> site.put("logs", key, new byte[100]));
        browser.open("/backends");
        browser.sees("#packing", "3 small objects to pack");
        browser.type("#packing button", Keys.ENTER);
        browser.sees("#outcome", "packed");
        browser.sees("#packing", "0 small objects to pack");
        browser.open("/buckets/logs/object?key=b");
        browser.sees("#layout", "Shards of its pack");
    }

    @Test
    void aScrubThatSkipsABackendSaysSo() {
        String backend = site.failWhilePaused(storeAPhoto().subList(0, 1)).getFirst();
        browser.open("/backends");
        browser.confirm("#scrub a", "would be read and checked", "Those of " + backend + " are out of reach");
        browser.sees("#scrub", "Damaged shards\n0", "Shards out of reach\n1", "Scrub now");
        browser.follow("Overview");
        browser.sees("#events", "A scrub could not reach 1 shard");
        browser.open("/scrub/unclaimed");
        browser.fitsAPhone("unclaimed");
    }
}
