package dev.cutset.cli.command;

import dev.cutset.cli.client.JsonFields;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What is asked of a code, whatever its family. The planner chooses whatever is left open. */
final class CodeWishes {
    @Option(names = "-n", paramLabel = "N", description = "Shards in all.")
    @Nullable
    Integer n;

    @Option(names = "-k", paramLabel = "K", description = "Shards that suffice to read.")
    @Nullable
    Integer k;

    @Option(
            names = {"-d", "--helpers"},
            paramLabel = "D",
            description = "Helpers in a repair.")
    @Nullable
    Integer d;

    @Option(names = "--together", paramLabel = "H", description = "Lost shards that one repair rebuilds at the bound.")
    @Nullable
    Integer h;

    @Option(names = "--failures", paramLabel = "N", description = "Backends that may be lost.")
    @Nullable
    Integer failures;

    @Option(
            names = "--max-overhead",
            paramLabel = "X",
            description = "The most bytes to store for each byte, such as 1.5.")
    @Nullable
    BigDecimal maxOverhead;

    @Option(
            names = "--object-size",
            paramLabel = "SIZE",
            converter = ByteCountConverter.class,
            description = "The size of a typical object.")
    @Nullable
    Long objectBytes;

    JsonFields fields() {
        return new JsonFields()
                .set("n", n)
                .set("k", k)
                .set("d", d)
                .set("h", h)
                .set("failures", failures)
                .set("maxOverhead", maxOverhead)
                .set("objectBytes", objectBytes);
    }
}
