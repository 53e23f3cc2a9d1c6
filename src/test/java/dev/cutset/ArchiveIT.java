package dev.cutset;

import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Ports;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.Programs;
import dev.cutset.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.yaml.snakeyaml.Yaml;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * Runs the archive with the commands and variables of the systemd units, the Dockerfile and the compose file. It uses
 * neither systemd nor a container engine: their folders, hosts and ports are replaced by local ones.
 */
@Tag("dist")
class ArchiveIT {
    private static final Path DEPLOY = Path.of("deploy");
    private static final String STATE = "/var/lib/cutset";
    private static final byte[] CONTENT = Samples.bytes(1, 3 << 20);
    private static final Map<String, String> FREE_PORTS = Map.of(
            "SERVER_ADDRESS",
            "127.0.0.1",
            "SERVER_PORT",
            "0",
            "CUTSET_ADMIN_ADDRESS",
            "127.0.0.1",
            "CUTSET_ADMIN_PORT",
            "0");

    @TempDir
    static Path opt;

    /** All of the PATH: a link to the launcher, as in the image, and no Java. */
    @TempDir
    static Path bin;

    @TempDir
    Path folder;

    private final List<CutsetProcess> started = new ArrayList<>();

    @BeforeAll
    static void unpack() throws Exception {
        Path archive = Path.of(System.getProperty("cutset.jar")).resolveSibling("cutset-dist.tar.gz");
        assertThat(new ProcessBuilder("tar", "-C", opt.toString(), "-xzf", archive.toString())
                        .inheritIO()
                        .start()
                        .waitFor())
                .isZero();
        Files.createSymbolicLink(bin.resolve("cutset"), opt.resolve("cutset/bin/cutset"));
        Files.createSymbolicLink(bin.resolve("readlink"), Programs.require("readlink"));
    }

    @AfterEach
    void stop() {
        started.reversed().forEach(CutsetProcess::close);
    }

    @Test
    void theImagesCommandServesFromTheCacheWithTheVectorKernel() throws IOException {
        Map<String, String> variables = imageVariables();
        // With this, Java ends where it would otherwise go on without its cache.
        variables.merge("CUTSET_JAVA_OPTS", " -XX:AOTMode=on", String::concat);
        variables.putAll(FREE_PORTS);
        variables.put("CUTSET_KERNEL", "vector");
        CutsetProcess gateway =
                launch(folder, variables, imageCommand("ENTRYPOINT")).awaitReady();
        variables.put("CUTSET_URL", gateway.adminUrl());

        assertThat(gateway.output()).doesNotContainIgnoringCase("warn");
        assertThat(finish(folder, variables, imageCommand("HEALTHCHECK .* CMD")))
                .contains("is ready");
        assertThat(finish(folder, variables, List.of("cutset", "status"))).containsPattern("Kernel +vector");
        gateway.close();
        assertThat(launch(folder, variables, imageCommand("HEALTHCHECK .* CMD")).awaitExit())
                .isNotZero();
    }

    @Test
    void theUnitsStartAndStopAsSystemdExpects() throws IOException {
        Files.writeString(folder.resolve("gateway.yml"), "cutset: {data-dir: from-the-file}");
        Files.writeString(
                folder.resolve("node.yml"),
                "cutset: {node: {secret: %s, disks: {disk1: disk1}}}".formatted("s".repeat(32)));
        Files.createDirectory(folder.resolve("disk1"));

        for (String role : List.of("gateway", "node")) {
            String unit = Files.readString(DEPLOY.resolve("cutset-" + role + ".service"));
            Map<String, String> variables = variablesIn(unit, "Environment=\"(\\w+)=(.*)\"");
            variables.putAll(FREE_PORTS);
            String command =
                    line(unit, "ExecStart=(.*)").replace("/opt/", opt + "/").replace("/etc/cutset", folder.toString());
            CutsetProcess service =
                    launch(folder, variables, List.of(command.split(" "))).awaitReady();

            assertThat(service.output()).doesNotContainIgnoringCase("warn");
            assertThat(Files.readString(Path.of("/proc/" + service.pid() + "/cmdline")))
                    .contains("runtime/bin/java", "-Xmx");
            service.close();
            assertThat(service.awaitExit()).hasToString(line(unit, "SuccessExitStatus=(.*)"));
        }
        assertThat(folder.resolve("from-the-file/root-keys")).exists();
    }

