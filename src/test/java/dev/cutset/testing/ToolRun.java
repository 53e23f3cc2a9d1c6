package dev.cutset.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.cutset.cli.CommandLineTool;
import dev.cutset.cli.output.Terminal;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.Map;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What the command-line tool did, run in this process. */
public record ToolRun(int status, String out, String err) {
    /** As in a script: with no terminal to ask on. */
    public static ToolRun of(Map<String, String> environment, String... arguments) {
        return of(environment, "", false, arguments);
    }

    public static ToolRun of(Map<String, String> environment, String input, boolean attended, String... arguments) {
        var out = new ByteArrayOutputStream();
        var err = new ByteArrayOutputStream();
        var terminal = new Terminal(new ByteArrayInputStream(input.getBytes(UTF_8)), out, err, environment, attended);
        int status = CommandLineTool.run(List.of(arguments), terminal);
        return new ToolRun(status, out.toString(UTF_8), err.toString(UTF_8));
    }

    public static Map<String, String> environmentOf(Gateway gateway) {
        return Map.of(
                "CUTSET_URL",
                gateway.adminUrl(),
                "CUTSET_ACCESS_KEY",
                Gateway.ACCESS_KEY,
                "CUTSET_SECRET_KEY",
                Gateway.SECRET_KEY);
    }

    public ToolRun endingWith(int expected) {
        assertThat(status).as(out + err).isEqualTo(expected);
        return this;
    }

    public JsonNode json() {
        return JsonMapper.shared().readTree(out);
    }
}
