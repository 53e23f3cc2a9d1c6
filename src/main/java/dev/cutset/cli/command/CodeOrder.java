package dev.cutset.cli.command;

import dev.cutset.cli.client.JsonFields;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The options for a bucket's code: the fields of {@code PUT /buckets/{name}}. */
final class CodeOrder {
    record PromiseArgument(int h, int d) {}

    static final class PromiseConverter implements ITypeConverter<PromiseArgument> {
        @Override
        public PromiseArgument convert(String text) {
            if (!text.matches("\\d{1,4},\\d{1,4}")) {
                throw new TypeConversionException("'" + text + "' is not a pair such as 2,4");
            }
            String[] pair = text.split(",", 2);
            return new PromiseArgument(Integer.parseInt(pair[0]), Integer.parseInt(pair[1]));
        }
    }

    @Option(names = "--family", paramLabel = "NAME", description = "The family; \"cutset codes\" lists them.")
    @Nullable
    String family;

    @Mixin
    CodeWishes wishes = new CodeWishes();

    @Option(
            names = "--also",
            paramLabel = "H,D",
            converter = PromiseConverter.class,
            description = "A further promise: H lost shards from D helpers.")
    @Nullable
    List<PromiseArgument> also;

    @Option(names = "--fold", paramLabel = "N", description = "The shorter length whose l a folded code has.")
    @Nullable
    Integer fold;

    @Option(
            names = "--only",
            paramLabel = "SHARD",
            split = ",",
            description = "The one set of shards that a cooperative code repairs at the bound.")
    @Nullable
    List<Integer> only;

    @Option(
            names = "--model",
            paramLabel = "MODEL",
            description = "centralized or cooperative. Default: the cheaper, for each repair.")
    @Nullable
    String model;

    JsonFields fields() {
        return wishes.fields()
                .set("family", family)
                .set(
                        "also",
                        also == null
                                ? null
                                : also.stream()
                                        .map(pair -> List.of(pair.h(), pair.d()))
                                        .toList())
                .set("fold", fold)
                .set("only", only)
                .set("model", model);
    }
}
