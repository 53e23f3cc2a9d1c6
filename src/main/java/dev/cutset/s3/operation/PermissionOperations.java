package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.bucket;
import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.BUCKET;

import dev.cutset.s3.operation.S3Operation.OnBucket;
import java.util.List;

/** The operations on a bucket's policy, ownership controls and public access block. */
public final class PermissionOperations {
    public record GetBucketPolicy(String bucket) implements OnBucket {}

    public record PutBucketPolicy(String bucket) implements OnBucket {}

    public record DeleteBucketPolicy(String bucket) implements OnBucket {}

    public record GetBucketPolicyStatus(String bucket) implements OnBucket {}

    public record GetBucketOwnershipControls(String bucket) implements OnBucket {}

    public record PutBucketOwnershipControls(String bucket) implements OnBucket {}

    public record DeleteBucketOwnershipControls(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:PutBucketOwnershipControls";
        }
    }

    public record GetPublicAccessBlock(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:GetBucketPublicAccessBlock";
        }
    }

    public record PutPublicAccessBlock(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:PutBucketPublicAccessBlock";
        }
    }

    public record DeletePublicAccessBlock(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:PutBucketPublicAccessBlock";
        }
    }

    static final List<S3Route> ROUTES = List.of(
            on("GET", BUCKET, "policy").is(GetBucketPolicy.class, bucket(GetBucketPolicy::new)),
            on("PUT", BUCKET, "policy").is(PutBucketPolicy.class, bucket(PutBucketPolicy::new)),
            on("DELETE", BUCKET, "policy").is(DeleteBucketPolicy.class, bucket(DeleteBucketPolicy::new)),
            on("GET", BUCKET, "policyStatus").is(GetBucketPolicyStatus.class, bucket(GetBucketPolicyStatus::new)),
            on("GET", BUCKET, "ownershipControls")
                    .is(GetBucketOwnershipControls.class, bucket(GetBucketOwnershipControls::new)),
            on("PUT", BUCKET, "ownershipControls")
                    .is(PutBucketOwnershipControls.class, bucket(PutBucketOwnershipControls::new)),
            on("DELETE", BUCKET, "ownershipControls")
                    .is(DeleteBucketOwnershipControls.class, bucket(DeleteBucketOwnershipControls::new)),
            on("GET", BUCKET, "publicAccessBlock").is(GetPublicAccessBlock.class, bucket(GetPublicAccessBlock::new)),
            on("PUT", BUCKET, "publicAccessBlock").is(PutPublicAccessBlock.class, bucket(PutPublicAccessBlock::new)),
            on("DELETE", BUCKET, "publicAccessBlock")
                    .is(DeletePublicAccessBlock.class, bucket(DeletePublicAccessBlock::new)));

    private PermissionOperations() {}
}
