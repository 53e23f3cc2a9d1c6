package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.counted;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.JsonFields;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.TextTable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "groups", aliases = "group", description = "List, set and delete groups of users.")
record GroupCommands(CommandContext context) implements Runnable {
    @Override
    @Command(name = "list", description = "List the groups. This is the default.")
    public void run() {
        context.show(
                context.api().call(AdminRoute.GROUPS),
                groups -> new TextTable()
                        .text("NAME", "name")
                        .text("POLICIES", "policies")
                        .text("MEMBERS", "members")
                        .print(context.terminal, groups.items(), "There are no groups."));
    }

    @Command(name = "show", description = "Describe a group.")
    void show(@Parameters(paramLabel = "GROUP") String name) {
        context.show(context.api().call(AdminRoute.GROUP, name), this::print);
    }

    @Command(
            name = "set",
            description = "Create a group, or change its policies. Users join it with \"cutset users set --groups\".")
    void set(
            @Parameters(paramLabel = "GROUP") String name,
            @Option(
                            names = "--policies",
                            paramLabel = "NAME",
                            split = ",",
                            description = "All of its policies; '' for none.")
                    @Nullable
                    List<String> policies) {
        JsonFields order = new JsonFields().setNames("policies", policies);
        context.show(context.api().call(AdminRoute.PUT_GROUP.at(name).sending(order)), this::print);
    }

    @Command(name = "delete", description = "Delete a group.")
    void delete(@Parameters(paramLabel = "GROUP") String name) {
        context.confirm(() -> "Delete the group " + name + ", which has "
                + counted(
                        context.api()
                                .call(AdminRoute.GROUP, name)
                                .items("members")
                                .size(),
                        "member") + "?");
        context.show(context.api().call(AdminRoute.DELETE_GROUP, name), name + " is deleted.");
    }

    private void print(AdminReply group) {
        new DetailList(group)
                .text("Group", "name")
                .text("Policies", "policies")
                .text("Members", "members")
                .moment("Created", "created")
                .print(context.terminal);
    }
}
