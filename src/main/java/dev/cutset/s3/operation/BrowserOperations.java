package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.bucket;
import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.BUCKET;
import static dev.cutset.s3.operation.S3Route.RouteTarget.OBJECT;
import static dev.cutset.s3.wire.S3Error.BAD_REQUEST;

import dev.cutset.object.NamingRules;
import dev.cutset.s3.wire.S3Request;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What web pages need: CORS, and uploads from forms. */
public final class BrowserOperations {
    public static final String SUCCESS_STATUS = "success_action_status";
    public static final String SUCCESS_REDIRECT = "success_action_redirect";

    static final List<S3Route> ROUTES = List.of(
            on("GET", BUCKET, "cors").is(GetBucketCors.class, bucket(GetBucketCors::new)),
            on("PUT", BUCKET, "cors").is(PutBucketCors.class, bucket(PutBucketCors::new)),
            on("DELETE", BUCKET, "cors").is(DeleteBucketCors.class, bucket(DeleteBucketCors::new)),
            on("OPTIONS", BUCKET).is(CorsPreflight.class, BrowserOperations::preflight),
            on("OPTIONS", OBJECT).is(CorsPreflight.class, BrowserOperations::preflight),
            on("POST", BUCKET)
                    .when(request -> request.parameters().isEmpty())
                    .taking(SUCCESS_STATUS + " " + SUCCESS_REDIRECT)
                    .is(PostObject.class, BrowserOperations::postObject));

    private BrowserOperations() {}

    public record GetBucketCors(String bucket) implements S3Operation.OnBucket {
        @Override
        public String action() {
            return "s3:GetBucketCORS";
        }
    }

    public record PutBucketCors(String bucket) implements S3Operation.OnBucket {
        @Override
        public String action() {
            return "s3:PutBucketCORS";
        }
    }

    public record DeleteBucketCors(String bucket) implements S3Operation.OnBucket {
        @Override
        public String action() {
            return "s3:PutBucketCORS";
        }
    }

    /** A browser asks whether a page may send a request. It never has credentials, and learns only the CORS rule. */
    public record CorsPreflight(String bucket, String origin, String method, List<String> headers)
            implements S3Operation {
        @Override
        public List<RequiredAccess> needs() {
            return List.of();
        }
    }

    /** A form's upload, as the PUT that it amounts to, and how its sender is to be answered. */
    public record PostObject(
            PutObject upload,
            @Nullable String successStatus,
            @Nullable String successRedirect) implements S3Operation {
        @Override
        public List<RequiredAccess> needs() {
            return upload.needs();
        }
    }

    private static CorsPreflight preflight(S3Request request) {
        String origin = request.header("origin");
        String method = request.header("access-control-request-method");
        if (origin == null || method == null) {
            throw BAD_REQUEST.because("A preflight needs the headers Origin and Access-Control-Request-Method.");
        }
        List<String> headers = Stream.of(request.headers()
                        .getOrDefault("access-control-request-headers", "")
                        .split(","))
                .map(name -> name.strip().toLowerCase(Locale.ROOT))
                .filter(name -> !name.isEmpty())
                .toList();
        return new CorsPreflight(request.bucket(), origin, method, headers);
    }

    /** By now the form's fields have become the request's key, headers and parameters. */
    private static PostObject postObject(S3Request request) {
        NamingRules.checkKey(request.key());
        return new PostObject(
                OperationParsers.putObject(request),
                request.parameter(SUCCESS_STATUS),
                request.parameter(SUCCESS_REDIRECT));
    }
}
