package dev.cutset.cli.command;

import dev.cutset.cli.client.AdminReply;
import dev.cutset.cli.client.AdminRoute;
import dev.cutset.cli.client.CommandException;
import dev.cutset.cli.client.ExitStatus;
import dev.cutset.cli.client.JsonFields;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "import",
        description =
                "Copy buckets from another S3 store, with the keys in SOURCE_ACCESS_KEY and SOURCE_SECRET_KEY. Exits with 1 if something was not carried.")
final class ImportCommand implements Callable<Integer> {
    private final CommandContext context;

    @Parameters(index = "0", paramLabel = "URL", description = "The source's S3 endpoint, as the gateway reaches it.")
    @Nullable
    String endpoint;

    @Parameters(index = "1..*", paramLabel = "BUCKET", description = "Default: all.")
    @Nullable
    List<String> buckets;

    @Option(names = "--region", paramLabel = "NAME", description = "The source's region.")
    @Nullable
    String region;

    @Option(
            names = "--max-rate",
            paramLabel = "SIZE",
            converter = ByteCountConverter.class,
            description = "The most bytes to copy in a second, such as 100MB.")
    @Nullable
    Long maxBytesPerSecond;

    @Option(names = "--workers", paramLabel = "N", description = "How many objects to copy at once.")
    @Nullable
    Integer workers;

    @Option(
            names = "--ssl-bundle",
            paramLabel = "NAME",
            description = "One of the gateway's, for a source under a private certificate authority.")
    @Nullable
    String sslBundle;

    @Option(names = "--detach", description = JobWatch.DETACH)
    boolean detach;

    ImportCommand(CommandContext context) {
        this.context = context;
    }

    @Override
    public Integer call() {
        JsonFields order = new JsonFields()
                .set("endpoint", endpoint)
                .set("accessKey", sourceKey("SOURCE_ACCESS_KEY"))
                .set("secretKey", sourceKey("SOURCE_SECRET_KEY"))
                .set("region", region)
                .set("buckets", buckets)
                .set("maxBytesPerSecond", maxBytesPerSecond)
                .set("workers", workers)
                .set("sslBundle", sslBundle);
        AdminReply begun = context.api().call(AdminRoute.START_IMPORT.at().sending(order));
        context.terminal.remark(
                "The gateway goes on even if this command ends. To stop it: cutset imports cancel " + begun.text("id"));
        return new ImportJobCommands(context).follow(begun, detach);
    }

    private String sourceKey(String variable) {
        return context.variable(variable)
                .map(String::strip)
                .orElseThrow(() -> new CommandException(ExitStatus.USAGE, "Set " + variable + " to the source's key."));
    }
}
