package dev.cutset.s3.operation;

import static dev.cutset.s3.wire.S3Error.INVALID_ARGUMENT;

import dev.cutset.object.KeyListing;
import dev.cutset.s3.wire.PercentCoding;
import dev.cutset.s3.wire.S3Request;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What all listings of keys have in common. An empty delimiter is none.
 *
 * @param withMetadata asks, as MinIO's clients do, for each object's metadata and tags
 */
public record ListQuery(String prefix, String delimiter, int limit, boolean urlEncoded, boolean withMetadata) {
    private static final int MAX_A_PAGE = 1000;

    static ListQuery of(S3Request request, String limitParameter) {
        String encoding = request.parameter("encoding-type");
        if (encoding != null && !encoding.equalsIgnoreCase("url")) {
            throw INVALID_ARGUMENT.because("encoding-type must be url.").argument("encoding-type", encoding);
        }
        return new ListQuery(
                request.parameters().getOrDefault("prefix", ""),
                request.parameters().getOrDefault("delimiter", ""),
                pageLimit(request.parameters(), limitParameter),
                encoding != null,
                Boolean.parseBoolean(request.parameter("metadata")));
    }

    static int pageLimit(Map<String, String> arguments, String name) {
        String limit = arguments.get(name);
        return limit == null ? MAX_A_PAGE : (int) Math.min(MAX_A_PAGE, S3Request.wholeNumber(name, limit));
    }

    public KeyListing.ListingQuery in(String bucket, String after) {
        return new KeyListing.ListingQuery(bucket, prefix, delimiter, after, limit);
    }

    /** A key or a piece of one, as the client asked to have it written. */
    public @Nullable String show(@Nullable String key) {
        return key != null && urlEncoded ? PercentCoding.encodePath(key) : key;
    }
}
