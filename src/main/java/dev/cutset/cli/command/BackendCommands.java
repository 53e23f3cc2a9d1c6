package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.bytes;
import static dev.cutset.cli.output.ShownValues.counted;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.CommandException;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ProgressLine.WorkDone;
import dev.cutset.cli.output.TextTable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "backends",
        aliases = "backend",
        description = "List, add, drain, fail, replace and forget the places that hold shards.")
record BackendCommands(CommandContext context) implements Runnable {
    @Override
    @Command(name = "list", description = "List the backends. This is the default.")
    public void run() {
        context.show(
                context.api().call(AdminRoute.BACKENDS),
                backends -> new TextTable()
                        .text("NAME", "name")
                        .text("ZONE", "zone")
                        .text("STATE", "state")
                        .count("SHARDS", "shards")
                        .bytes("USED", "usedBytes")
                        .bytes("FREE", "freeBytes")
                        .count("ERRORS", "errors")
                        .text("URL", "url")
                        .text("PROBLEM", "problem")
                        .print(context.terminal, backends.items(), "There are no backends."));
    }

    @Command(name = "add", description = "Add an empty backend to the running store.")
    void add(
            @Parameters(paramLabel = "NAME") String name,
            @Parameters(paramLabel = "URL", description = "Such as file:/mnt/disk9 or http://host:9101/disk9.")
                    String url,
            @Option(
                            names = "--zone",
                            paramLabel = "ZONE",
                            description = "What it fails together with. Default: its name.")
                    @Nullable
                    String zone) {
        JsonFields place = new JsonFields().set("url", url).set("zone", zone);
        showState(context.api().call(AdminRoute.ADD_BACKEND.at(name).sending(place)));
    }

    @Command(name = "forget", description = "Forget a backend that is drained, or failed and rebuilt.")
    void forget(@Parameters(paramLabel = "NAME") String name) {
        context.confirm(() -> "Forget " + name + "? Whatever is on its disk will never be read again.");
        context.show(context.api().call(AdminRoute.FORGET_BACKEND, name), name + " is forgotten.");
    }

    @Command(name = "fail", description = "Declare a backend lost, and rebuild its shards elsewhere.")
    void fail(@Parameters(paramLabel = "NAME") String name) {
        context.confirm(() -> "Fail " + name + "? Its " + contents(name) + " will no longer be read." + margin());
        context.show(
                context.api().call(AdminRoute.FAIL_BACKEND, name),
                name + " has failed. Follow the rebuild with: cutset repair watch");
    }

    @Command(
            name = "replace",
            description = "Put a backend back in service, with its old disk or an empty one. Also calls off a drain.")
    void replace(
            @Parameters(index = "0", paramLabel = "NAME") String name,
            @Parameters(
                            index = "1",
                            arity = "0..1",
                            paramLabel = "URL",
                            description = "Where it is now, if it has moved.")
                    @Nullable
                    String url,
            @Option(names = "--zone", paramLabel = "ZONE", description = "Its new zone.") @Nullable String zone) {
        context.confirm(
                () -> "Put " + name + " back in service? Mount its disk first: a bare mount point is taken for an"
                        + " empty disk, and its " + contents(name) + " would be rebuilt.");
        JsonFields place = new JsonFields().set("url", url).set("zone", zone);
        showState(context.api().call(AdminRoute.REPLACE_BACKEND.at(name).sending(place)));
    }

    @Command(name = "drain", description = "Copy a backend's shards away, until it is safe to unplug.")
    void drain(
            @Parameters(paramLabel = "NAME") String name,
            @Option(names = "--detach", description = JobWatch.DETACH) boolean detach) {
        context.confirm(() ->
                "Drain " + name + "? Its " + contents(name) + " will be copied away, and it will take no new ones.");
        context.api().call(AdminRoute.START_DRAIN, name);
        JobWatch watch = new JobWatch(
                context, AdminRoute.DRAIN.at(name), drain -> drain.is("safeToUnplug"), BackendCommands::progress);
        context.show(watch.follow(context.api().call(AdminRoute.DRAIN, name), detach), this::printDrain);
    }

    @Command(name = "drained", description = "Say how far a drain has come. Exits with 1 until it is safe to unplug.")
    int drained(@Parameters(paramLabel = "NAME") String name) {
        AdminReply drain = context.api().call(AdminRoute.DRAIN, name);
        context.show(drain, this::printDrain);
        return ExitStatus.doneIf(drain.is("safeToUnplug"));
    }

    private void showState(AdminReply backend) {
        context.show(backend, backend.text("name") + " is " + backend.text("state") + ".");
    }

    private static WorkDone progress(AdminReply drain) {
        long total = drain.whole("bytesAtStart");
        return new WorkDone(
                total - drain.whole("bytesLeft"),
                total,
                bytes(drain, "bytesLeft") + " in " + counted(drain.whole("shardsLeft"), "shard") + " to copy"
                        + JobWatch.hindrance(drain));
    }

    private void printDrain(AdminReply drain) {
        new DetailList(drain)
                .text("Backend", "backend")
                .yesOrNo("Safe to unplug", "safeToUnplug")
                .count("Shards left", "shardsLeft")
                .line("Bytes left", bytes(drain, "bytesLeft") + " of " + bytes(drain, "bytesAtStart"))
                .textIfAny("Waiting for", "waitingFor")
                .print(context.terminal);
    }

    private String contents(String name) {
        AdminReply backend = context.api().call(AdminRoute.BACKENDS).items().stream()
                .filter(listed -> listed.text("name").equals(name))
                .findFirst()
                .orElseThrow(() -> new CommandException(ExitStatus.REFUSED, "There is no backend " + name + "."));
        return counted(backend.whole("shards"), "shard") + " (" + bytes(backend, "usedBytes") + ")";
    }

    /** A backend holds at most one shard of a blob, so the worst-off blob tells whether any can become unreadable. */
    private String margin() {
        AdminReply status = context.api().call(AdminRoute.STATUS);
        return !status.has("leastRedundancy") || status.whole("leastRedundancy") > 0
                ? " Every object stays readable."
                : " Some objects have NO shard to spare, and may become unreadable; \"cutset drill\" tells.";
    }
}
