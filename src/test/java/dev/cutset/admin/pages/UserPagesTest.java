package dev.cutset.admin.pages;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.testing.Gateway;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;
import tools.jackson.databind.JsonNode;

class UserPagesTest extends InTheBrowser {
    private static final String STATUS_OF = """
            const [method, path, done] = arguments;
            const token = document.querySelector('[name=_csrf]').value;
            fetch(path, {method, headers: {'X-CSRF-TOKEN': token}}).then(answer => done(answer.status));
            """;

    @AfterEach
    void leaveRootLoggedIn() {
        if (!browser.findAll("#logout:not([title='Log out root'])").isEmpty()) {
            switchTo(Gateway.ACCESS_KEY, Gateway.SECRET_KEY);
        }
    }

    @Test
    void aUserGetsAFolderByAPolicyAndAGroupAndLosesItWithItsKey() {
        site.bucket("photos", "{}");
        site.put("photos", "ann/one", new byte[1]);
        site.put("photos", "other", new byte[1]);
        browser.open("/policies");
        browser.type("#new-policy [name=name]", "anns-folder", Keys.TAB, Keys.TAB, "ann/", Keys.ENTER);
        browser.sees("#outcome", "Saved the policy anns-folder");
        browser.fitsAPhone("policy");
        browser.open("/groups");
        browser.click("#new-group [value=anns-folder]");
        browser.type("#new-group [name=name]", "family", Keys.ENTER);
        browser.sees("#groups", "family");
        browser.fitsAPhone("groups");

        browser.follow("Users");
        browser.click("[name=group][value=family]");
        browser.type("#new-user [name=name]", "ann", Keys.ENTER);
        browser.type("[name=label]", DashboardSite.MARKUP, Keys.TAB, "30", Keys.ENTER);
        browser.sees("#keys", DashboardSite.MARKUP);
        browser.fitsAPhone("user");
        String keys = browser.find("#access-key").getText() + ":"
                + browser.find("#secret-key").getText();
        assertThat(List.of(statusOfGet(keys, "photos/ann/one"), statusOfGet(keys, "photos/other")))
                .containsExactly(200, 403);

        browser.confirm("#keys [data-confirm]", "would be refused at once");
        browser.sees("#keys", "It has none yet");
        assertThat(statusOfGet(keys, "photos/ann/one")).isEqualTo(403);
        browser.open("/policies");
        browser.sees("#policies", "the group family");
        browser.fitsAPhone("policies");
        browser.open("/users");
        browser.fitsAPhone("users");
        browser.follow("ann");
        browser.confirm("#delete-user", "would be revoked with it");
        browser.sees("#outcome", "Deleted ann");
    }

    @Test
    void aUserWithoutARoleSeesItsOwnBucketsAndNothingOfTheStore() {
        site.bucket("roots", "{}");
        site.put("roots", "secret", new byte[1]);
        logInAsNew("bea", "{\"policies\": [\"bucket-creator\"]}");
        browser.sees("#buckets", "None is yours");
        browser.type("#new-bucket [name=name]", "beas", Keys.ENTER);
        browser.click("#settings");
        browser.click("#versioning button");
        browser.sees("#versioning", "Suspend versioning");
        browser.follow("Access");
        browser.sees("#ownership", "It belongs to bea");

        browser.open("/");
        browser.sees("#buckets", "beas");
        browser.fitsAPhone("own-buckets");
        assertThat(browser.find("body").getText()).doesNotContain("roots", "Backends");
        assertThat(statusOf("GET", "/buckets/beas/quota")).isEqualTo(200);
        assertRefused(
                "GET /users",
                "GET /backends",
                "GET /buckets/beas/code",
                "POST /buckets/beas/quota?size=",
                "POST /buckets/beas/access/owner?owner=bea",
                "POST /buckets/beas/recode");
    }

