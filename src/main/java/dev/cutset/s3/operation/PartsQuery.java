package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;

import dev.cutset.s3.wire.S3Request;
import java.util.Map;

/** A page of the parts of an upload or an object: those numbered above {@code after}. */
public record PartsQuery(int after, int limit) {
    public static final int MAX_PARTS = 10_000;

    static PartsQuery of(Map<String, String> arguments, String prefix) {
        String marker = prefix + "part-number-marker";
        String text = arguments.getOrDefault(marker, "");
        long after = text.isEmpty() ? 0 : S3Request.wholeNumber(marker, text);
        return new PartsQuery((int) Math.min(after, MAX_PARTS), ListQuery.pageLimit(arguments, prefix + "max-parts"));
    }

    static int number(S3Request request) {
        return checked(S3Request.wholeNumber("partNumber", request.parameters().getOrDefault("partNumber", "")));
    }

    public static int checked(long partNumber) {
        if (partNumber < 1 || partNumber > MAX_PARTS) {
            throw INVALID_ARGUMENT
                    .because("A part number must be between 1 and " + MAX_PARTS + ".")
                    .argument("partNumber", partNumber);
        }
        return (int) partNumber;
    }
}