    @Test
    void theComposedClusterOutlastsANode() throws IOException {
        Postgres.Database database = Postgres.shared().newDatabase();
        String compose = Files.readString(DEPLOY.resolve("container/compose.yml"))
                .replace("${CUTSET_ACCESS_KEY:?}", Gateway.ACCESS_KEY)
                .replace("${CUTSET_SECRET_KEY:?}", Gateway.SECRET_KEY)
                .replace("${CUTSET_NODE_SECRET:?}", "s".repeat(32))
                .replace("${POSTGRES_PASSWORD:?}", Postgres.PASSWORD)
                .replace("jdbc:postgresql://postgres:5432/cutset", database.url());
        List<CutsetProcess> nodes = new ArrayList<>();
        for (String name : List.of("node-a", "node-b", "node-c")) {
            int port = Ports.free();
            nodes.add(service(compose.replace("9101", Integer.toString(port)), name, CutsetProcess::nodeUrl));
            compose = compose.replace(name + ":9101", "127.0.0.1:" + port);
        }
        CutsetProcess gateway = service(compose, "gateway", CutsetProcess::adminUrl);

        assertThat(gateway.api("PUT", "/buckets/photos").get("outlastsZone").asBoolean())
                .isTrue();
        gateway.put("photos/before", CONTENT);
        nodes.getFirst().kill();
        assertThat(gateway.get("photos/before")).isEqualTo(CONTENT);
    }

    /** Starts one of the compose file's services, and runs the image's health check on it. */
    private CutsetProcess service(String compose, String name, Function<CutsetProcess, String> checkedUrl)
            throws IOException {
        Path volume = folder.resolve(name);
        for (String made : line(dockerfile(), ".* install -d -o cutset -g cutset (.*) \\\\")
                .split(" ", -1)) {
            Files.createDirectories(Path.of(made.replace(STATE, volume.toString())));
        }
        JsonNode service = JsonMapper.shared()
                .valueToTree(new Yaml().load(compose.replace(STATE, volume.toString())))
                .at("/services/" + name);
        Map<String, String> variables = imageVariables();
        variables.putAll(FREE_PORTS);
        service.get("environment").forEachEntry((variable, value) -> variables.put(variable, value.asString()));
        List<String> command = imageCommand("ENTRYPOINT");
        service.get("command").forEach(argument -> command.add(argument.asString()));

        CutsetProcess process = launch(volume, variables, command).awaitReady();
        assertThat(variables.computeIfAbsent("CUTSET_URL", _ -> checkedUrl.apply(process)))
                .isEqualTo(checkedUrl.apply(process));
        finish(volume, variables, imageCommand("HEALTHCHECK .* CMD"));
        return process;
    }

    private String finish(Path home, Map<String, String> variables, List<String> command) throws IOException {
        CutsetProcess process = launch(home, variables, command);
        assertThat(process.awaitExit()).as(process.output()).isZero();
        return process.output();
    }

    private CutsetProcess launch(Path home, Map<String, String> variables, List<String> command) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(new ArrayList<>(command));
        builder.command().set(0, bin.resolve(command.getFirst()).toString());
        builder.environment().clear();
        builder.environment().putAll(variables);
        builder.environment().put("PATH", bin.toString());
        started.add(CutsetProcess.launch(home, builder));
        return started.getLast();
    }

    private static String dockerfile() throws IOException {
        return Files.readString(DEPLOY.resolve("container/Dockerfile"));
    }

    private static Map<String, String> imageVariables() throws IOException {
        return variablesIn(dockerfile(), "ENV (\\w+)=(.*)");
    }

    private static List<String> imageCommand(String instruction) throws IOException {
        return new ArrayList<>(
                List.of(JsonMapper.shared().readValue(line(dockerfile(), instruction + " (\\[.*)"), String[].class)));
    }

    private static Map<String, String> variablesIn(String text, String pattern) {
        Map<String, String> variables = new HashMap<>();
        Pattern.compile("(?m)^" + pattern + "$")
                .matcher(text)
                .results()
                .forEach(found -> variables.put(found.group(1), found.group(2)));
        return variables;
    }

    private static String line(String text, String pattern) {
        return Pattern.compile("(?m)^" + pattern + "$")
                .matcher(text)
                .results()
                .findFirst()
                .orElseThrow()
                .group(1);
    }
}
