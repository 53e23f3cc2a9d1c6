package dev.cutset.admin.pages;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.Precondition;
import dev.cutset.testing.Gateway;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

/** What every page shares: the login, the theme, refreshing, forms and refusals. */
class FramePagesTest extends InTheBrowser {
    @Test
    void logsInByKeyboardAndReturnsToThePageThatWasAskedFor() {
        browser.open("/codes");
        browser.click("#logout");
        browser.sees("[role=alert]", "logged out");
        browser.open("/backends");
        browser.type("[name=username]", Gateway.ACCESS_KEY, Keys.TAB, "wrong", Keys.ENTER);
        browser.sees("[role=alert]", "keys");
        browser.logIn(Gateway.ACCESS_KEY, Gateway.SECRET_KEY);

        browser.sees("h1", "Backends");
        browser.sees("#health", "Empty");
    }

    @Test
    void theThemeOutlastsAReload() {
        browser.open("/codes");
        String before = browser.find("body").getCssValue("background-color");
        browser.type("#theme", Keys.ENTER);
        browser.driver.navigate().refresh();
        assertThat(browser.find("body").getCssValue("background-color")).isNotEqualTo(before);
        browser.click("#theme");
    }

    @Test
    void aRefreshKeepsTheFocusOnItsRowWhileOthersComeAndGo() {
        List.of("bbb", "ccc", "ddd").forEach(name -> site.bucket(name, "{}"));
        browser.open("/buckets");
        browser.type("#bucket-bbb a", Keys.TAB);
        gateway.bean(Buckets.class).delete("bbb");
        List.of("aaa", "abc", "cde").forEach(name -> site.bucket(name, "{}"));
        browser.refreshNow();

        browser.eventually(() -> assertThat(browser.findAll("#buckets tbody th"))
                .extracting(WebElement::getText)
                .containsExactly("aaa", "abc", "ccc", "cde", "ddd"));
        assertThat(browser.driver.switchTo().activeElement().getText()).isEqualTo("ccc");
    }

    @Test
    void aFormThatIsSentThreeTimesIsCarriedOutOnceAndAnsweredAlike() {
        browser.open("/buckets");
        browser.type("[name=name]", "thrice");
        Object landings = browser.driver.executeAsyncScript("""
                const form = document.getElementById("new-bucket");
                const send = () => fetch(form.action, { method: "POST", body: new URLSearchParams(new FormData(form)) });
                Promise.all([send(), send()]).then(answers => arguments[0](answers.map(answer => answer.url)));""");
        browser.click("#new-bucket .primary");

        assertThat((List<?>) landings).hasSize(2).allMatch(url -> url.equals(gateway.adminUrl() + "/buckets/thrice"));
        browser.sees("#outcome", "Created thrice");
    }

    @Test
    void aPageWhoseSubjectIsDeletedSaysSoAndLeadsBack() {
        site.bucket("photos", "{}");
        site.put("photos", "2030/one", new byte[1]);
        browser.open("/buckets/photos/object?key=2030/one");
        gateway.bean(ObjectStore.class).delete("photos", "2030/one", Precondition.NONE);
        browser.refreshNow();

        browser.sees("#refused", "This is not here", "does not exist");
        browser.fitsAPhone("refused");
        browser.follow("Go back");
        browser.sees(".crumbs", "photos", "2030/");
        assertThat(browser.console()).isNotEmpty().allMatch(line -> line.contains("404"));
    }

    @Test
    void aPageSaysWhenItHasLostTheServer() {
        browser.open("/");
        browser.fitsAPhone("overview-empty");
        assertThat(browser.find("#lost").isDisplayed()).isFalse();
        browser.offline(() -> {
            browser.refreshNow();
            browser.sees("#lost", "Lost contact with the server", "shows the state at", "UTC");
        });
        browser.refreshNow();
        browser.eventually(() -> assertThat(browser.find("#lost").isDisplayed()).isFalse());
        assertThat(browser.console()).isNotEmpty();
    }
}