    /** A new page of a bucket is covered as soon as it exists. */
    @Test
    void noPageOfAnothersBucketOpensToAUser() {
        site.bucket("roots", "{}");
        site.put("roots", "secret", new byte[1]);
        logInAsNew("cat", "{\"policies\": [\"bucket-creator\"]}");
        var pages = gateway.bean("requestMappingHandlerMapping", RequestMappingHandlerMapping.class);
        List<String> requests = new ArrayList<>();
        for (var mapping : pages.getHandlerMethods().keySet()) {
            for (String path : mapping.getPatternValues()) {
                if (path.startsWith("/buckets/{name}")) {
                    mapping.getMethodsCondition()
                            .getMethods()
                            .forEach(method -> requests.add(method + " " + path.replace("{name}", "roots")
                                    + "?key=secret&version=null&folder=secret&object=secret&lifetime=3600"));
                }
            }
        }
        assertThat(requests).hasSizeGreaterThan(30);
        assertRefused(requests.toArray(String[]::new));
    }

    @Test
    void aUserWhoseRightsEndAtAFolderIsLedToIt() {
        site.bucket("photos", "{}");
        site.put("photos", "dan/one", new byte[1]);
        site.put("photos", "other", new byte[1]);
        gateway.api("PUT", "/policies/dans-folder", PolicyDrafts.ofFolder("photos", "dan/", false));
        logInAsNew("dan", "{\"policies\": [\"dans-folder\"]}");
        browser.follow("photos");
        browser.type("#closed [name=prefix]", "dan/", Keys.ENTER);
        browser.sees("#rows", "one");
        browser.fitsAPhone("shared-folder");
        assertThat(browser.findAll("#settings, .figures, #rows [data-confirm]")).isEmpty();
        assertRefused("GET /buckets/photos/content?key=other", "PUT /buckets/photos/content?key=dan/two");
    }

    @Test
    void aReaderSeesTheStoreAndChangesNothing() {
        site.bucket("photos", "{}");
        logInAsNew("eve", "{\"role\": \"read-only\"}");
        browser.open("/buckets/photos/access");
        browser.sees("#exposure", "private");
        assertThat(statusOf("GET", "/users")).isEqualTo(200);
        assertRefused(
                "POST /users/eve?role=full",
                "POST /buckets/photos/access/block?blocked=true",
                "GET /buckets/photos/content?key=one");
    }

    @Test
    void aUserDeletesRestoresAndSharesOnlyWhatItsPolicyAllows() {
        site.bucket("photos", "{}");
        gateway.bean(Buckets.class)
                .change(
                        "photos",
                        bucket -> BucketVersioning.withState(bucket, BucketVersioning.VersioningState.ENABLED));
        List.of("trip/one", "trip/one", "trip/kept/two", "trip/kept/three")
                .forEach(key -> site.put("photos", key, new byte[1]));
        gateway.api("PUT", "/policies/all-but-kept", """
                {"Version": "2012-10-17", "Statement": [
                  {"Effect": "Allow", "Action": "s3:*", "Resource": ["arn:aws:s3:::photos", "arn:aws:s3:::photos/*"]},
                  {"Effect": "Deny", "Action": ["s3:Delete*", "s3:GetObject*"], "Resource": "arn:aws:s3:::photos/trip/kept/*"}]}""");
        logInAsNew("fay", "{\"policies\": [\"all-but-kept\"]}");
        browser.open("/buckets/photos?prefix=trip/kept/");
        assertThat(browser.find("#rows").getText()).contains("two").doesNotContain("Download", "Share", "Delete");
        String kept = "?key=trip/kept/two";
        assertRefused(
                "GET /buckets/photos/object" + kept,
                "POST /buckets/photos/share" + kept,
                "POST /buckets/photos/object/delete" + kept,
                "POST /buckets/photos/object/restore" + kept);

        browser.open("/buckets/photos");
        browser.type("#select-all", Keys.SPACE);
        browser.confirm("#selection button", "1 object of 1 B would be hidden", "2 objects would be kept");
        browser.sees("#deletion", "after 1 object", "may not delete them: 2");
        browser.open("/buckets/photos/object?key=trip/one");
        browser.confirm("#versions tr:last-child a[href*=restore]", "Every other version is kept");
        browser.sees("#outcome", "Restored trip/one");
        assertThat(browser.find("#layout").getText()).doesNotContain("Shard");
        browser.follow("Share");
        browser.click("#share button");
        browser.sees("#link", "X-Amz-Signature");
        String link = browser.find("#link").getText();
        assertThat(statusOfLink(link)).isEqualTo(200);

        browser.open("/buckets/photos");
        browser.confirm("a[href$=empty]", "Up to 5 versions", "2 objects would be kept");
        browser.sees("#deletion", "Emptying the bucket ended");
        assertThat(gateway.bean(Catalog.class).versions().after("photos", "", 0, 9))
                .extracting(StoredObject::key)
                .containsExactly("trip/kept/three", "trip/kept/two");
        browser.stopRefreshing();
        gateway.api("PUT", "/users/fay", "{\"policies\": []}");
        gateway.api("DELETE", "/policies/all-but-kept");
        assertThat(statusOfLink(link)).isEqualTo(403);
    }

