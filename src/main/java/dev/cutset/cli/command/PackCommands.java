package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.counted;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ProgressLine.WorkDone;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "pack", description = "Gather small objects into packs.")
record PackCommands(CommandContext context) implements Runnable {
    @Override
    @Command(name = "status", description = "Show what waits to be packed. This is the default.")
    public void run() {
        context.show(context.api().call(AdminRoute.PACKING), this::print);
    }

    @Command(name = "start", description = "Pack what waits now, and erase deleted objects from their packs.")
    void start(@Option(names = "--detach", description = JobWatch.DETACH) boolean detach) {
        AdminReply first = context.api().call(AdminRoute.START_PACKING);
        long total = first.whole("waitingObjects");
        JobWatch watch = new JobWatch(context, AdminRoute.PACKING.at(), packing -> !packing.is("running"), packing -> {
            long waiting = packing.whole("waitingObjects");
            return new WorkDone(total - waiting, total, counted(waiting, "object") + " to pack");
        });
        context.show(watch.follow(first, detach), this::print);
    }

    private void print(AdminReply packing) {
        new DetailList(packing)
                .yesOrNo("Running", "running")
                .count("Objects waiting", "waitingObjects")
                .print(context.terminal);
    }
}
