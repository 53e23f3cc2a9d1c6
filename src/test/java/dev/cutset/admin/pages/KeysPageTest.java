package dev.cutset.admin.pages;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.object.Buckets;
import org.junit.jupiter.api.Test;

class KeysPageTest extends InTheBrowser {
    @Test
    void aKeysSecretIsShownOnce() {
        site.bucket("photos", "{}");
        browser.open("/keys");
        browser.click("[name=bucket][value=photos]");
        browser.type("[name=label]", DashboardSite.MARKUP);
        browser.click("#new-key button");
        browser.sees("#created", "AWS_SECRET_ACCESS_KEY=");
        browser.sees("#keys", DashboardSite.MARKUP, "photos", "never");
        browser.fitsAPhone("keys");
        gateway.bean(Buckets.class).delete("photos");
        browser.driver.navigate().refresh();
        browser.sees("#keys", "does not exist");
        assertThat(browser.findAll("#created")).isEmpty();

        browser.follow("Revoke");
        browser.click("dialog button");
        browser.sees("#keys", "No keys yet");
    }
}
