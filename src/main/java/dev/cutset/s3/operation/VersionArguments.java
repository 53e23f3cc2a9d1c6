package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;

import dev.cutset.catalog.entry.VersionId;
import dev.cutset.s3.wire.S3Request;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads the version ids in requests. */
public final class VersionArguments {
    private static final String PARAMETER = "versionId";

    interface VersionConstructor<T> {
        T of(String bucket, String key, @Nullable VersionId version);
    }

    private VersionArguments() {}

    static <T extends S3Operation> Function<S3Request, T> version(VersionConstructor<T> constructor) {
        return request -> constructor.of(request.bucket(), request.key(), in(request));
    }

    static @Nullable VersionId in(S3Request request) {
        return parse(PARAMETER, request.parameter(PARAMETER));
    }

    /** An empty id is refused: taken for none, it would turn the delete of a version into that of its key. */
    public static @Nullable VersionId parse(String argument, @Nullable String text) {
        return text == null
                ? null
                : VersionId.parse(text)
                        .orElseThrow(() -> INVALID_ARGUMENT
                                .because("Invalid version id: it is a UUID, or the word null.")
                                .argument(argument, text));
    }
}
