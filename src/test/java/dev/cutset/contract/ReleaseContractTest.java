package dev.cutset.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.cutset.testing.TestGateway;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * A program written against a release keeps working in every later one. Each folder under
 * {@code src/test/resources/contract} lists what one release offered, a fact a line, and every line must still be true
 * of this build. So additions pass, and a removal, a rename or a change of type fails. Mend the code, never the list.
 * No list names a class outside {@code coding}: those are the insides of an executable jar, and may move.
 *
 * <p>To freeze a release, run this at its commit and commit the new folder:
 *
 * <pre>./mvnw test -Dtest=ReleaseContractTest -Dcontract.freeze=release-3</pre>
 *
 * <p>Only {@value #NODE_MESSAGES} is not written that way. Add one to the folder, with an example of each new message.
 */
class ReleaseContractTest {
    private static final Path RELEASES = Path.of("src", "test", "resources", "contract");
    private static final Path RELEASE_1 = RELEASES.resolve("release-1");
    private static final String NODE_MESSAGES = "node-messages.txt";

    /** What this build offers, by the name of its list. */
    private static final Map<String, List<String>> offered = new HashMap<>();

    private static JsonNode description;

    @BeforeAll
    static void observe(@TempDir Path folder) throws IOException {
        try (var gateway = new TestGateway(folder.resolve("gateway"))) {
            description = gateway.api("GET", "/openapi.json");
            offered.put("metrics.txt", GatewayFacts.metrics(gateway.scrape()));
            offered.put("admin-routes.txt", GatewayFacts.adminRoutes(gateway));
            offered.put("admin-json.txt", AdminApiFacts.described(description));
            offered.put("admin-inputs.txt", AdminApiFacts.inputsReadBy(gateway, description));
        }
        try (var node = new TestNode(folder.resolve("node"), List.of("disk"))) {
            offered.put("node-protocol.txt", NodeProtocolFacts.servedAt(node, "disk"));
        }
        offered.put("s3.txt", GatewayFacts.s3());
        offered.put("settings.txt", SettingFacts.all());
        offered.put("coding.txt", CodingFacts.all());

        String release = System.getProperty("contract.freeze");
        if (release != null) {
            freeze(RELEASES.resolve(release));
        }
    }

    /** Refuses a folder that exists, so that no promise is overwritten. */
    private static void freeze(Path release) throws IOException {
        Files.createDirectory(release);
        for (var list : offered.entrySet()) {
            Files.write(
                    release.resolve(list.getKey()),
                    list.getValue().stream().distinct().sorted().toList());
        }
    }

    static List<Path> lists() throws IOException {
        try (Stream<Path> files = Files.walk(RELEASES)) {
            return files.filter(file -> file.toString().endsWith(".txt"))
                    .sorted()
                    .toList();
        }
    }

    @ParameterizedTest
    @MethodSource("lists")
    void allThatAReleaseOfferedIsStillOffered(Path file) throws IOException {
        FrozenList list = FrozenList.read(file);
        String name = file.getFileName().toString();

        list.assertKeptBy(
                name.equals(NODE_MESSAGES)
                        ? list.facts().stream().map(NodeProtocolFacts::echo).toList()
                        : offered.getOrDefault(name, List.of()));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            "/drill":                   | "/rehearsal":               | POST /drill takes body.backends: array
            "safeToUnplug":             | "mayUnplug":                | GET /backends/{}/drain answers 200.safeToUnplug: boolean
            "healthy":{"type":"boolean" | "healthy":{"type":"string"  | GET /status answers 200.healthy: boolean
            "DRAINING",                 | ''                          | GET /backends answers 200[].state = DRAINING
            "name":"limit",             | "name":"limit","required":true, | GET /repairs needs nothing
            """)
    void aBreakingChangeFailsAndIsNamed(String before, String after, String gone) throws IOException {
        FrozenList list = FrozenList.read(RELEASE_1.resolve("admin-json.txt"));
        List<String> changed = describedWith(before, after);

        assertThatThrownBy(() -> list.assertKeptBy(changed))
                .isInstanceOf(AssertionError.class)
                .hasMessageContainingAll("release-1", gone)
                .hasMessageNotContaining("GET /keys");
    }

    @Test
    void anAdditionPasses() throws IOException {
        FrozenList list = FrozenList.read(RELEASE_1.resolve("admin-json.txt"));
        List<String> grown = describedWith("\"healthy\":", "\"added\":{\"type\":\"string\"},\"healthy\":");

        assertThat(grown).contains("GET /status answers 200.added: string");
        assertThatCode(() -> list.assertKeptBy(grown)).doesNotThrowAnyException();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            measure answer {"bytes":1}        | no such operation
            size answer {"bytes":1,"gone":2}  | size answer {"bytes":1}
            size answer {}                    | refused
            """)
    void aNodeMessageThatNoLongerTravelsWholeFails(String message, String instead) {
        var list = new FrozenList(Path.of(NODE_MESSAGES), List.of(message));
        String echo = NodeProtocolFacts.echo(message);

        assertThat(echo).contains(instead);
        assertThatThrownBy(() -> list.assertKeptBy(List.of(echo))).hasMessageContaining(message);
    }

    private static List<String> describedWith(String before, String after) {
        return AdminApiFacts.described(
                JsonMapper.shared().readTree(description.toString().replace(before, after)));
    }
}
