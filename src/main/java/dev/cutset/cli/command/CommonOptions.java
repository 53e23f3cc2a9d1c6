package dev.cutset.cli.command;

import static picocli.CommandLine.ScopeType.INHERIT;

import dev.cutset.cli.client.AdminEndpoint;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that every command takes, before or after its name. */
public final class CommonOptions {
    @Option(names = "--json", scope = INHERIT, order = 100, description = "Print the answer as JSON, for scripts.")
    boolean json;

    @Option(
            names = {"-y", "--yes"},
            scope = INHERIT,
            order = 101,
            description = "Answer yes to any question.")
    boolean yes;

    @Option(
            names = "--url",
            scope = INHERIT,
            order = 102,
            paramLabel = "URL",
            description = "The admin port. Default: CUTSET_URL, or " + AdminEndpoint.DEFAULT_URL + ".")
    @Nullable
    String url;

    @Option(
            names = "--ca-cert",
            scope = INHERIT,
            order = 103,
            paramLabel = "FILE",
            description = "Certificates to trust, in PEM. Default: CUTSET_CA_CERT, or the Java runtime's.")
    @Nullable
    Path authorities;

    @Option(
            names = "--data-dir",
            scope = INHERIT,
            order = 104,
            paramLabel = "DIR",
            description =
                    "The data folder, whose root-keys serve unless CUTSET_ACCESS_KEY and CUTSET_SECRET_KEY are set.")
    @Nullable
    Path dataDir;

    @Option(
            names = {"-h", "--help"},
            scope = INHERIT,
            order = 105,
            usageHelp = true,
            description = "Show this help.")
    boolean help;
}
