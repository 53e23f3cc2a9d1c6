package dev.cutset.cli.command;

import dev.cutset.cli.client.AdminEndpoint;
import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

@Command(name = "ready", description = "Check that a gateway or a node can serve. It takes no keys.")
record ReadyCommand(CommandContext context) implements Callable<Integer> {
    @Override
    public Integer call() {
        AdminEndpoint endpoint = context.endpoint();
        boolean ready = endpoint.isReady();
        context.show(
                AdminReply.of(new JsonFields().set("ready", ready)),
                endpoint + (ready ? " is ready." : " is not ready."));
        return ExitStatus.doneIf(ready);
    }
}
