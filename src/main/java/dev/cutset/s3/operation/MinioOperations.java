package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.OBJECT;
import static dev.cutset.s3.wire.S3Error.NOT_IMPLEMENTED;

import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import java.util.List;

/**
 * MinIO's admin API, which its clients look for on the S3 port. Cutset answers the one call that {@code mc stat} makes,
 * since that takes a refusal for an empty bucket, and refuses the others by name.
 */
public final class MinioOperations {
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

    static boolean isRefused(S3Request request) {
        return isAdminCall(request) && !asksForUsage(request);
    }

    static S3Exception refusal() {
        return NOT_IMPLEMENTED.because("This is Cutset, which does not have MinIO's admin API. Use the cutset command"
                + " or the dashboard; docs/from-minio.md has the equivalents.");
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
