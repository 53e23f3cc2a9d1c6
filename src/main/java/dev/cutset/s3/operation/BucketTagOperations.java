package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.bucket;
import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.BUCKET;

import dev.cutset.s3.operation.S3Operation.OnBucket;
import java.util.List;

/** The operations on a bucket's tags. */
public final class BucketTagOperations {
    static final List<S3Route> ROUTES = List.of(
            on("GET", BUCKET, "tagging").is(GetBucketTagging.class, bucket(GetBucketTagging::new)),
            on("PUT", BUCKET, "tagging").is(PutBucketTagging.class, bucket(PutBucketTagging::new)),
            on("DELETE", BUCKET, "tagging").is(DeleteBucketTagging.class, bucket(DeleteBucketTagging::new)));

    public record GetBucketTagging(String bucket) implements OnBucket {}

    public record PutBucketTagging(String bucket) implements OnBucket {}

    public record DeleteBucketTagging(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:PutBucketTagging";
        }
    }

    private BucketTagOperations() {}
}
