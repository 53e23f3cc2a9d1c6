package dev.cutset.startup;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Named.named;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.context.config.ConfigDataEnvironmentPostProcessor;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;

/** Files go through Spring's own search for settings, so these tests also hold the loaders' registration. */
class SettingsFileTest {
    private static final Map<String, String> EXPECTED = Map.of(
            "cutset.data-dir", "/srv/données 🗄",
            "cutset.root.access-key", "1e3",
            "cutset.root.secret-key", "0123456",
            "cutset.backends.oslo.zone", "no");
    private static final String YAML = """
            cutset:
              data-dir: /srv/données 🗄
              root: {access-key: 1e3, secret-key: 0123456}
              backends:
                oslo:
                  zone: no
            """;
    private static final String PROPERTIES = """
            cutset.data-dir=/srv/données 🗄
            cutset.root.access-key=1e3
            cutset.root.secret-key=0123456
            cutset.backends.oslo.zone=no
            """;

    @TempDir
    Path folder;

    static Stream<Named<Function<String, byte[]>>> waysToSave() {
        return Stream.of(
                named("UTF-8", text -> text.getBytes(UTF_8)),
                named("UTF-8 with a mark", text -> ("\uFEFF" + text).getBytes(UTF_8)),
                named("UTF-16 with a mark", text -> ("\uFEFF" + text).getBytes(UTF_16LE)),
                named("UTF-16 without a mark", text -> text.getBytes(UTF_16BE)),
                named("CRLF", text -> text.replace("\n", "\r\n").getBytes(UTF_8)),
                named("trailing spaces", text -> text.replace("\n", " \t\n").getBytes(UTF_8)),
                named(
                        "no-break spaces",
                        text -> text.replace("  ", "\u00A0\u00A0")
                                .replace(": ", ":\u00A0")
                                .getBytes(UTF_8)));
    }

    @ParameterizedTest
    @MethodSource("waysToSave")
    void aFileReadsAsTypedHoweverItIsSaved(Function<String, byte[]> save) throws IOException {
        assertThat(read("settings.yml", save.apply(YAML))).isEqualTo(EXPECTED);
        assertThat(read("settings.properties", save.apply(PROPERTIES))).isEqualTo(EXPECTED);
    }

    @Test
    void theCaseOfAFilesNameDoesNotMatter() throws IOException {
        assertThat(read("gateway.YML", YAML.getBytes(UTF_8))).isEqualTo(EXPECTED);
        assertThat(read("gateway.Yaml", YAML.getBytes(UTF_8))).isEqualTo(EXPECTED);
        assertThat(read("gateway.PROPERTIES", PROPERTIES.getBytes(UTF_8))).isEqualTo(EXPECTED);
        assertThatThrownBy(() -> readFrom(folder + "/absent.YML")).hasMessageContaining("absent.YML");

        Files.writeString(folder.resolve("Application.YML"), YAML);
        assertThat(readFrom("optional:file:" + folder + "/absent/;optional:file:" + folder + "/"))
                .isEqualTo(EXPECTED);
    }

    @Test
    void aLegacyCodePageIsRefusedWithItsLine() {
        assertThatThrownBy(() -> read("settings.yml", YAML.getBytes(ISO_8859_1)))
                .hasMessageEndingWith("settings.yml, line 2: this is not UTF-8 text. Save the file as UTF-8.");
    }

    @Test
    void badYamlIsRefusedWithoutQuotingTheLine() {
        assertThatThrownBy(() -> read("settings.yml", "cutset:\n  root:\n\tsecret-key: hush\n".getBytes(UTF_8)))
                .hasMessageEndingWith("settings.yml, line 3, is not valid YAML: indent with spaces, not tabs.")
                .hasMessageNotContaining("hush");
    }

    @Test
    void quotesInAPropertiesFileAreRefusedRatherThanTakenAsPartOfThePath() {
        assertThatThrownBy(() -> read("settings.properties", "cutset.data-dir=\"/srv\"\n".getBytes(UTF_8)))
                .hasMessageContaining("quotes around the value of cutset.data-dir");
    }

    private Map<String, String> read(String name, byte[] content) throws IOException {
        return readFrom("file:" + Files.write(folder.resolve(name), content));
    }

    private static Map<String, String> readFrom(String location) {
        var environment = new StandardEnvironment();
        environment
                .getPropertySources()
                .addFirst(new MapPropertySource("test", Map.of("spring.config.location", location)));
        ConfigDataEnvironmentPostProcessor.applyTo(environment);
        return EXPECTED.keySet().stream().collect(Collectors.toMap(key -> key, environment::getRequiredProperty));
    }
}
