package dev.cutset.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.testing.CutsetProcess;
import dev.cutset.testing.Gateway;
import dev.cutset.testing.Nginx;
import dev.cutset.testing.Ports;
import dev.cutset.testing.Postgres;
import dev.cutset.testing.TestNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** The cluster of docs/cluster.md as real processes: three nodes of four disks, PostgreSQL, and two gateways behind nginx. */
final class ThreeMachines implements AutoCloseable {
    static final List<String> NODES = List.of("a", "b", "c");
    static final List<String> GATEWAYS = List.of("one", "two");
    private static final int DISKS = 4;

    private static String balancerSettings(int one, int two, int port) {
        return """
            upstream cutset {
                server 127.0.0.1:%d max_fails=0;
                server 127.0.0.1:%d max_fails=0;
            }
            server {
                listen 127.0.0.1:%d;
                location / { proxy_pass http://cutset; }
            }
            """.formatted(one, two, port);
    }

    private final Path folder;
    private final Postgres.Database database;
    private final Map<String, Integer> ports = new HashMap<>();
    private final Map<String, CutsetProcess> running = new LinkedHashMap<>();
    private final Process balancer;

    ThreeMachines(Path folder) throws IOException {
        this.folder = folder;
        this.database = Postgres.shared().newDatabase();
        for (String name : Stream.of(NODES, GATEWAYS, List.of("balancer"))
                .flatMap(List::stream)
                .toList()) {
            int port = Ports.free();
            while (ports.containsValue(port)) {
                port = Ports.free();
            }
            ports.put(name, port);
        }
        this.balancer = Nginx.launch(
                balancerSettings(ports.get("one"), ports.get("two"), ports.get("balancer")), folder.resolve("nginx"));
    }

    void startAll(Path jar) throws IOException {
        for (String node : NODES) {
            running.put(node, launch(node, jar));
        }
        running.values().forEach(CutsetProcess::awaitReady);
        for (String gateway : GATEWAYS) {
            start(gateway, jar);
        }
    }

    void start(String name, Path jar) throws IOException {
        running.put(name, launch(name, jar));
        running.get(name).awaitReady();
    }

    private CutsetProcess launch(String name, Path jar) throws IOException {
        Path home = Files.createDirectories(folder.resolve(name));
        List<String> options = new ArrayList<>(CutsetProcess.BRIEF);
        options.add("-Xmx384m");
        return CutsetProcess.launch(
                jar, home, options, NODES.contains(name) ? nodeArguments(name) : gatewayArguments(name));
    }

    private List<String> nodeArguments(String node) throws IOException {
        if (!Files.exists(settingsOf(node))) {
            for (int disk = 1; disk <= DISKS; disk++) {
                mount(node, disk);
            }
        }
        return List.of(
                "--spring.profiles.active=node",
                "--server.port=" + ports.get(node),
                "--" + TestNode.SECRET_SETTING,
                "--spring.config.additional-location=file:" + settingsOf(node));
    }

    private List<String> gatewayArguments(String gateway) {
        List<String> settings = new ArrayList<>(List.of("server.port=" + ports.get(gateway), TestNode.SECRET_SETTING));
        for (String node : NODES) {
            for (int disk = 1; disk <= DISKS; disk++) {
                settings.add("cutset.backends." + node + disk + ".url=" + urlOf(node, disk));
                settings.add("cutset.backends." + node + disk + ".zone=" + node);
            }
        }
        return Gateway.arguments(
                folder.resolve(gateway).resolve("data"), database.settings(settings.toArray(String[]::new)));
    }

    /** Adds a disk to the node's settings file. */
    void mount(String node, int disk) throws IOException {
        Files.writeString(
                settingsOf(node),
                "cutset.node.disks.disk" + disk + ": " + folderOf(node, disk) + "\n",
                StandardOpenOption.CREATE,
                StandardOpenOption.APPEND);
    }

    private Path settingsOf(String node) {
        return folder.resolve(node).resolve("node.yml");
    }

    Path folderOf(String node, int disk) {
        return folder.resolve(node).resolve("disk" + disk);
    }

    String urlOf(String node, int disk) {
        return "http://127.0.0.1:" + ports.get(node) + "/disk" + disk;
    }

    URI endpoint() {
        return URI.create("http://127.0.0.1:" + ports.get("balancer"));
    }

    CutsetProcess process(String name) {
        return running.get(name);
    }

    /** What an operator waits for before the next restart. */
    void awaitWhole() {
        for (String name : GATEWAYS) {
            process(name).awaitHealthy();
            await().atMost(Gateway.PATIENCE)
                    .pollInterval(Duration.ofMillis(200))
                    .untilAsserted(() -> {
                        JsonNode status = process(name).api("GET", "/status");
                        assertThat(status.at("/standIn/writes").isEmpty())
                                .as(status.toString())
                                .isTrue();
                    });
        }
    }

    void awaitCurrentFormat() {
        await().atMost(Gateway.PATIENCE)
                .pollInterval(Duration.ofMillis(500))
                .until(() -> GATEWAYS.stream()
                        .allMatch(name ->
                                process(name).tryApi("POST", "/pack", "").statusCode() < 300));
    }

    @Override
    public void close() {
        balancer.destroyForcibly().onExit().join();
        running.values().forEach(CutsetProcess::kill);
    }
}
