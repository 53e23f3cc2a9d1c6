package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.bytes;
import static dev.cutset.cli.output.ShownValues.ratio;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ProgressLine.WorkDone;
import dev.cutset.cli.output.ShownValues;
import dev.cutset.cli.output.TextTable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "repair", description = "Follow, pause and limit repair, and read its ledger.")
record RepairCommands(CommandContext context) implements Runnable {
    /** What repair has done between two readings of its totals. */
    private record RepairGain(AdminReply before, AdminReply after) {
        long of(String field) {
            return after.whole(field) - before.whole(field);
        }

        String traffic() {
            return bytes(of("rebuiltBytes")) + " rebuilt, " + bytes(of("movedBytes")) + " moved: "
                    + ratio(of("movedBytes"), of("boundBytes")) + " the bound, "
                    + ratio(of("movedBytes"), of("reedSolomonBytes")) + " Reed-Solomon";
        }
    }

    @Override
    @Command(
            name = "status",
            description = "Show the pause, the rate limit and the totals of all repairs. This is the default.")
    public void run() {
        context.show(context.api().call(AdminRoute.REPAIR), this::printState);
    }

    @Command(
            name = "watch",
            description =
                    "Follow repair until nothing is left to rebuild. Exits with 1 if the store is not healthy then.")
    int watch() {
        AdminReply before = totals();
        JobWatch watch = new JobWatch(
                context,
                AdminRoute.STATUS.at(),
                RepairCommands::isIdle,
                status -> progress(status, new RepairGain(before, totals())));
        AdminReply last = watch.follow(context.api().call(AdminRoute.STATUS), false);
        context.show(last, _ -> {
            RepairGain gain = new RepairGain(before, totals());
            context.terminal.say(
                    gain.of("rebuiltBytes") == 0 ? "Nothing was rebuilt meanwhile." : gain.traffic() + ".");
            StatusCommand.print(last, context.terminal);
        });
        return ExitStatus.doneIf(last.is("healthy"));
    }

    @Command(name = "pause", description = "Pause repair, drains and recodes. Probing and scrubbing go on.")
    void pause() {
        context.confirm(() -> "Pause repair? No lost shard is rebuilt until you resume it, even after a restart.");
        context.show(context.api().call(AdminRoute.PAUSE_REPAIR), "Repair is paused.");
    }

    @Command(name = "resume", description = "Resume repair.")
    void resume() {
        context.show(context.api().call(AdminRoute.RESUME_REPAIR), "Repair is running.");
    }

    @Command(name = "limit", description = "Limit the bytes that repair moves in a second.")
    void limit(@Parameters(paramLabel = "SIZE", description = "Such as 100MB, or none.") String rate) {
        JsonFields order = new JsonFields().set("maxBytesPerSecond", ByteCountConverter.limit(rate));
        context.show(context.api().call(AdminRoute.LIMIT_REPAIR.at().sending(order)), this::printState);
    }

    @Command(name = "ledger", description = "List repairs, newest first.")
    void ledger(
            @Option(names = "--limit", paramLabel = "N", description = "At most so many. Default: 100.") @Nullable
                    Integer limit,
            @Option(names = "--before", paramLabel = "ID", description = "Only those before this one.") @Nullable
                    Long before,
            @Option(names = "--incident", paramLabel = "NAME", description = "Only those with this cause.") @Nullable
                    String incident) {
        AdminReply page = context.api()
                .call(AdminRoute.LEDGER
                        .at()
                        .with("limit", limit)
                        .with("before", before)
                        .with("incident", incident));
        context.show(page, _ -> {
            new TextTable()
                    .text("ID", "id")
                    .moment("FINISHED", "finished")
                    .text("CODE", ShownValues::code)
                    .bytes("REBUILT", "rebuiltBytes")
                    .bytes("MOVED", "movedBytes")
                    .figure("OF BOUND", row -> ratio(row.whole("movedBytes"), row.whole("boundBytes")))
                    .text("OBJECT", ShownValues::object)
                    .text("NOTE", row -> row.text(row.has("problem") ? "problem" : "reasons"))
                    .print(context.terminal, page.items("repairs"), "The ledger has no such repairs.");
            if (page.has("next")) {
                context.terminal.remark("There are more: --before " + page.text("next"));
            }
        });
    }

    private AdminReply totals() {
        return context.api().call(AdminRoute.REPAIR).part("totals");
    }

    /** A backend in its grace period has queued nothing yet, but will come back or fail. */
    private static boolean isIdle(AdminReply status) {
        return status.is("healthy")
                || (status.whole("queuedBlobs") == 0
                        && status.items("obstacles").stream()
                                .noneMatch(obstacle -> obstacle.text("kind").equals("GRACE_PERIOD")));
    }

    private static WorkDone progress(AdminReply status, RepairGain gain) {
        long rebuilt = gain.of("rebuiltBytes");
        List<AdminReply> obstacles = status.items("obstacles");
        return new WorkDone(
                rebuilt,
                rebuilt + status.whole("bytesOutstanding"),
                (rebuilt == 0 ? bytes(status, "bytesOutstanding") + " to rebuild" : gain.traffic())
                        + (obstacles.isEmpty()
                                ? ""
                                : "; " + obstacles.getFirst().text("cause")));
    }

    private void printState(AdminReply state) {
        DetailList details = new DetailList(state)
                .yesOrNo("Paused", "paused")
                .line("Rate limit", state.has("maxBytesPerSecond") ? bytes(state, "maxBytesPerSecond") + "/s" : "none");
        withTraffic(details, state.part("totals")).print(context.terminal);
    }

    static DetailList withTraffic(DetailList details, AdminReply figures) {
        return details.line("Rebuilt", bytes(figures, "rebuiltBytes"))
                .line("Moved", bytes(figures, "movedBytes"))
                .line("Cut-set bound", bytes(figures, "boundBytes"))
                .line("Moved / bound", ratio(figures.whole("movedBytes"), figures.whole("boundBytes")))
                .line("Reed-Solomon", bytes(figures, "reedSolomonBytes"))
                .line("Read from disks", bytes(figures, "diskReadBytes"));
    }
}
