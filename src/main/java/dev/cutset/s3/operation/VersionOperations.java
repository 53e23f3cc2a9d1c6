package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.bucket;
import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.BUCKET;
import static dev.cutset.s3.operation.S3Route.RouteTarget.OBJECT;
import static dev.cutset.s3.operation.VersionArguments.version;

import dev.cutset.catalog.entry.VersionId;
import dev.cutset.s3.operation.S3Operation.OnBucket;
import dev.cutset.s3.operation.S3Operation.OnObject;
import dev.cutset.s3.operation.S3Operation.RequiredAccess;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The operations of versioning and object lock. */
public final class VersionOperations {
    public record GetBucketVersioning(String bucket) implements OnBucket {}

    public record PutBucketVersioning(String bucket) implements OnBucket {}

    public record GetObjectLockConfiguration(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:GetBucketObjectLockConfiguration";
        }
    }

    public record PutObjectLockConfiguration(String bucket) implements OnBucket {
        @Override
        public String action() {
            return "s3:PutBucketObjectLockConfiguration";
        }
    }

    public record GetObjectRetention(
            String bucket, String key, @Nullable VersionId version) implements OnObject {}

    public record PutObjectRetention(
            String bucket, String key, @Nullable VersionId version, boolean bypassGovernance) implements OnObject {
        @Override
        public List<RequiredAccess> needs() {
            return LockArguments.andBypass(OnObject.super.needs(), bypassGovernance);
        }
    }

    public record GetObjectLegalHold(
            String bucket, String key, @Nullable VersionId version) implements OnObject {}

    public record PutObjectLegalHold(
            String bucket, String key, @Nullable VersionId version) implements OnObject {}

    static final List<S3Route> ROUTES = List.of(
            on("GET", BUCKET, "versioning").is(GetBucketVersioning.class, bucket(GetBucketVersioning::new)),
            on("PUT", BUCKET, "versioning").is(PutBucketVersioning.class, bucket(PutBucketVersioning::new)),
            on("GET", BUCKET, "object-lock")
                    .is(GetObjectLockConfiguration.class, bucket(GetObjectLockConfiguration::new)),
            on("PUT", BUCKET, "object-lock")
                    .is(PutObjectLockConfiguration.class, bucket(PutObjectLockConfiguration::new)),
            on("GET", OBJECT, "retention")
                    .taking("versionId")
                    .is(GetObjectRetention.class, version(GetObjectRetention::new)),
            on("PUT", OBJECT, "retention")
                    .taking("versionId")
                    .is(
                            PutObjectRetention.class,
                            r -> new PutObjectRetention(
                                    r.bucket(), r.key(), VersionArguments.in(r), LockArguments.bypasses(r))),
            on("GET", OBJECT, "legal-hold")
                    .taking("versionId")
                    .is(GetObjectLegalHold.class, version(GetObjectLegalHold::new)),
            on("PUT", OBJECT, "legal-hold")
                    .taking("versionId")
                    .is(PutObjectLegalHold.class, version(PutObjectLegalHold::new)));

    private VersionOperations() {}
}
