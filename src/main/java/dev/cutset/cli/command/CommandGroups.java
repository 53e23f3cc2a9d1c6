package dev.cutset.cli.command;

import java.util.List;
import picocli.CommandLine.Command;

/** The commands that can follow {@code cutset}, in the order of the help. */
public final class CommandGroups {
    private CommandGroups() {}

    /** Picocli takes a while to read each, so where the first word names one, the others are left out. */
    public static List<Object> needed(String firstWord, CommandContext context) {
        List<Object> all = List.of(
                new StatusCommand(context),
                new ReadyCommand(context),
                new BackendCommands(context),
                new BucketCommands(context),
                new CodeCommands(context),
                new UserCommands(context),
                new GroupCommands(context),
                new PolicyCommands(context),
                new KeyCommands(context),
                new EncryptionCommands(context),
                new RepairCommands(context),
                new DrillCommand(context),
                new ScrubCommands(context),
                new RebalanceCommands(context),
                new PackCommands(context),
                new ImportCommand(context),
                new ImportJobCommands(context),
                new CatalogCommands(context),
                new OpenApiCommand(context),
                new CompletionCommand());
        return all.stream()
                .filter(group -> !(group instanceof CompletionCommand)
                        && group.getClass().getAnnotation(Command.class).name().equals(firstWord))
                .findFirst()
                .map(List::of)
                .orElse(all);
    }
}
