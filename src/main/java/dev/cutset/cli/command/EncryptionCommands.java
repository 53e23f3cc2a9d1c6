package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.counted;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.ShownValues;
import dev.cutset.cli.output.TextTable;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

@Command(name = "encryption", description = "List the master keys, and move from one to another.")
record EncryptionCommands(CommandContext context) implements Callable<Integer> {
    @Override
    public Integer call() {
        return keys();
    }

    @Command(
            name = "keys",
            description =
                    "List the master keys. Exits with 1 if some bucket's key cannot be read. This is the default.")
    int keys() {
        AdminReply state = context.api().call(AdminRoute.ENCRYPTION);
        List<AdminReply> keys = state.items("masterKeys");
        context.show(
                state,
                _ -> new TextTable()
                        .text("MASTER KEY", "id")
                        .text(
                                "DEFAULT",
                                key -> ShownValues.yesOrNo(key.text("id").equals(state.text("defaultKey"))))
                        .text("CONFIGURED", key -> ShownValues.yesOrNo(key.is("configured")))
                        .count("BUCKET KEYS", "bucketKeys")
                        .count("UNREADABLE", "unreadableBucketKeys")
                        .print(context.terminal, keys, "There are no master keys; cutset.encryption.keys sets them."));
        return ExitStatus.doneIf(keys.stream().allMatch(key -> key.whole("unreadableBucketKeys") == 0));
    }

    @Command(
            name = "rotate",
            description = "Wrap under one master key whatever is wrapped under another. No object is rewritten.")
    void rotate(@Parameters(paramLabel = "FROM") String from, @Parameters(paramLabel = "TO") String to) {
        context.confirm(() -> "Rotate from " + from + " to " + to + "? A gateway without " + to
                + " can then no longer read those objects.");
        AdminReply rotated = context.api()
                .call(AdminRoute.ROTATE_MASTER_KEY
                        .at()
                        .sending(new JsonFields().set("from", from).set("to", to)));
        context.show(rotated, "Rewrapped " + counted(rotated.whole("rewrapped"), "bucket key") + ".");
    }
}
