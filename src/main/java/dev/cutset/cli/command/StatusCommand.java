package dev.cutset.cli.command;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.CommandException;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.ProblemReplyException;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ShownValues;
import dev.cutset.cli.output.Terminal;
import dev.cutset.cli.output.TextTable;
import java.net.HttpURLConnection;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "status", description = "Say whether the data is safe. Exits with 0 if so, and 1 if not.")
final class StatusCommand implements Callable<Integer> {
    private final CommandContext context;

    @Option(names = "--writable", description = "Also exit with 1 if writes are refused.")
    boolean writable;

    StatusCommand(CommandContext context) {
        this.context = context;
    }

    @Override
    public Integer call() {
        AdminReply status = ask();
        context.show(status, _ -> print(status, context.terminal));
        return ExitStatus.doneIf(status.is("healthy") && (!writable || status.is("acceptsWrites")));
    }

    private AdminReply ask() {
        try {
            return context.api().call(AdminRoute.STATUS);
        } catch (ProblemReplyException e) {
            // A gateway that has lost its catalog has answered the question.
            throw e.httpStatus() == HttpURLConnection.HTTP_UNAVAILABLE
                    ? new CommandException(ExitStatus.TROUBLE, String.valueOf(e.getMessage()))
                    : e;
        }
    }

    static void print(AdminReply status, Terminal terminal) {
        new DetailList(status)
                .line(
                        "Data",
                        status.is("healthy")
                                ? "healthy"
                                : status.whole("unreadableObjects") > 0 ? "UNREADABLE in part" : "DEGRADED")
                .line("Writes", status.is("acceptsWrites") ? "accepted" : "REFUSED")
                .count("Objects", "objects")
                .count("Degraded", "degradedObjects")
                .count("Unreadable", "unreadableObjects")
                .count("Least redundancy", "leastRedundancy")
                .line(
                        "To rebuild",
                        ShownValues.bytes(status, "bytesOutstanding") + " of "
                                + ShownValues.counted(status.whole("queuedBlobs"), "blob"))
                .text("Kernel", "kernel")
                .print(terminal);
        for (AdminReply obstacle : status.items("obstacles")) {
            terminal.say("");
            terminal.say("! " + obstacle.text("cause"));
            terminal.say("  " + obstacle.text("remedy"));
        }
    }

    @Command(
            name = "unreadable",
            description = "List the objects that have too few shards within reach. Exits with 1 if there are any.")
    int unreadable(
            @Option(names = "--limit", paramLabel = "N", description = "At most so many. Default: 1000.") @Nullable
                    Integer limit) {
        AdminReply objects = context.api().call(AdminRoute.UNREADABLE.at().with("limit", limit));
        context.show(
                objects,
                _ -> new TextTable()
                        .text("BUCKET", "bucket")
                        .count("PART", "part")
                        .text("KEY", "key")
                        .print(context.terminal, objects.items(), "Every object can be read."));
        return ExitStatus.doneIf(objects.items().isEmpty());
    }
}
