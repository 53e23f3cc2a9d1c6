package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.bytes;
import static dev.cutset.cli.output.ShownValues.code;
import static dev.cutset.cli.output.ShownValues.count;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRequest;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.CommandException;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ProgressLine.WorkDone;
import dev.cutset.cli.output.ShownValues;
import dev.cutset.cli.output.TextTable;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "buckets",
        aliases = "bucket",
        description = "List and create buckets, and set their codes, quotas, policies and owners.")
record BucketCommands(CommandContext context) implements Runnable {
    @Override
    @Command(name = "list", description = "List the buckets, with their codes and sizes. This is the default.")
    public void run() {
        List<AdminReply> buckets = names().stream()
                .map(name -> context.api().call(AdminRoute.BUCKET, name))
                .toList();
        context.show(
                AdminReply.listOf(buckets),
                _ -> new TextTable()
                        .text("NAME", "name")
                        .text("CODE (n, k, d, h)", ShownValues::code)
                        .count("OBJECTS", "objects")
                        .bytes("SIZE", "bytes")
                        .moment("CREATED", "created")
                        .print(context.terminal, buckets, "There are no buckets."));
    }

    @Command(name = "show", description = "Describe a bucket and its code.")
    void show(@Parameters(paramLabel = "BUCKET") String name) {
        context.show(context.api().call(AdminRoute.BUCKET, name), this::printBucket);
    }

    @Command(name = "create", description = "Create a bucket. The planner chooses whatever is left open of its code.")
    void create(@Parameters(paramLabel = "BUCKET") String name, @Mixin CodeOrder code) {
        // The one route does both, but a slip of the hand should do neither in place of the other.
        if (context.api().find(AdminRoute.BUCKET, name).isPresent()) {
            throw new CommandException(
                    ExitStatus.REFUSED, "The bucket " + name + " exists already. \"set-code\" changes its code.");
        }
        put(name, code);
    }

    @Command(
            name = "set-code",
            description = "Set the code for a bucket's new writes. \"recode\" then rewrites the old ones.")
    void setCode(@Parameters(paramLabel = "BUCKET") String name, @Mixin CodeOrder code) {
        context.api().call(AdminRoute.BUCKET, name);
        put(name, code);
    }

    @Command(name = "recode", description = "Rewrite a bucket's objects in its present code.")
    void recode(
            @Parameters(paramLabel = "BUCKET") String name,
            @Option(names = "--detach", description = JobWatch.DETACH) boolean detach) {
        context.confirm(() -> {
            AdminReply bucket = context.api().call(AdminRoute.BUCKET, name);
            return "Rewrite up to " + bytes(bucket, "bytes") + " of " + name + " as " + code(bucket) + "?";
        });
        JobWatch watch = new JobWatch(
                context, AdminRoute.RECODE.at(name), recode -> !recode.is("running"), BucketCommands::progress);
        context.show(watch.follow(context.api().call(AdminRoute.START_RECODE, name), detach), this::printRecode);
    }

    @Command(name = "recoded", description = "Say how far a recode has come. Exits with 1 while it runs.")
    int recoded(@Parameters(paramLabel = "BUCKET") String name) {
        AdminReply recode = context.api().call(AdminRoute.RECODE, name);
        context.show(recode, this::printRecode);
        return ExitStatus.doneIf(!recode.is("running"));
    }

    @Command(name = "layout", description = "Show where the shards of an object lie.")
    void layout(@Parameters(paramLabel = "BUCKET") String name, @Parameters(paramLabel = "KEY") String key) {
        context.show(context.api().call(AdminRoute.LAYOUT.at(name).with("key", key)), layout -> {
            if (layout.items("parts").isEmpty()) {
                context.terminal.say("The object has no shards.");
            }
            layout.items("parts").forEach(this::printPart);
        });
    }

    @Command(name = "quota", description = "Show a bucket's quota, or set it.")
    void quota(
            @Parameters(index = "0", paramLabel = "BUCKET") String name,
            @Parameters(index = "1", arity = "0..1", paramLabel = "SIZE", description = "Such as 500GB, or none.")
                    @Nullable
                    String size) {
        AdminRequest request = size == null
                ? AdminRoute.QUOTA.at(name)
                : AdminRoute.PUT_QUOTA.at(name).sending(new JsonFields().set("bytes", ByteCountConverter.limit(size)));
        context.show(
                context.api().call(request),
                quota -> new DetailList(quota)
                        .line("Quota", quota.has("bytes") ? bytes(quota, "bytes") : "none")
                        .bytes("Used", "usedBytes")
                        .print(context.terminal));
    }

