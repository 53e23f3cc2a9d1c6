package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.bytes;
import static dev.cutset.cli.output.ShownValues.counted;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ProgressLine.WorkDone;
import dev.cutset.cli.output.TextTable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "scrub", description = "Verify every shard, and deal with those that nothing claims.")
record ScrubCommands(CommandContext context) implements Runnable {
    @Override
    @Command(name = "status", description = "Show the running or last scrub. This is the default.")
    public void run() {
        context.show(context.api().call(AdminRoute.SCRUB), this::print);
    }

    @Command(
            name = "start",
            description =
                    "Start a scrub, or follow the one that runs. Exits with 1 if it found corrupt shards or had to skip some.")
    int start(@Option(names = "--detach", description = JobWatch.DETACH) boolean detach) {
        JobWatch watch =
                new JobWatch(context, AdminRoute.SCRUB.at(), scrub -> !scrub.is("running"), ScrubCommands::progress);
        AdminReply scrub = watch.follow(context.api().call(AdminRoute.START_SCRUB), detach);
        context.show(scrub, this::print);
        return ExitStatus.doneIf(detach || scrub.whole("corruptShards") + scrub.whole("skippedShards") == 0);
    }

    @Command(
            name = "unclaimed",
            description = "List the blobs that the last scrub found and the catalog does not know.")
    void unclaimed() {
        context.show(
                context.api().call(AdminRoute.UNCLAIMED),
                blobs -> new TextTable()
                        .text("BLOB", "blob")
                        .bytes("SIZE", "size")
                        .text("BACKENDS", "backends")
                        .text("BUCKET", "bucket")
                        .text("KEY", "key")
                        .print(context.terminal, blobs.items(), "No blob is unclaimed."));
    }

    @Command(name = "adopt", description = "Make an object of an unclaimed blob. It replaces none.")
    void adopt(@Parameters(paramLabel = "BLOB") String blob) {
        AdminReply imported = context.api().call(AdminRoute.IMPORT_UNCLAIMED, blob);
        context.show(imported, imported.text("outcome"));
    }

    @Command(name = "discard", description = "Delete the shards of an unclaimed blob.")
    void discard(@Parameters(paramLabel = "BLOB") String blob) {
        context.confirm(() -> "Delete the shards of " + blob + "? They may be the only copy of an object.");
        AdminReply deleted = context.api().call(AdminRoute.DELETE_UNCLAIMED, blob);
        context.show(deleted, "Deleted " + counted(deleted.whole("shards"), "shard") + ".");
    }

    private static WorkDone progress(AdminReply scrub) {
        return new WorkDone(
                scrub.whole("checkedBytes"),
                scrub.whole("totalBytes"),
                checked(scrub) + " checked, " + counted(scrub.whole("corruptShards"), "corrupt shard"));
    }

    private static String checked(AdminReply scrub) {
        return bytes(scrub, "checkedBytes") + " of " + bytes(scrub, "totalBytes");
    }

    private void print(AdminReply scrub) {
        new DetailList(scrub)
                .yesOrNo("Running", "running")
                .line("Checked", checked(scrub))
                .count("Corrupt shards", "corruptShards")
                .count("Skipped shards", "skippedShards")
                .count("Unclaimed shards", "unclaimedShards")
                .moment("Started", "started")
                .moment("Last finished", "lastFinished")
                .moment("Next due", "nextDue")
                .print(context.terminal);
    }
}
