package dev.cutset.startup;

import static dev.cutset.testing.CutsetProcess.BRIEF;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Programs;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the real jar prints when it starts, and when it cannot. */
class StartIT {
    @TempDir
    Path folder;

    @Test
    void theKeysAreShownOnceAndEachBannersCurlLineWorks() throws Exception {
        Programs.require("curl");
        List<String> freePorts = List.of("--server.port=0", "--cutset.admin.port=0");
        String secret;
        try (var first = CutsetProcess.launch(folder, List.of(), freePorts).awaitReady()) {
            secret = first.fromBanner("Secret key");
            assertThat(first.output()).doesNotContain("WARN ", "ERROR", "Exception");
            assertThat(pasteCurlLineOf(first)).doesNotContain("<Error>");
        }
        try (var second = CutsetProcess.launch(folder, BRIEF, freePorts).awaitReady()) {
            assertThat(second.output()).doesNotContain(secret).contains(second.adminUrl(), "root-keys");
            assertThat(pasteCurlLineOf(second)).contains("<Name>demo</Name>");
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            cutset.repair.garce=5s         | cutset.repair.garce is not a setting. Did you mean cutset.repair.grace?
            cutset.admin.port=high         | cutset.admin.port is "high", but must be a whole number.
            cutset.repair.grace=soon       | cutset.repair.grace is "soon", but must be a duration such as 30s
            cutset.embedded-backends=1     | cutset.embedded-backends is 1, but must be between
            cutset.kernel=quantum          | cutset.kernel
            cutset.admin.ssl-bundle=absent | No SSL bundle named 'absent'
            spring.config.location=absent.yml | Cannot find the settings at
            spring.profiles.active=node    | cutset.node.
            """)
    void aBadSettingEndsTheStartWithOneMessage(String setting, String message) throws IOException {
        assertThat(refusalOf(setting)).contains(message);
    }

    @ParameterizedTest
    @CsvSource({"server.port", "cutset.admin.port"})
    void aTakenPortIsNamedWithItsSetting(String setting) throws IOException {
        try (var taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            assertThat(refusalOf(setting + "=" + taken.getLocalPort()))
                    .contains("Port " + taken.getLocalPort(), "already in use", "set " + setting);
        }
        assertThat(folder.resolve("data")).doesNotExist();
    }

    @Test
    void aMistakeInTheFileComesWithItsLine() throws IOException {
        Files.writeString(
                folder.resolve("application.yml"), "cutset:\n  backend:\n    one:\n      url: file:/mnt/one\n");

        assertThat(refusalOf()).contains("application.yml, line 4", "Did you mean cutset.backends.one.url?");
    }

    private String refusalOf(String... settings) throws IOException {
        try (var process = CutsetProcess.launch(folder, BRIEF, Gateway.arguments(folder.resolve("data"), settings))) {
            assertThat(process.awaitExit()).as(process.output()).isOne();
            assertThat(process.output().lines().filter(line -> !line.contains(" INFO ")))
                    .singleElement()
                    .asString()
                    .startsWith("Cutset cannot start: ");
            return process.output();
        }
    }

    private static String pasteCurlLineOf(CutsetProcess cutset) throws IOException, InterruptedException {
        String line = cutset.output()
                .lines()
                .filter(text -> text.startsWith("  curl "))
                .findFirst()
                .orElseThrow();
        Process shell =
                new ProcessBuilder("sh", "-c", line).redirectErrorStream(true).start();
        String output = new String(shell.getInputStream().readAllBytes(), UTF_8);
        assertThat(shell.waitFor()).as(output).isZero();
        return output;
    }
}
