package dev.cutset.admin.pages;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.testing.Gateway;
import dev.cutset.testing.Programs;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.logging.Level;
import org.awaitility.core.ThrowingRunnable;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.logging.LogEntry;
import org.openqa.selenium.logging.LogType;
import org.openqa.selenium.logging.LoggingPreferences;

/** The installed Chromium, headless. Its paths are given, so Selenium never looks for a browser to download. */
final class Browser implements AutoCloseable {
    private static final Duration PATIENCE =
            Duration.ofSeconds(Long.getLong("browser.patience", Gateway.PATIENCE.toSeconds()));
    private static final int PHONE_PIXELS = 390;

    final ChromeDriver driver;
    private final String site;

    Browser(String site, Path folder) {
        this.site = site;
        var options = new ChromeOptions()
                .setBinary(Programs.require("chromium").toFile())
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--disable-dev-shm-usage",
                        "--window-size=1280,1000",
                        "--user-data-dir=" + folder.resolve("profile"))
                .setExperimentalOption(
                        "prefs",
                        Map.of(
                                "download.default_directory",
                                        folder.resolve("downloads").toString(),
                                "credentials_enable_service", false,
                                "profile.password_manager_leak_detection", false,
                                "safebrowsing.enabled", false));
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        var logs = new LoggingPreferences();
        logs.enable(LogType.BROWSER, Level.WARNING);
        options.setCapability(ChromeOptions.LOGGING_PREFS, logs);
        driver = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(Programs.require("chromedriver").toFile())
                        .withTimeout(Gateway.PATIENCE)
                        .build(),
                options);
    }

    void open(String path) {
        driver.get(site + path);
    }

    /** By another name than the usual site's, so that the two keep their logins apart. */
    void open(Gateway other, String path) {
        driver.get(other.adminUrl().replace("127.0.0.1", "localhost") + path);
    }

    WebElement find(String selector) {
        return driver.findElement(By.cssSelector(selector));
    }

    List<WebElement> findAll(String selector) {
        return driver.findElements(By.cssSelector(selector));
    }

    void click(String selector) {
        eventually(() -> find(selector).click());
    }

    void follow(String linkText) {
        eventually(() -> driver.findElement(By.linkText(linkText)).click());
    }

    void type(String selector, CharSequence... keys) {
        eventually(() -> find(selector).sendKeys(keys));
    }

    /** Waits until the element shows all of these texts. Nothing is reloaded, so the page must update itself. */
    void sees(String selector, String... texts) {
        eventually(() ->
                assertThat(find(selector).getText().replace('\u00A0', ' ')).contains(texts));
    }

    /** Opens a question, reads it, and says yes. */
    void confirm(String link, String... consequences) {
        click(link);
        sees("dialog", consequences);
        click("dialog button");
    }

    void logIn(String accessKey, String secretKey) {
        type("[name=username]", accessKey, Keys.TAB, secretKey, Keys.ENTER);
        eventually(() -> find("#health"));
    }

    /** Spares a test the wait for the page's next refresh. */
    void refreshNow() {
        driver.executeScript("htmx.trigger('#poll', 'refresh')");
    }

    /** Also waits for the refresh that is under way. */
    void stopRefreshing() {
        eventually(() -> {
            driver.executeScript("document.addEventListener('htmx:beforeRequest', event => event.preventDefault())");
            assertThat(findAll("#poll.htmx-request")).isEmpty();
        });
    }

    /** Nothing sticks out of the open page. With {@code -Dbrowser.screenshots=FOLDER} it is also pictured there. */
    void fitsAPhone(String name) {
        setWidth(PHONE_PIXELS, 800);
        assertThat(driver.executeScript(
                        "const root = document.documentElement; return root.scrollWidth - root.clientWidth"))
                .as("what sticks out of " + name)
                .isEqualTo(0L);
        String folder = System.getProperty("browser.screenshots");
        if (folder != null) {
            for (String theme : List.of("light", "dark")) {
                for (int width : List.of(PHONE_PIXELS, 1280)) {
                    picture(Path.of(folder, name + "-" + width + "-" + theme + ".png"), width, theme);
                }
            }
            driver.executeScript("delete document.documentElement.dataset.theme");
        }
        driver.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
    }

    private void picture(Path file, int width, String theme) {
        setWidth(width, 600);
        driver.executeScript(
                "document.documentElement.dataset.theme = arguments[0]; dispatchEvent(new Event('resize'));"
                        + " document.dispatchEvent(new Event('cutset:theme'))",
                theme);
        setWidth(width, (Long) driver.executeScript("return document.documentElement.scrollHeight"));
        try {
            Files.write(file, driver.getScreenshotAs(OutputType.BYTES));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void setWidth(int width, long height) {
        driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
    }

    void eventually(ThrowingRunnable step) {
        await().atMost(PATIENCE)
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(100))
                .pollInSameThread()
                .ignoreExceptionsInstanceOf(WebDriverException.class)
                .untilAsserted(step);
    }

    /** Runs the step on a network so slow that the page would refresh itself while it waits for an answer. */
    void overASlowNetwork(Runnable step) {
        driver.executeCdpCommand("Network.enable", Map.of());
        try {
            setNetwork(false, 2200);
            step.run();
        } finally {
            setNetwork(false, 0);
        }
    }

    void offline(Runnable step) {
        driver.executeCdpCommand("Network.enable", Map.of());
        try {
            setNetwork(true, 0);
            step.run();
        } finally {
            setNetwork(false, 0);
        }
    }

    private void setNetwork(boolean offline, int millis) {
        driver.executeCdpCommand(
                "Network.emulateNetworkConditions",
                Map.of("offline", offline, "latency", millis, "downloadThroughput", -1, "uploadThroughput", -1));
    }

    /** The errors and warnings since the last call. */
    List<String> console() {
        return driver.manage().logs().get(LogType.BROWSER).getAll().stream()
                .map(LogEntry::getMessage)
                .toList();
    }

    @Override
    public void close() {
        driver.quit();
    }
}
