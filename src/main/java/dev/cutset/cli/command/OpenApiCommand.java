package dev.cutset.cli.command;

import dev.cutset.cli.client.AdminRoute;
import picocli.CommandLine.Command;

@Command(
        name = "openapi",
        description = "Print the admin API's description, which has every field of the JSON answers.")
record OpenApiCommand(CommandContext context) implements Runnable {
    @Override
    public void run() {
        context.terminal
                .out()
                .println(context.api().call(AdminRoute.DESCRIPTION).json());
    }
}
