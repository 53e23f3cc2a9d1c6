package dev.cutset.admin.pages;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class KeysPageTest extends InTheBrowser {
    @Test
    void aKeysSecretIsShownOnce() {
        site.bucket("photos", "{}");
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
}