    @Command(name = "owner", description = "Show a bucket's owner, or give it to a user.")
    void owner(
            @Parameters(index = "0", paramLabel = "BUCKET") String name,
            @Parameters(
                            index = "1",
                            arity = "0..1",
                            paramLabel = "USER",
                            description = "The new owner; cutset is root.")
                    @Nullable
                    String user) {
        AdminRequest request = AdminRoute.BUCKET_OWNER.at(name);
        if (user != null) {
            context.confirm(() -> "Give " + name + " to " + user + "? Its owner may do anything with a bucket.");
            request = AdminRoute.PUT_BUCKET_OWNER.at(name).sending(new JsonFields().set("owner", user));
        }
        AdminReply owner = context.api().call(request);
        context.show(owner, owner.text("owner"));
    }

    @Command(name = "policy", description = "Print a bucket's policy.")
    void policy(@Parameters(paramLabel = "BUCKET") String name) {
        context.showDocument(context.api().call(AdminRoute.BUCKET_POLICY, name));
    }

    @Command(name = "set-policy", description = "Set a bucket's policy.")
    void setPolicy(
            @Parameters(paramLabel = "BUCKET") String name,
            @Parameters(paramLabel = "FILE", description = PolicyCommands.DOCUMENT) Path file) {
        byte[] document = context.read(file);
        context.confirm(
                () -> "Set the policy of " + name + "? It replaces any other, and may open the bucket to anyone.");
        context.show(
                context.api().call(AdminRoute.PUT_BUCKET_POLICY.at(name).sending(document)),
                name + " has its new policy.");
    }

    @Command(name = "delete-policy", description = "Delete a bucket's policy.")
    void deletePolicy(@Parameters(paramLabel = "BUCKET") String name) {
        context.confirm(() -> "Delete the policy of " + name + "? What it allows and what it denies both end at once.");
        context.show(context.api().call(AdminRoute.DELETE_BUCKET_POLICY, name), name + " has no policy.");
    }

    private List<String> names() {
        return context.api().call(AdminRoute.BUCKETS).items().stream()
                .map(AdminReply::text)
                .toList();
    }

    private void put(String name, CodeOrder code) {
        context.show(context.api().call(AdminRoute.PUT_BUCKET.at(name).sending(code.fields())), this::printBucket);
    }

    private void printBucket(AdminReply bucket) {
        new DetailList(bucket)
                .text("Bucket", "name")
                .moment("Created", "created")
                .count("Objects", "objects")
                .bytes("Size", "bytes")
                .line("Code", code(bucket))
                .textIfAny("Repair model", "model")
                .yesOrNo("Outlasts a zone", "outlastsZone")
                .text("Reason", "reason")
                .print(context.terminal);
    }

    private void printPart(AdminReply part) {
        context.terminal.say((part.whole("part") == 0 ? "" : "Part " + part.text("part") + ": ")
                + bytes(part, "size") + " in " + code(part)
                + (part.has("pack") ? ", in the pack " + part.part("pack").text("id") : ""));
        new TextTable()
                .count("SHARD", "index")
                .text("BACKEND", "backend")
                .text("ZONE", "zone")
                .bytes("SIZE", "bytes")
                .text("STATE", "state")
                .print(context.terminal, part.items("shards"), "It has no shards.");
    }

    private static WorkDone progress(AdminReply recode) {
        return new WorkDone(
                recode.whole("doneObjects"),
                recode.whole("totalObjects"),
                objects(recode) + " objects, " + bytes(recode, "rewrittenBytes") + " rewritten"
                        + JobWatch.hindrance(recode));
    }

    private void printRecode(AdminReply recode) {
        new DetailList(recode)
                .yesOrNo("Running", "running")
                .line("Code", code(recode))
                .line("Objects", objects(recode))
                .bytes("Rewritten", "rewrittenBytes")
                .moment("Started", "started")
                .moment("Finished", "finished")
                .textIfAny("Waiting for", "waitingFor")
                .print(context.terminal);
    }

    private static String objects(AdminReply recode) {
        return count(recode, "doneObjects") + " of " + count(recode, "totalObjects");
    }
}
