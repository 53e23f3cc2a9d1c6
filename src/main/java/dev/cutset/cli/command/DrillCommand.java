package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.seconds;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.DetailList;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(
        name = "drill",
        description =
                "Rehearse the loss of some backends on a sample, changing nothing. Exits with 1 if repair would fall short.")
final class DrillCommand implements Callable<Integer> {
    private final CommandContext context;

    @Parameters(paramLabel = "BACKEND", arity = "1..*")
    List<String> backends = new ArrayList<>();

    DrillCommand(CommandContext context) {
        this.context = context;
    }

    @Override
    public Integer call() {
        AdminReply drill = context.api()
                .call(AdminRoute.DRILL
                        .at()
                        .sending(new JsonFields().set("backends", backends))
                        .allowing(Duration.ofHours(1)));
        context.show(drill, this::print);
        return ExitStatus.doneIf(drill.items("problems").isEmpty()
                && drill.whole("unreadableObjects") == 0
                && drill.whole("blobsWithoutSpare") == 0);
    }

    private void print(AdminReply drill) {
        new DetailList(drill)
                .text("Losing", "backends")
                .count("Blobs affected", "affectedBlobs")
                .count("Objects unreadable", "unreadableObjects")
                .count("Blobs without a spare", "blobsWithoutSpare")
                .bytes("To rebuild", "bytesToRebuild")
                .line("Projected time", seconds(drill, "projectedSeconds"))
                .print(context.terminal);
        context.terminal.say("");
        DetailList sample = new DetailList(drill)
                .count("Blobs in the sample", "verifiedBlobs")
                .line("Time", seconds(drill, "elapsedSeconds"));
        RepairCommands.withTraffic(sample, drill).print(context.terminal);
        drill.items("problems").forEach(problem -> context.terminal.say("! " + problem.text()));
    }
}
