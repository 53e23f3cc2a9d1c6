package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.counted;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.CommandException;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ShownValues;
import dev.cutset.cli.output.TextTable;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "users", aliases = "user", description = "List, create, change and delete users, and give them keys.")
record UserCommands(CommandContext context) implements Runnable {
    /** What is not given stays as it is. */
    static final class UserOptions {
        @Option(
                names = "--policies",
                paramLabel = "NAME",
                split = ",",
                description = "All of the user's own policies; '' for none.")
        @Nullable
        List<String> policies;

        @Option(
                names = "--groups",
                paramLabel = "NAME",
                split = ",",
                description = "All of the user's groups; '' for none.")
        @Nullable
        List<String> groups;

        @Option(names = "--role", paramLabel = "ROLE", description = "On the admin port: none, read-only or full.")
        @Nullable
        String role;

        JsonFields fields() {
            return new JsonFields()
                    .setNames("policies", policies)
                    .setNames("groups", groups)
                    .set("role", role);
        }
    }

    static final class UserKeyOptions {
        @Option(names = "--label", paramLabel = "TEXT", description = "What the key is for.")
        @Nullable
        String label;

        @Option(names = "--expires", paramLabel = "TIME", description = "Such as 2030-01-31T12:00:00Z. Default: never.")
        @Nullable
        String expires;

        @Option(
                names = "--policy",
                paramLabel = "FILE",
                description = "A policy document that narrows what the user may do with it.")
        @Nullable
        Path policy;

        @Option(names = "--access-key", paramLabel = "KEY", description = "Default: a random one.")
        @Nullable
        String accessKey;

        @Option(
                names = "--secret-key-file",
                paramLabel = "FILE",
                description = "Holds the secret key; - is standard input. Default: a random one.")
        @Nullable
        Path secretKeyFile;
    }

    @Override
    @Command(name = "list", description = "List the users. This is the default.")
    public void run() {
        context.show(
                context.api().call(AdminRoute.USERS),
                users -> new TextTable()
                        .text("NAME", "name")
                        .text("ENABLED", user -> ShownValues.yesOrNo(user.is("enabled")))
                        .text("ROLE", "role")
                        .text("GROUPS", "groups")
                        .text("POLICIES", "policies")
                        .print(context.terminal, users.items(), "There are no users."));
    }

    @Command(name = "show", description = "Describe a user.")
    void show(@Parameters(paramLabel = "USER") String name) {
        context.show(context.api().call(AdminRoute.USER, name), this::print);
    }

    @Command(name = "create", description = "Create a user. \"create-key\" then gives it a key.")
    void create(@Parameters(paramLabel = "USER") String name, @Mixin UserOptions user) {
        if (context.api().find(AdminRoute.USER, name).isPresent()) {
            throw new CommandException(ExitStatus.REFUSED, "The user " + name + " exists already. \"set\" changes it.");
        }
        put(name, user.fields());
    }

    @Command(name = "set", description = "Change a user's policies, groups or role.")
    void set(@Parameters(paramLabel = "USER") String name, @Mixin UserOptions user) {
        change(name, user.fields());
    }

    @Command(name = "disable", description = "Refuse a user's keys until it is enabled again.")
    void disable(@Parameters(paramLabel = "USER") String name) {
        context.confirm(() -> "Disable " + name + "? Whatever uses its " + keyCount(name) + " is locked out at once.");
        change(name, new JsonFields().set("enabled", false));
    }

    @Command(name = "enable", description = "Take a disabled user's keys again.")
    void enable(@Parameters(paramLabel = "USER") String name) {
        change(name, new JsonFields().set("enabled", true));
    }

    @Command(name = "delete", description = "Delete a user and its keys.")
    void delete(@Parameters(paramLabel = "USER") String name) {
        context.confirm(() -> "Delete " + name + " and its " + keyCount(name) + "?");
        context.show(context.api().call(AdminRoute.DELETE_USER, name), name + " is deleted.");
    }

    @Command(name = "keys", description = "List a user's keys. \"cutset keys revoke\" revokes one.")
    void keys(@Parameters(paramLabel = "USER") String name) {
        context.show(
                context.api().call(AdminRoute.USER_KEYS, name),
                keys -> new TextTable()
                        .text("ACCESS KEY", "accessKey")
                        .moment("CREATED", "created")
                        .moment("EXPIRES", "expires")
                        .moment("LAST USED", "lastUsed")
                        .text("NARROWED", key -> ShownValues.yesOrNo(key.has("policy")))
                        .text("LABEL", "label")
                        .print(context.terminal, keys.items(), name + " has no keys."));
    }

    @Command(name = "create-key", description = "Create a key for a user.")
    void createKey(@Parameters(paramLabel = "USER") String name, @Mixin UserKeyOptions key) {
        JsonFields order = new JsonFields()
                .set("label", key.label)
                .set("expires", key.expires)
                .set("accessKey", key.accessKey);
        if (key.secretKeyFile != null) {
            order.set("secretKey", new String(context.read(key.secretKeyFile), UTF_8).strip());
        }
        if (key.policy != null) {
            order.setDocument("policy", context.read(key.policy));
        }
        KeyCommands.showNewKey(
                context, context.api().call(AdminRoute.CREATE_USER_KEY.at(name).sending(order)));
    }

    /** The route would create a user whose name is mistyped. */
    private void change(String name, JsonFields fields) {
        context.api().call(AdminRoute.USER, name);
        put(name, fields);
    }

    private void put(String name, JsonFields fields) {
        context.show(context.api().call(AdminRoute.PUT_USER.at(name).sending(fields)), this::print);
    }

    private String keyCount(String name) {
        return counted(context.api().call(AdminRoute.USER_KEYS, name).items().size(), "key");
    }

    private void print(AdminReply user) {
        new DetailList(user)
                .text("User", "name")
                .yesOrNo("Enabled", "enabled")
                .text("Role", "role")
                .text("Groups", "groups")
                .text("Policies", "policies")
                .moment("Created", "created")
                .print(context.terminal);
    }
}
