package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.bucket;
import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.BUCKET;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;

import dev.cutset.s3.operation.S3Operation.OnBucket;
import dev.cutset.s3.wire.S3Request;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The operations on a bucket's lifecycle rules. Amazon's older names for the first two have the same routes. */
public final class LifecycleOperations {
    public static final String TRANSITION_MINIMUM = "x-amz-transition-default-minimum-object-size";
    public static final String DEFAULT_TRANSITION_MINIMUM = "all_storage_classes_128K";

    static final List<S3Route> ROUTES = List.of(
            on("GET", BUCKET, "lifecycle")
                    .is(GetBucketLifecycleConfiguration.class, bucket(GetBucketLifecycleConfiguration::new)),
            on("PUT", BUCKET, "lifecycle").is(PutBucketLifecycleConfiguration.class, LifecycleOperations::put),
            on("DELETE", BUCKET, "lifecycle").is(DeleteBucketLifecycle.class, bucket(DeleteBucketLifecycle::new)));

    public record GetBucketLifecycleConfiguration(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:GetLifecycleConfiguration";
        }
    }

    public record PutBucketLifecycleConfiguration(
            String bucket, @Nullable String transitionMinimum) implements OnBucket {
        @Override
        public String action() {
            return "s3:PutLifecycleConfiguration";
        }
    }

    public record DeleteBucketLifecycle(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:PutLifecycleConfiguration";
        }
    }

    private LifecycleOperations() {}

    private static PutBucketLifecycleConfiguration put(S3Request request) {
        String minimum = request.header(TRANSITION_MINIMUM);
        if (minimum == null || minimum.isEmpty() || minimum.equals(DEFAULT_TRANSITION_MINIMUM)) {
            return new PutBucketLifecycleConfiguration(request.bucket(), null);
        }
        if (!minimum.equals("varies_by_storage_class")) {
            throw INVALID_REQUEST.because(
                    TRANSITION_MINIMUM + " is " + DEFAULT_TRANSITION_MINIMUM + " or varies_by_storage_class.");
        }
        return new PutBucketLifecycleConfiguration(request.bucket(), minimum);
    }
}
