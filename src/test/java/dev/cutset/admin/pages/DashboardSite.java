package dev.cutset.admin.pages;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.entry.Bucket;
import dev.cutset.object.Buckets;
import dev.cutset.object.KeyDeletion;
import dev.cutset.object.ObjectStore;
import dev.cutset.object.Precondition;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Programs;
import dev.cutset.testing.TestGateway;
import dev.cutset.testing.TestKeys;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.springframework.util.FileSystemUtils;
import org.springframework.web.util.UriUtils;
import tools.jackson.databind.JsonNode;

/**
 * One gateway and one Chromium for all the tests of the pages. Each test finds root logged in, every backend up, repair
 * running and no bucket, so they pass alone and in any order. Only the ledger and the events build up.
 */
final class DashboardSite implements BeforeEachCallback, AfterEachCallback {
    static final String MARKUP = "<img src=x onerror=alert(1)> \"'&amp; a+b%20 [[${7*7}]] __${7*7}__ {x}#?.html";

    private record Running(Path folder, TestGateway gateway, Browser browser) implements AutoCloseable {
        @Override
        public void close() throws IOException {
            browser.close();
            gateway.close();
            FileSystemUtils.deleteRecursively(folder);
        }
    }

    Path folder;
    TestGateway gateway;
    Browser browser;

    @Override
    public void beforeEach(ExtensionContext context) {
        Programs.require("chromedriver");
        Running running = context.getRoot()
                .getStore(ExtensionContext.Namespace.GLOBAL)
                .computeIfAbsent(Running.class, _ -> start(), Running.class);
        folder = running.folder();
        gateway = running.gateway();
        browser = running.browser();
        if (browser.findAll("#logout").isEmpty()) {
            browser.open("/buckets");
            if (browser.findAll("#logout").isEmpty()) {
                browser.logIn(Gateway.ACCESS_KEY, Gateway.SECRET_KEY);
            }
        }
    }

    private static Running start() {
        try {
            Path folder = Files.createTempDirectory("dashboard");
            var gateway = new TestGateway(
                    folder.resolve("data"), TestKeys.master("main"), "cutset.encryption.default-key=main");
            return new Running(folder, gateway, new Browser(gateway.adminUrl(), folder));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void afterEach(ExtensionContext context) {
        if (browser == null) {
            return;
        }
        context.getExecutionException()
                .ifPresent(failure -> failure.addSuppressed(new AssertionError(
                        "The page showed: " + browser.find("body").getText().replace('\n', '|'))));
        // Or it would go on asking for what is about to be deleted.
        browser.stopRefreshing();
        List<String> console = browser.console();
        tidyUp();
        assertThat(console).as("the console").isEmpty();
    }

    private void tidyUp() {
        for (JsonNode backend : gateway.api("GET", "/backends")) {
            if (!backend.get("state").asString().equals("UP")) {
                gateway.api("POST", "/backends/" + backend.get("name").asString() + "/replace");
            }
        }
        for (Bucket bucket : gateway.bean(Buckets.class).list()) {
            List<KeyDeletion> everything =
                    gateway.bean(Catalog.class).versions().after(bucket.name(), "", 0, 1000).stream()
                            .map(version ->
                                    new KeyDeletion(version.key(), version.versionId(), Precondition.NONE, true))
                            .toList();
            gateway.bean(ObjectStore.class).deleteAll(bucket.name(), everything);
            gateway.bean(Buckets.class).delete(bucket.name());
        }
        gateway.api("PUT", "/repair/rate", "{}");
        gateway.api("POST", "/repair/resume");
    }

    /** The code is the body of {@code PUT /buckets/{name}}. */
    void bucket(String name, String code) {
        gateway.api("PUT", "/buckets/" + name, code);
    }

    void put(String bucket, String key, byte[] content) {
        gateway.put(bucket + "/" + UriUtils.encode(key, UTF_8), content);
    }

    List<String> holdersOf(String bucket, String key) {
        return gateway.api("GET", "/buckets/" + bucket + "/layout?key=" + UriUtils.encode(key, UTF_8))
                .findValuesAsString("backend");
    }

    List<String> failWhilePaused(List<String> backends) {
        gateway.api("POST", "/repair/pause");
        backends.forEach(backend -> gateway.api("POST", "/backends/" + backend + "/fail"));
        return backends;
    }
}
