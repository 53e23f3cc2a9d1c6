package dev.cutset.cli;

import dev.cutset.cli.client.CommandException;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.command.CommandContext;
import dev.cutset.cli.command.CommandGroups;
import dev.cutset.cli.command.CommonOptions;
import dev.cutset.cli.output.Terminal;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Tells a command from a server's settings, and runs it. */
@Command(
        name = "cutset",
        customSynopsis = {"cutset [serve] [--SETTING=VALUE...]", "       cutset COMMAND [OPTIONS]"},
        description = {
            "",
            "An S3-compatible object store that repairs at the cut-set bound.",
            "Without a command it serves; application.yml lists the settings. \"cutset COMMAND --help\" explains a command.",
            ""
        },
        commandListHeading = "%nCommands:%n",
        exitCodeListHeading = "%nExit status:%n")
public final class CommandLineTool {
    private static final List<String> OWN_OPTIONS =
            List.of("--url", "--ca-cert", "--data-dir", "--json", "--yes", "--help", "--version");
    private static final int HELP_WIDTH = 100;

    @Mixin
    final CommonOptions options = new CommonOptions();

    @Option(
            names = {"-V", "--version"},
            order = 106,
            versionHelp = true,
            description = "Show the version.")
    boolean version;

    private CommandLineTool() {}

    /** The arguments for Spring, unless this is a command. A mistyped command must never start a server. */
    public static Optional<List<String>> serverArguments(List<String> arguments) {
        boolean named = !arguments.isEmpty() && arguments.getFirst().equals("serve");
        List<String> rest = arguments.subList(named ? 1 : 0, arguments.size());
        return rest.stream().allMatch(CommandLineTool::isSetting) ? Optional.of(rest) : Optional.empty();
    }

    private static boolean isSetting(String argument) {
        String name = argument.split("=", 2)[0];
        return name.startsWith("--")
                && !OWN_OPTIONS.contains(name)
                && (argument.contains("=") || name.contains(".") || name.equals("--debug") || name.equals("--trace"));
    }

    /** Returns the exit status. */
    public static int run(List<String> arguments, Terminal terminal) {
        CommandLineTool tool = new CommandLineTool();
        CommandLine parser = new CommandLine(tool);
        String firstWord = arguments.isEmpty() ? "" : arguments.getFirst();
        CommandGroups.needed(firstWord, new CommandContext(terminal, tool.options))
                .forEach(parser::addSubcommand);
        parser.getCommandSpec().version("cutset " + release()).usageMessage().exitCodeList(exitStatuses());
        keepOptionsInOrder(parser);
        int status = parser.setOut(terminal.out())
                .setErr(terminal.err())
                .setExpandAtFiles(false)
                .setUsageHelpWidth(HELP_WIDTH)
                .setParameterExceptionHandler((mistake, _) -> explainUsage(mistake, terminal))
                .setExecutionExceptionHandler((failure, _, _) -> explainFailure(failure, terminal))
                .execute(arguments
                        .subList(firstWord.equals("serve") ? 1 : 0, arguments.size())
                        .toArray(String[]::new));
        terminal.out().flush();
        return status;
    }

    private static String release() {
        return Objects.requireNonNullElse(
                CommandLineTool.class.getPackage().getImplementationVersion(), "(not packaged)");
    }

    private static Map<String, String> exitStatuses() {
        Map<String, String> meanings = new LinkedHashMap<>();
        for (ExitStatus status : ExitStatus.values()) {
            meanings.put(Integer.toString(status.code), status.meaning);
        }
        return meanings;
    }

    /** A command's own options come before those that all share. */
    private static void keepOptionsInOrder(CommandLine command) {
        command.getCommandSpec().usageMessage().sortOptions(false).abbreviateSynopsis(true);
        command.getSubcommands().values().forEach(CommandLineTool::keepOptionsInOrder);
    }

    private static int explainUsage(ParameterException mistake, Terminal terminal) {
        terminal.remark("cutset: " + mistake.getMessage());
        UnmatchedArgumentException.printSuggestions(mistake, terminal.err());
        terminal.remark("See \"" + mistake.getCommandLine().getCommandSpec().qualifiedName() + " --help\".");
        return ExitStatus.USAGE.code;
    }

    private static int explainFailure(Exception failure, Terminal terminal) {
        switch (failure) {
            case CommandException known -> {
                terminal.remark("cutset: " + known.getMessage());
                return known.status().code;
            }
            case TypeConversionException _ -> {
                terminal.remark("cutset: " + failure.getMessage());
                return ExitStatus.USAGE.code;
            }
            case IOException _ -> terminal.remark("cutset: Reading or writing failed: " + failure);
            default -> failure.printStackTrace(terminal.err());
        }
        return ExitStatus.CANNOT_ASK.code;
    }
}
