package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.bytes;
import static dev.cutset.cli.output.ShownValues.count;
import static dev.cutset.cli.output.ShownValues.counted;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ProgressLine.WorkDone;
import dev.cutset.cli.output.TextTable;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "imports", description = "List, follow and cancel imports, and take in MinIO's users.")
record ImportJobCommands(CommandContext context) implements Runnable {
    @Override
    @Command(name = "list", description = "List the imports, newest first. This is the default.")
    public void run() {
        context.show(
                context.api().call(AdminRoute.IMPORTS),
                imports -> new TextTable()
                        .text("ID", "id")
                        .text("STATE", "state")
                        .moment("STARTED", "started")
                        .count("OBJECTS", "objects")
                        .bytes("SIZE", "bytes")
                        .count("PROBLEMS", "problemCount")
                        .text("SOURCE", "endpoint")
                        .print(context.terminal, imports.items(), "There has been no import."));
    }

    @Command(
            name = "show",
            description =
                    "Describe an import. Exits with 1 if it has failed, was cancelled, or could not carry something.")
    int show(@Parameters(paramLabel = "ID") String id) {
        return follow(context.api().call(AdminRoute.IMPORT, id), true);
    }

    @Command(name = "watch", description = "Follow an import to its end, and exit as \"show\" does.")
    int watch(@Parameters(paramLabel = "ID") String id) {
        return follow(context.api().call(AdminRoute.IMPORT, id), false);
    }

    @Command(
            name = "cancel",
            description = "Stop an import. What it has copied stays, and another import copies only the rest.")
    void cancel(@Parameters(paramLabel = "ID") String id) {
        context.show(context.api().call(AdminRoute.CANCEL_IMPORT, id), this::print);
    }

    @Command(
            name = "users",
            description =
                    "Take in MinIO's users, groups, keys and policies. Exits with 1 if something was left out or changed.")
    int users(@Parameters(paramLabel = "FILE", description = "What \"mc admin cluster iam export\" wrote.") Path file) {
        AdminReply taken = context.api()
                .call(AdminRoute.IMPORT_USERS.at().sending(context.read(file)).allowing(Duration.ofHours(1)));
        context.show(taken, _ -> {
            new DetailList(taken)
                    .count("Users", "users")
                    .count("Groups", "groups")
                    .count("Policies", "policies")
                    .count("Keys", "keys")
                    .print(context.terminal);
            taken.items("problems").forEach(problem -> context.terminal.say("! " + problem.text()));
        });
        return ExitStatus.doneIf(taken.items("problems").isEmpty());
    }

    int follow(AdminReply first, boolean detach) {
        JobWatch watch = new JobWatch(
                context,
                AdminRoute.IMPORT.at(first.text("id")),
                job -> !job.text("state").equals("RUNNING"),
                ImportJobCommands::progress);
        AdminReply last = watch.follow(first, detach);
        context.show(last, this::print);
        return ExitStatus.doneIf(
                List.of("RUNNING", "DONE").contains(last.text("state")) && last.whole("problemCount") == 0);
    }

    /** A source does not tell its size beforehand, and buckets differ too much for a bar. */
    private static WorkDone progress(AdminReply job) {
        return new WorkDone(
                0,
                0,
                buckets(job) + " buckets, " + counted(job.whole("objects"), "object") + " (" + bytes(job, "bytes")
                        + ") copied, " + count(job, "unchanged") + " unchanged, "
                        + counted(job.whole("problemCount"), "problem") + JobWatch.hindrance(job));
    }

    private static String buckets(AdminReply job) {
        return count(job, "bucketsDone") + " of " + count(job, "bucketsTotal");
    }

    private void print(AdminReply job) {
        new DetailList(job)
                .text("Import", "id")
                .text("Source", "endpoint")
                .text("State", "state")
                .textIfAny("Failure", "failure")
                .textIfAny("Waiting for", "waitingFor")
                .line("Buckets", buckets(job))
                .count("Objects copied", "objects")
                .bytes("Size", "bytes")
                .count("Without a digest", "unverified")
                .count("Delete markers", "markers")
                .count("Updated", "updated")
                .count("Unchanged", "unchanged")
                .count("Problems", "problemCount")
                .moment("Started", "started")
                .moment("Finished", "finished")
                .print(context.terminal);
        List<AdminReply> problems = job.items("problems");
        for (AdminReply problem : problems) {
            context.terminal.say("! " + problem.text("bucket") + (problem.has("key") ? "/" + problem.text("key") : "")
                    + (problem.has("versionId") ? " (" + problem.text("versionId") + ")" : "") + ": "
                    + problem.text("reason"));
        }
        if (job.whole("problemCount") > problems.size()) {
            context.terminal.say("! " + (job.whole("problemCount") - problems.size()) + " more are not listed.");
        }
    }
}
