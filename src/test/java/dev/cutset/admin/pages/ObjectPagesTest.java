package dev.cutset.admin.pages;

import static dev.cutset.admin.pages.DashboardSite.MARKUP;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.blob.Md5;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.BucketVersioning;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.VersionLock;
import dev.cutset.object.encryption.DefaultEncryption;
import dev.cutset.object.encryption.EncryptionScheme;
import dev.cutset.object.pack.PutGroups;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.TestKeys;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;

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
    void uploadsAFolderAndSaysWhatBecameOfEachFile() throws IOException {
        Path trip = Files.createDirectories(site.folder.resolve("trip/day 1")).getParent();
        Files.writeString(trip.resolve("notes.txt"), "notes");
        Path first = Files.writeString(trip.resolve("day 1/a photo with quite a long name.jpg"), "first");
        site.bucket("photos", "{}");
        browser.open("/buckets/photos?prefix=2030/");
        browser.type("#folder", trip.toString());
        browser.sees("#upload-total", "2 of 2 stored");
        assertThat(gateway.get("photos/2030/trip/day%201/a%20photo%20with%20quite%20a%20long%20name.jpg"))
                .asString()
                .isEqualTo("first");

        browser.offline(() -> {
            browser.type("#files", first.toString());
            browser.sees("#uploads", "Not confirmed", "may have been stored");
        });
        browser.refreshNow();
        browser.sees("#objects", "trip/");
        browser.fitsAPhone("bucket-uploads");
        assertThat(browser.console()).allMatch(line -> line.contains("DISCONNECTED") || line.contains("htmx"));
    }

    @Test
    void findsWhatAFolderShowsPagesBothWaysAndADeleteStaysOnItsPage() throws IOException {
        site.bucket("logs", "{}");
        storeSmall(
                "logs", IntStream.range(100, 310).mapToObj(i -> "2030/Day-" + i).toList());
        storeSmall("logs", List.of("2030/old/day-250.gz"));
        browser.open("/buckets/logs?prefix=2030/");
        browser.click("#next");
        browser.sees("#objects", "Day-200");
        browser.click("#next");
        browser.confirm("[aria-label='Delete Day-305']", "gone for good");
        browser.sees("#outcome", "Deleted 2030/Day-305");
        browser.sees("#objects", "Day-304", "Day-306");
        browser.fitsAPhone("bucket");
        browser.click("#previous");
        browser.sees("#objects", "Day-200", "Day-299");

        browser.type("[name=find]", "day-250", Keys.ENTER);
        listIs("Day-250");
        browser.type("[name=below]", Keys.SPACE, Keys.ENTER);
        listIs("Day-250", "old/day-250.gz");
    }

    @Test
    void deletesASelectionButNothingThatWasWrittenAfterTheQuestion() throws IOException {
        site.bucket("logs", "{}");
        storeSmall("logs", List.of("a/1", "a/deep/2", "ab", "line\nbreak", "rewritten", "unticked"));
        browser.open("/buckets/logs");
        browser.click("#select-all");
        browser.click("[aria-label='Select ab']");
        browser.click("[aria-label='Select unticked']");
        browser.click("#selection button");
        browser.sees("dialog", "4 objects of 4 B would be gone for good");
        storeSmall("logs", List.of("a/later", "rewritten"));
        browser.click("dialog button");

        browser.sees("#outcome", "deleted 1 object and began to delete 1 folder", "Kept, since written again");
        browser.sees("#deletion", "ended", "after 2 objects", "written after you were asked: 1");
        assertThat(gateway.bean(Catalog.class).objects().after("logs", "", 9))
                .extracting(StoredObject::key)
                .containsExactly("a/later", "ab", "rewritten", "unticked");
    }

    @Test
    void restoresADeletedObjectShowsLocksAndEmptiesTheBucketAroundThem() throws IOException {
        gateway.bean(Buckets.class).create("vault", BucketVersioning::lockable);
        site.put("vault", "report", "first".getBytes(UTF_8));
        site.put("vault", "report", "second".getBytes(UTF_8));
        var retention =
                new VersionLock.Retention(VersionLock.RetentionMode.GOVERNANCE, Instant.parse("2099-01-01T00:00:00Z"));
        gateway.bean(ObjectStore.class).relock("vault", "report", null, lock -> lock.withRetention(retention), false);
        browser.open("/buckets/vault");
        browser.sees("#objects", "Governance until 2099-01-01");
        browser.fitsAPhone("bucket-locked");
        browser.confirm("[aria-label='Delete report']", "hidden by a delete marker");
        browser.sees("#objects", "There is nothing here");

        browser.click("#deleted");
        browser.follow("report");
        browser.sees("#layout", "Deleted at", "Delete marker", "Governance until");
        browser.confirm("#versions tr:last-child a[href*=restore]", "Every other version is kept");
        browser.sees("#outcome", "Restored report");
        assertThat(gateway.get("vault/report")).asString().isEqualTo("first");
        browser.fitsAPhone("object");

        browser.follow("vault");
        browser.confirm("a[href$=empty]", "Up to 3 versions", "legal hold are kept");
        browser.sees("#deletion", "Emptying the bucket ended", "Kept, since locked: 2");
        assertThat(gateway.bean(Catalog.class).versions().ofKey("vault", "report", Long.MAX_VALUE, 9))
                .as("the locked version, beneath the marker that hides it")
                .map(version -> version.isMarker() ? "marker" : version.size() + " bytes")
                .containsExactly("marker", "6 bytes");
    }

    @Test
    void sharesAnObjectByALinkThatExpires() {
        site.bucket("photos", "{}");
        site.put("photos", "a b+c?.jpg", PHOTO);
        browser.open("/buckets/photos");
        browser.follow("Share");
        browser.type("[name=seconds]", "1 hour");
        browser.click("#share button");
        browser.click("[data-copy]");
        browser.sees("[data-copy]", "Copied");
        browser.fitsAPhone("share");

        String link = browser.find("#link").getText();
        assertThat(link).contains("X-Amz-Expires=3600").doesNotContain(Gateway.SECRET_KEY);
        assertThat(Gateway.send(HttpRequest.newBuilder(URI.create(link)), BodyHandlers.ofByteArray())
                        .body())
                .isEqualTo(PHOTO);
    }

    @Test
    void aBucketNamesTheCodeThatItsObjectsAreInUntilARecodeHasRewrittenThem() {
        storeAPhoto();
        site.bucket("photos", "{\"failures\": 3}");
        gateway.api("POST", "/repair/pause");
        browser.open("/buckets/photos");
        browser.sees("#other-codes", "2 MiB are still stored in grouped(6,4,5,1)", "survive 2 failed backends");
        browser.confirm("a[href$=recode]", "2 MiB would be rewritten");
        browser.sees("#recode", "0 B of 2 MiB");
        browser.fitsAPhone("bucket-recode");
        browser.click("#stop-recode button");
        browser.sees("#outcome", "You stopped the recode");

        gateway.api("POST", "/repair/resume");
        browser.confirm("a[href$=recode]", "2 MiB would be rewritten");
        browser.sees("#recode", "rewriting 2 MiB");
        browser.eventually(() -> assertThat(browser.findAll("#other-codes")).isEmpty());
    }

    @Test
    void encryptsAnUploadAsItsBucketSaysAndOffersNothingThatNeedsACustomersKey() throws IOException {
        site.bucket("vault", "{}");
        gateway.bean(Buckets.class)
                .set(
                        "vault",
                        DefaultEncryption.SETTING,
                        new DefaultEncryption(EncryptionScheme.SSE_S3, null, false, false));
        var put = Gateway.asRoot(gateway.s3Url() + "/vault/theirs")
                .header("x-amz-server-side-encryption-customer-algorithm", "AES256")
                .header("x-amz-server-side-encryption-customer-key", TestKeys.base64("theirs"))
                .header("x-amz-server-side-encryption-customer-key-MD5", TestKeys.md5Base64("theirs"))
                .PUT(HttpRequest.BodyPublishers.ofString("secret"));
        assertThat(Gateway.send(put, BodyHandlers.ofString()).body()).isEmpty();
        browser.open("/buckets/vault");
        browser.type(
                "#files", Files.write(site.folder.resolve("ours.bin"), PHOTO).toString());
        browser.follow("ours.bin");
        browser.sees("#encryption", "SSE-S3, under the master key main");
        assertThat(browser.find("#layout").getText()).doesNotContain("envelope");
        browser.follow("Download");
        browser.eventually(
                () -> assertThat(site.folder.resolve("downloads/ours.bin")).hasBinaryContent(PHOTO));

        browser.open("/buckets/vault/object?key=theirs");
        browser.sees("#encryption", "SSE-C");
        assertThat(browser.find("#actions").getText()).isEqualTo("Delete");
        browser.open("/buckets/vault/share?key=theirs");
        browser.sees("#refused", "only its writer has");
        assertThat(browser.console()).allMatch(line -> line.contains("400"));
    }

    private void storeSmall(String bucket, List<String> keys) throws IOException {
        byte[] content = {1};
        gateway.bean(PutGroups.class)
                .flush(
                        gateway.bean(Buckets.class).require(bucket),
                        keys.stream()
                                .map(key -> new PutGroups.SmallPut(key, content, Md5.hexOf(content), Map.of()))
                                .toList());
    }

    private void listIs(String... names) {
        browser.eventually(() -> assertThat(browser.findAll("#objects tbody a.literal"))
                .extracting(WebElement::getText)
                .containsExactly(names));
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
