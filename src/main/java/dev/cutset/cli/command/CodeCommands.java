package dev.cutset.cli.command;

import static dev.cutset.cli.output.ShownValues.decimal;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.output.DetailList;
import dev.cutset.cli.output.ShownValues;
import dev.cutset.cli.output.TextTable;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "codes", aliases = "code", description = "Compare the code families, and ask the planner.")
record CodeCommands(CommandContext context) implements Runnable {
    @Override
    public void run() {
        compare(new CodeWishes());
    }

    @Command(
            name = "compare",
            description =
                    "List every family that can serve these parameters, with its costs in shards. This is the default.")
    void compare(@Mixin CodeWishes wishes) {
        context.show(
                context.api().call(AdminRoute.COMPARE_CODES.at().with(wishes.fields())),
                codes -> new TextTable()
                        .text("CODE (n, k, d, h)", ShownValues::code)
                        .count("l", "l")
                        .figure("STORES", code -> decimal(code.decimal("overhead")) + "x")
                        .text("MOVES FOR 1, 2... LOST", code -> shards(code, "movedShards"))
                        .text("BOUND", code -> shards(code, "boundShards"))
                        .figure("READS", code -> decimal(code.decimal("readShards")))
                        .bytes("SMALLEST OBJECT", "smallestObjectBytes")
                        .print(context.terminal, codes.items(), "No family has such a code."));
    }

    @Command(name = "choose", description = "Say which code a bucket would get, and why.")
    void choose(
            @Option(names = "--family", paramLabel = "NAME", description = "The family.") @Nullable String family,
            @Mixin CodeWishes wishes) {
        context.show(
                context.api()
                        .call(AdminRoute.CHOOSE_CODE.at().with(wishes.fields().set("family", family))),
                choice -> new DetailList(choice)
                        .line("Code", ShownValues.code(choice))
                        .count("Sub-chunks", "l")
                        .text("Reason", "reason")
                        .print(context.terminal));
    }

    private static String shards(AdminReply code, String field) {
        return code.items(field).stream()
                .map(cost -> decimal(cost.number().doubleValue()))
                .collect(Collectors.joining(", "));
    }
}
