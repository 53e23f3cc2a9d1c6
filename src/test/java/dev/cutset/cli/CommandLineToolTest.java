package dev.cutset.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.testing.Programs;
import dev.cutset.testing.ToolRun;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.yaml.snakeyaml.Yaml;

/** All that needs no gateway. */
class CommandLineToolTest {
    @TempDir
    Path folder;

    @Test
    void everyRouteOfTheAdminApiHasACommand() throws IOException {
        Set<String> described = new TreeSet<>();
        try (InputStream yaml = getClass().getResourceAsStream("/openapi.yml")) {
            Map<String, Map<String, Map<String, Object>>> description = new Yaml().load(yaml);
            description
                    .get("paths")
                    .forEach((path, item) -> item.keySet().stream()
                            .filter(method -> !method.equals("parameters"))
                            .forEach(method -> described.add(method.toUpperCase(Locale.ROOT) + " " + path)));
        }
        List<String> called = new ClassFileImporter()
                .importPackages("dev.cutset.cli.command").stream()
                        .flatMap(command -> command.getFieldAccessesFromSelf().stream())
                        .filter(access -> access.getTargetOwner().isEquivalentTo(AdminRoute.class))
                        .map(access -> AdminRoute.valueOf(access.getName()))
                        .distinct()
                        .map(route -> route.method + " " + route.template)
                        .toList();

        assertThat(called).isNotEmpty().containsExactlyInAnyOrderElementsOf(described);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "--server.port=0 --cutset.recover=true",
                "--spring.profiles.active=node",
                "--debug",
                "--cutset.recover"
            })
    void settingsAloneServe(String line) {
        assertThat(CommandLineTool.serverArguments(words(line))).contains(words(line));
        assertThat(CommandLineTool.serverArguments(words("serve " + line))).contains(words(line));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--help",
                "-h",
                "--version",
                "serve --help",
                "--server.port=0 --help",
                "status",
                "statsu",
                "--json",
                "--url=x"
            })
    void nothingElseServes(String line) {
        assertThat(CommandLineTool.serverArguments(words(line))).isEmpty();
    }

    @Test
    void everyCommandInTheHelpHasAHelpOfItsOwn() {
        String help = run("--help").endingWith(0).out();
        List<String> commands = Pattern.compile("(?m)^  ([a-z]+)[ ,]")
                .matcher(help)
                .results()
                .map(found -> found.group(1))
                .toList();

        assertThat(commands).contains("status", "backends", "users", "catalog", "completion");
        for (String command : commands) {
            assertThat(run(command + " --help").endingWith(0).out())
                    .startsWith("Usage: cutset " + command)
                    .contains("--json");
        }
        assertThat(run("serve --help").endingWith(0).out()).isEqualTo(help);
        assertThat(run("--version").endingWith(0).out()).startsWith("cutset ");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            statsu                           | cutset status
            backends fail                    | NAME
            buckets create b -n many         | is not an int
            buckets create b --also 2        | not a pair
            repair limit fast                | not a size
            repair limit 99999999PB          | not a size
            catalog                          | subcommand
            import http://127.0.0.1:0        | SOURCE_ACCESS_KEY
            catalog restore file             | --data-dir
            policies set p /no/such/file     | Cannot read /no/such/file
            """)
    void aWrongCommandLineIsExplained(String line, String explanation) {
        ToolRun run = run(line).endingWith(64);

        assertThat(run.err()).contains(explanation).doesNotContain("\tat ");
        assertThat(run.out()).isEmpty();
    }

    @Test
    void withoutKeysItSaysWhereItLooked() {
        assertThat(run("status --data-dir " + folder).endingWith(2).err())
                .contains("CUTSET_ACCESS_KEY", folder + "/root-keys");
    }

    @Test
    void keysInTheUrlAreRefusedAndNotRepeated() {
        assertThat(run("ready --url http://me:hunter2@127.0.0.1").endingWith(2).err())
                .contains("hold no keys")
                .doesNotContain("hunter2");
    }

    @Test
    void bashCompletesCommandsAndOptions() throws Exception {
        Path script = Files.writeString(
                folder.resolve("completion"), run("completion").endingWith(0).out());

        assertThat(completed(script, "backends dra")).containsExactlyInAnyOrder("drain", "drained");
        assertThat(completed(script, "buckets create b --fam")).containsExactly("--family");
    }

    private static List<String> completed(Path script, String typed) throws Exception {
        String program = """
                source "$1"; COMP_LINE="cutset $2"; COMP_WORDS=($COMP_LINE); COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
                _complete_cutset; printf '%s\\n' "${COMPREPLY[@]}"
                """;
        Process bash = new ProcessBuilder(
                        Programs.require("bash").toString(), "-c", program, "bash", script.toString(), typed)
                .start();
        return new String(bash.getInputStream().readAllBytes(), UTF_8).lines().toList();
    }

    /** Nothing can listen on port 0, so no mistake here reaches a store that runs on this machine. */
    private static ToolRun run(String line) {
        return ToolRun.of(
                Map.of("CUTSET_URL", "http://127.0.0.1:0"), words(line).toArray(String[]::new));
    }

    private static List<String> words(String line) {
        return Stream.of(line.split(" ")).filter(word -> !word.isEmpty()).toList();
    }
}