    private static int statusOfLink(String link) {
        return Gateway.send(HttpRequest.newBuilder(URI.create(link)), BodyHandlers.discarding())
                .statusCode();
    }

    @Test
    void aFormThatIsSentTwiceMakesOneKeyAndShowsItsSecret() {
        gateway.api("PUT", "/users/hal", "{}");
        browser.open("/users/hal");
        browser.driver.executeAsyncScript("""
                const form = document.getElementById('new-key');
                fetch(form.action, {method: 'POST', body: new URLSearchParams(new FormData(form))}).then(arguments[0]);
                """);
        browser.click("#new-key button");
        browser.sees("#created", "AWS_SECRET_ACCESS_KEY=");

        assertThat(gateway.api("GET", "/users/hal/keys").findValuesAsString("accessKey"))
                .containsExactly(browser.find("#access-key").getText());
    }

    @Test
    void aBucketThatIsGivenToAUserIsListedForIt() {
        site.bucket("photos", "{}");
        gateway.api("PUT", "/users/gus", "{}");
        browser.open("/buckets/photos/access");
        browser.type("[name=owner]", "gus");
        browser.click("#owner button");
        browser.sees("#ownership", "It belongs to gus");

        logInAsNew("gus", "{}");
        browser.sees("#buckets", "photos");
    }

    private void logInAsNew(String user, String rights) {
        gateway.api("PUT", "/users/" + user, rights);
        JsonNode key = gateway.api("POST", "/users/" + user + "/keys", "{}");
        switchTo(key.get("accessKey").asString(), key.get("secretKey").asString());
    }

    private void switchTo(String accessKey, String secretKey) {
        browser.click("#logout");
        browser.type("[name=username]", accessKey, Keys.TAB, secretKey, Keys.ENTER);
        browser.eventually(() -> browser.find("#logout"));
    }

    private void assertRefused(String... requests) {
        assertThat(Stream.of(requests)
                        .map(request -> request + ": " + statusOf(request.split(" ", 2)[0], request.split(" ", 2)[1]))
                        .filter(outcome -> !outcome.endsWith(": 403")))
                .isEmpty();
        browser.console(); // Each refusal is a line there.
    }

    private long statusOf(String method, String path) {
        return (Long) browser.driver.executeAsyncScript(STATUS_OF, method, path);
    }

    private int statusOfGet(String keys, String target) {
        return Gateway.send(
                        HttpRequest.newBuilder(URI.create(gateway.s3Url() + "/" + target))
                                .header(
                                        "Authorization",
                                        "Basic " + Base64.getEncoder().encodeToString(keys.getBytes(UTF_8))),
                        BodyHandlers.discarding())
                .statusCode();
    }
}
