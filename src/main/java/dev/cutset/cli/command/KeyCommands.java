package dev.cutset.cli.command;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.TextTable;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "keys",
        aliases = "key",
        description = "List and create keys that belong to no user, and revoke any key.")
record KeyCommands(CommandContext context) implements Runnable {
    @Override
    @Command(name = "list", description = "List the keys, without their secrets. This is the default.")
    public void run() {
        context.show(
                context.api().call(AdminRoute.KEYS),
                keys -> new TextTable()
                        .text("ACCESS KEY", "accessKey")
                        .text("PERMISSION", "permission")
                        .moment("CREATED", "created")
                        .moment("LAST USED", "lastUsed")
                        .text("BUCKETS", "buckets")
                        .print(context.terminal, keys.items(), "There are no keys."));
    }

    @Command(name = "create", description = "Create a key that reads some buckets.")
    void create(
            @Parameters(paramLabel = "BUCKET", arity = "1..*") List<String> buckets,
            @Option(names = "--write", description = "Let it write them too.") boolean write) {
        JsonFields order = new JsonFields().set("buckets", buckets).set("permission", write ? "write" : "read");
        showNewKey(context, context.api().call(AdminRoute.CREATE_KEY.at().sending(order)));
    }

    @Command(name = "revoke", description = "Revoke a key at once.")
    void revoke(@Parameters(paramLabel = "ACCESS-KEY") String accessKey) {
        context.confirm(() -> "Revoke " + accessKey + "? Whatever uses it is locked out at once.");
        context.show(context.api().call(AdminRoute.REVOKE_KEY, accessKey), accessKey + " is revoked.");
    }

    static void showNewKey(CommandContext context, AdminReply key) {
        context.show(key, _ -> {
            new DetailList(key)
                    .text("Access key", "accessKey")
                    .text("Secret key", "secretKey")
                    .print(context.terminal);
            context.terminal.remark("The secret key is shown only now.");
        });
    }
}
