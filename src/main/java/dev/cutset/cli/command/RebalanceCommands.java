package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.bytes;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ProgressLine.WorkDone;
import dev.cutset.cli.output.TextTable;
import picocli.CommandLine.Command;

@Command(name = "rebalance", description = "Follow the moving of shards onto backends that hold less than their share.")
record RebalanceCommands(CommandContext context) implements Runnable {
    @Override
    @Command(name = "status", description = "Show each backend against its share. This is the default.")
    public void run() {
        context.show(context.api().call(AdminRoute.REBALANCE), this::print);
    }

    @Command(name = "watch", description = "Follow a rebalance to its end. It starts by itself.")
    void watch() {
        JobWatch watch = new JobWatch(
                context, AdminRoute.REBALANCE.at(), state -> !state.is("running"), RebalanceCommands::progress);
        context.show(watch.follow(context.api().call(AdminRoute.REBALANCE), false), this::print);
    }

    private static WorkDone progress(AdminReply state) {
        return new WorkDone(
                state.whole("bytesMoved"),
                state.whole("bytesMoved") + state.whole("bytesLeft"),
                bytes(state, "bytesMoved") + " moved, " + bytes(state, "bytesLeft") + " to go"
                        + JobWatch.hindrance(state));
    }

    private void print(AdminReply state) {
        new DetailList(state)
                .yesOrNo("Running", "running")
                .bytes("Moved", "bytesMoved")
                .bytes("Left", "bytesLeft")
                .textIfAny("Waiting for", "waitingFor")
                .print(context.terminal);
        context.terminal.say("");
        new TextTable()
                .text("BACKEND", "name")
                .bytes("USED", "usedBytes")
                .bytes("SHARE", "shareBytes")
                .print(context.terminal, state.items("backends"), "No backend takes part.");
    }
}
