package dev.cutset.admin.pages;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.object.lifecycle.LifecycleRule;
import dev.cutset.object.lifecycle.Lifecycles;
import dev.cutset.object.lifecycle.RuleFilter;
import dev.cutset.testing.Gateway;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;

/** What the pages set is checked on the S3 port, where it must take effect. */
class BucketSettingsPagesTest extends InTheBrowser {
    @BeforeEach
    void makeABucket() {
        site.bucket("photos", "{}");
    }

    @Test
    void versioningIsEnabledAndThenALockIsSetOnceItsConsequenceIsConfirmed() {
        browser.open("/buckets/photos");
        browser.click("#settings");
        browser.sees("#lock", "It needs versioning");
        browser.type("#versioning button", Keys.ENTER);
        browser.sees("#versioning", "Enabled", "Suspend versioning");

        browser.click("[name=mode] [value=GOVERNANCE]");
        browser.type("[name=period]", "0", Keys.ENTER);
        browser.sees("#outcome", "from one day to 100 years");
        browser.type("[name=period]", "30", Keys.ENTER);
        browser.sees("#confirm", "kept for 30 days in governance mode", "This is for good");
        assertThat(asRoot("GET", "photos?object-lock").statusCode()).isEqualTo(404);
        browser.click("#confirm button");

        browser.sees("#versioning", "cannot be suspended");
        browser.fitsAPhone("settings-versioning");
        assertThat(asRoot("GET", "photos?object-lock").body()).contains("<Mode>GOVERNANCE</Mode><Days>30</Days>");
    }

    @Test
    void aLifecycleRuleSaysWhatItWillDeleteAndLeavesTheOthersAlone() {
        var other = new LifecycleRule("from\na client", false, RuleFilter.ofPrefix("tmp/"), null, null, 2);
        gateway.bean(Lifecycles.class).set("photos", List.of(other), null);
        browser.open("/buckets/photos/lifecycle");
        browser.type("[name=id]", DashboardSite.MARKUP, Keys.TAB, "logs/", Keys.ENTER);
        browser.sees("#outcome", "would do nothing");
        browser.type("[name=current]", "30", Keys.ENTER);
        browser.sees("#confirm", "start with logs/", "deleted for good 30 days after");
        browser.click("#confirm button");

        browser.sees("#rules", "Disabled", "aborted after 2 days", DashboardSite.MARKUP);
        browser.fitsAPhone("settings-lifecycle");
        browser.click("#rules button");
        browser.sees("#outcome", "removed");
        assertThat(asRoot("GET", "photos?lifecycle").body())
                .contains("<Prefix>logs/</Prefix>", "<Days>30</Days>")
                .doesNotContain("tmp/");
    }

    @Test
    void whatIsMadePublicIsMarkedUntilItIsBlocked() {
        site.put("photos", "public-one", new byte[1]);
        site.put("photos", "secret", new byte[1]);
        browser.open("/buckets/photos/access");
        browser.sees("#exposure", "This bucket is private");
        browser.type("[name=prefix]", "public-", Keys.ENTER);
        browser.sees("#confirm", "every object whose key starts with public-");
        assertThat(anonymously("photos/public-one")).isEqualTo(403);
        browser.click("#confirm button");
        browser.sees("#exposure", "This bucket is public");
        browser.fitsAPhone("settings-access");
        assertThat(List.of(anonymously("photos/public-one"), anonymously("photos/secret"), anonymously("photos")))
                .containsExactly(200, 403, 403);

        browser.open("/buckets");
        browser.sees("#bucket-photos", "Public");
        browser.open("/buckets/photos");
        browser.sees("#rows tr:has(.public)", "public-one");
        browser.fitsAPhone("public-folder");
        assertThat(browser.findAll("#rows .public")).hasSize(1);

        browser.open("/buckets/photos/access");
        browser.click("#block button");
        browser.sees("#exposure", "All public access is blocked");
        assertThat(browser.findAll(".public")).isEmpty();
        assertThat(anonymously("photos/public-one")).isEqualTo(403);

        browser.click("#block button");
        browser.sees("#confirm", "The bucket would be public at once");
        assertThat(anonymously("photos/public-one")).isEqualTo(403);
        browser.click("#confirm button");
        browser.sees("#outcome", "Lifted the block");
        assertThat(anonymously("photos/public-one")).isEqualTo(200);
    }

    @Test
    void aPolicyIsNotSavedOverOneThatItsEditorHasNotSeenAndWhatWasTypedStays() {
        browser.open("/buckets/photos/access");
        gateway.api("PUT", "/buckets/photos/policy", PolicyDrafts.withPublicReading(null, "photos", "theirs"));
        browser.type("[name=document]", "{\"mine\": 1}");
        browser.click("#policy button");
        browser.sees("#outcome", "changed while you edited it");
        browser.click("#policy button");
        browser.sees("#outcome", "Nothing was changed", "mine");

        assertThat(browser.find("[name=document]").getDomProperty("value")).isEqualTo("{\"mine\": 1}");
        assertThat(gateway.api("GET", "/buckets/photos/policy").toString()).contains("photos/theirs*");
    }

    @Test
    void aSiteIsAllowedByItsOriginAndNotByAPath() {
        browser.open("/buckets/photos/cors");
        browser.click("[name=use][value=write]");
        browser.type("[name=origins]", "https://app.example.com/x", Keys.ENTER);
        browser.sees("#outcome", "would match no page");
        browser.type("[name=origins]", Keys.END, Keys.BACK_SPACE, Keys.ENTER);
        browser.sees("#rules", "https://app.example.com", "PUT");
        browser.fitsAPhone("settings-cors");
        assertThat(asRoot("GET", "photos?cors").body())
                .contains("<AllowedOrigin>https://app.example.com</AllowedOrigin>");

        browser.click("#rules button");
        browser.sees("#rules", "No rules");
        assertThat(asRoot("GET", "photos?cors").statusCode()).isEqualTo(404);
    }

    @Test
    void newObjectsAreEncryptedUnderTheChosenKey() {
        browser.open("/buckets/photos/encryption");
        browser.click("[name=choice] [value='key:main']");
        browser.click("#encryption button");
        browser.sees("#state", "encrypted under the master key main");
        browser.fitsAPhone("settings-encryption");

        assertThat(asRoot("PUT", "photos/one").headers().firstValue("x-amz-server-side-encryption"))
                .hasValue("aws:kms");
    }

    @Test
    void aFullBucketSaysSo() {
        site.put("photos", "one", new byte[2048]);
        browser.open("/buckets/photos/quota");
        browser.type("[name=size]", "1KB", Keys.ENTER);
        browser.sees("#usage", "The bucket is full");
        browser.fitsAPhone("settings-quota");
        assertThat(asRoot("PUT", "photos/two").body()).contains("QuotaExceeded");

        browser.click("#quota button");
        browser.sees("#usage", "None");
        assertThat(asRoot("PUT", "photos/two").statusCode()).isEqualTo(200);
    }

    private HttpResponse<String> asRoot(String method, String target) {
        return Gateway.send(
                Gateway.asRoot(gateway.s3Url() + "/" + target)
                        .method(method, BodyPublishers.ofString(method.equals("PUT") ? "x" : "")),
                BodyHandlers.ofString());
    }

    private int anonymously(String target) {
        return Gateway.send(
                        HttpRequest.newBuilder(URI.create(gateway.s3Url() + "/" + target)), BodyHandlers.discarding())
                .statusCode();
    }
}
