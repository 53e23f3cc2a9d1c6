package dev.cutset.admin.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.cutset.testing.Gateway;
import dev.cutset.testing.Ports;
import dev.cutset.testing.Programs;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import tools.jackson.databind.JsonNode;

/** A real Prometheus that scrapes one gateway with the files of deploy/, but more often and with alerts that do not wait. */
final class RunningPrometheus implements AutoCloseable {
    static final Path DEPLOYED = Path.of("deploy", "prometheus");

    private final String url;
    private final Process process;

    RunningPrometheus(Path folder, Gateway gateway, Duration interval) throws IOException {
        Path program = Programs.require("prometheus");
        Files.writeString(
                folder.resolve("alerts.yml"),
                Files.readString(DEPLOYED.resolve("alerts.yml"))
                        .replaceAll("(?m)^( +for): .*", "$1: 0s")
                        .replace("[45s]", "[" + 2 * interval.toSeconds() + "s]"));
        Path settings = Files.writeString(
                folder.resolve("prometheus.yml"),
                Files.readString(DEPLOYED.resolve("prometheus.yml"))
                        .replace(
                                "127.0.0.1:9001", URI.create(gateway.adminUrl()).getAuthority())
                        .replace("evaluation_interval: 15s", "evaluation_interval: 500ms")
                        .replace("15s", interval.toSeconds() + "s"));
        url = "http://127.0.0.1:" + Ports.free();
        process = new ProcessBuilder(
                        program.toString(),
                        "--config.file=" + settings,
                        "--storage.tsdb.path=" + folder.resolve("series"),
                        "--web.listen-address=" + URI.create(url).getAuthority())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("prometheus.log").toFile())
                .start();
    }

    /** The alert is a name, and perhaps further labels to match. */
    void awaitFiring(String alert, String labels) {
        String selector = "ALERTS{alertstate='firing', alertname='" + alert + "', " + labels + "}";
        await(selector)
                .atMost(Gateway.PATIENCE)
                .ignoreExceptions()
                .until(() -> !query(selector).isEmpty());
    }

    void awaitQuiet(String alert) {
        String selector = "up == 1 unless on () ALERTS{alertname='" + alert + "'}";
        await(selector)
                .atMost(Gateway.PATIENCE)
                .ignoreExceptions()
                .until(() -> !query(selector).isEmpty());
    }

    double valueOf(String expression) {
        return Double.parseDouble(query(expression).at("/0/value/1").asString("NaN"));
    }

    JsonNode query(String expression) {
        return ask("query?query=" + URLEncoder.encode(expression, UTF_8)).get("result");
    }

    JsonNode ask(String route) {
        var response =
                Gateway.send(HttpRequest.newBuilder(URI.create(url + "/api/v1/" + route)), BodyHandlers.ofString());
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return Gateway.json(response).get("data");
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
