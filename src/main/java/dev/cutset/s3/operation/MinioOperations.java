package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.OBJECT;
import static dev.cutset.s3.operation.UnsupportedFeatures.unimplemented;
import static dev.cutset.s3.wire.S3Error.NOT_IMPLEMENTED;

import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * MinIO's additions to S3. Cutset answers the one admin call that {@code mc stat} makes, since that takes a refusal for an
 * empty bucket. The others are refused by name, where ignoring them would give a wrong answer.
 */
public final class MinioOperations {
    private static final String EXTRACT = "x-minio-extract";
    private static final String FORCE_DELETE = "x-minio-force-delete";

    static final List<S3Route> ROUTES = List.of(
            on("GET", OBJECT).when(MinioOperations::asksForUsage).is(GetDataUsage.class, _ -> new GetDataUsage()));

    private MinioOperations() {}

    /** Open to all who sign; the answer has only the buckets that they may list. */
    public record GetDataUsage() implements S3Operation {
        @Override
        public List<RequiredAccess> needs() {
            return List.of();
        }
    }

    /** Null unless the request asks for something of MinIO's that Cutset lacks. */
    static @Nullable S3Exception refusalOf(S3Request request) {
        if (isAdminCall(request) && !asksForUsage(request)) {
            return NOT_IMPLEMENTED.because("This is Cutset, which does not have MinIO's admin API. Use the cutset"
                    + " command or the dashboard; docs/from-minio.md has the equivalents.");
        }
        if (request.key().isEmpty()
                && request.parameters().getOrDefault("events", "").startsWith("s3:")) {
            return unimplemented("event notifications");
        }
        if ("true".equals(request.header(EXTRACT))) {
            return unimplemented("looking into ZIP files (" + EXTRACT + ")");
        }
        // On a bucket it is harmless: one that is not empty is refused as ever.
        if ("true".equals(request.header(FORCE_DELETE)) && !request.key().isEmpty()) {
            return unimplemented("purging a prefix (" + FORCE_DELETE + "); delete with mc rm --recursive --versions");
        }
        return null;
    }

    private static boolean asksForUsage(S3Request request) {
        return isAdminCall(request)
                && request.method().equals("GET")
                && request.key().endsWith("/datausageinfo");
    }

    /** Only the library's name tells such a call from a request for an object in a bucket named minio. */
    private static boolean isAdminCall(S3Request request) {
        return request.bucket().equals("minio")
                && request.headers().getOrDefault("user-agent", "").contains("madmin-go/");
    }
}
