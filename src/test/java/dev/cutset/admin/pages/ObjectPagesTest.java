package dev.cutset.admin.pages;

import static dev.cutset.admin.pages.DashboardSite.MARKUP;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;

class ObjectPagesTest extends InTheBrowser {
    @Test
    void uploadsAndDownloads() throws IOException {
        site.bucket("photos", "{}");
        browser.open("/buckets/photos");
        browser.type(
                "#files",
                Files.write(site.folder.resolve("holiday.html"), PHOTO).toString());

        browser.sees("#uploads", "holiday.html", "Stored");
        browser.sees("#objects", "holiday.html", "2 MiB");
        assertThat(gateway.get("photos/holiday.html")).isEqualTo(PHOTO);
        browser.follow("Download");
        browser.eventually(
                () -> assertThat(site.folder.resolve("downloads/holiday.html")).hasBinaryContent(PHOTO));
    }

    @Test
    void aKeyFullOfMarkupStaysText() {
        String key = MARKUP + "/" + MARKUP;
        site.bucket("photos", "{}");
        site.put("photos", key, PHOTO);
        browser.open("/buckets/photos");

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
        assertThat(gateway.api("GET", "/buckets/photos").get("objects").asInt()).isZero();
    }
}
