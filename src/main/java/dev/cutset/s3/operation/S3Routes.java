package dev.cutset.s3.operation;

import static dev.cutset.s3.operation.RouteShape.bucket;
import static dev.cutset.s3.operation.RouteShape.on;
import static dev.cutset.s3.operation.S3Route.RouteTarget.BUCKET;
import static dev.cutset.s3.operation.S3Route.RouteTarget.OBJECT;
import static dev.cutset.s3.operation.S3Route.RouteTarget.SERVICE;
import static dev.cutset.s3.operation.VersionArguments.version;
import static dev.cutset.s3.wire.S3Error.METHOD_NOT_ALLOWED;
import static dev.cutset.s3.wire.S3Error.NOT_IMPLEMENTED;
import static java.util.stream.Collectors.joining;

import dev.cutset.s3.operation.S3Operation.AbortMultipartUpload;
import dev.cutset.s3.operation.S3Operation.CompleteMultipartUpload;
import dev.cutset.s3.operation.S3Operation.CopyObject;
import dev.cutset.s3.operation.S3Operation.CreateBucket;
import dev.cutset.s3.operation.S3Operation.CreateMultipartUpload;
import dev.cutset.s3.operation.S3Operation.DeleteBucket;
import dev.cutset.s3.operation.S3Operation.DeleteObject;
import dev.cutset.s3.operation.S3Operation.DeleteObjectTagging;
import dev.cutset.s3.operation.S3Operation.DeleteObjects;
import dev.cutset.s3.operation.S3Operation.GetBucketAcl;
import dev.cutset.s3.operation.S3Operation.GetBucketLocation;
import dev.cutset.s3.operation.S3Operation.GetObject;
import dev.cutset.s3.operation.S3Operation.GetObjectAcl;
import dev.cutset.s3.operation.S3Operation.GetObjectAttributes;
import dev.cutset.s3.operation.S3Operation.GetObjectTagging;
import dev.cutset.s3.operation.S3Operation.HeadBucket;
import dev.cutset.s3.operation.S3Operation.HeadObject;
import dev.cutset.s3.operation.S3Operation.ListBuckets;
import dev.cutset.s3.operation.S3Operation.ListMultipartUploads;
import dev.cutset.s3.operation.S3Operation.ListObjectAnnotations;
import dev.cutset.s3.operation.S3Operation.ListObjectVersions;
import dev.cutset.s3.operation.S3Operation.ListObjects;
import dev.cutset.s3.operation.S3Operation.ListObjectsV2;
import dev.cutset.s3.operation.S3Operation.ListParts;
import dev.cutset.s3.operation.S3Operation.PutBucketAcl;
import dev.cutset.s3.operation.S3Operation.PutObject;
import dev.cutset.s3.operation.S3Operation.PutObjectAcl;
import dev.cutset.s3.operation.S3Operation.PutObjectTagging;
import dev.cutset.s3.operation.S3Operation.UploadPart;
import dev.cutset.s3.operation.S3Operation.UploadPartCopy;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Every operation that Cutset implements. The first route that fits a request is its route. */
public final class S3Routes {
    private static final String LISTING = "prefix delimiter encoding-type ";
    private static final String READING = "versionId partNumber " + String.join(" ", ReadOptions.OVERRIDES);

    private static final List<S3Route> BASIC = List.of(
            on("GET", SERVICE)
                    .taking("prefix continuation-token max-buckets bucket-region")
                    .is(ListBuckets.class, OperationParsers::listBuckets),
            on("GET", BUCKET, "location").is(GetBucketLocation.class, bucket(GetBucketLocation::new)),
            on("GET", BUCKET, "acl").is(GetBucketAcl.class, bucket(GetBucketAcl::new)),
            on("GET", BUCKET, "versions")
                    .taking(LISTING + "max-keys key-marker version-id-marker")
                    .is(ListObjectVersions.class, OperationParsers::listObjectVersions),
            on("GET", BUCKET, "uploads")
                    .taking(LISTING + "max-uploads key-marker upload-id-marker")
                    .is(ListMultipartUploads.class, OperationParsers::listMultipartUploads),
            on("GET", BUCKET, "list-type")
                    .taking(LISTING + "max-keys start-after continuation-token fetch-owner")
                    .is(ListObjectsV2.class, OperationParsers::listObjectsV2),
            on("GET", BUCKET).taking(LISTING + "max-keys marker").is(ListObjects.class, OperationParsers::listObjects),
            on("HEAD", BUCKET).is(HeadBucket.class, bucket(HeadBucket::new)),
            on("PUT", BUCKET, "acl").is(PutBucketAcl.class, bucket(PutBucketAcl::new)),
            on("PUT", BUCKET)
                    .is(CreateBucket.class, r -> new CreateBucket(r.bucket(), LockArguments.enablesOnBucket(r))),
            on("POST", BUCKET, "delete")
                    .is(DeleteObjects.class, r -> new DeleteObjects(r.bucket(), LockArguments.bypasses(r))),
            on("DELETE", BUCKET).is(DeleteBucket.class, bucket(DeleteBucket::new)),
            on("GET", OBJECT, "uploadId")
                    .taking("max-parts part-number-marker encoding-type")
                    .is(ListParts.class, OperationParsers::listParts),
            on("GET", OBJECT, "acl").taking("versionId").is(GetObjectAcl.class, version(GetObjectAcl::new)),
            on("GET", OBJECT, "tagging").taking("versionId").is(GetObjectTagging.class, version(GetObjectTagging::new)),
            on("GET", OBJECT, "annotation")
                    .taking("versionId max-annotation-results annotation-prefix continuation-token")
                    .is(ListObjectAnnotations.class, version(ListObjectAnnotations::new)),
            on("GET", OBJECT, "attributes")
                    .taking("versionId")
                    .is(GetObjectAttributes.class, OperationParsers::getObjectAttributes),
            on("GET", OBJECT)
                    .taking(READING)
                    .is(
                            GetObject.class,
                            r -> new GetObject(r.bucket(), r.key(), VersionArguments.in(r), ReadOptions.of(r))),
            on("HEAD", OBJECT)
                    .taking(READING)
                    .is(
                            HeadObject.class,
                            r -> new HeadObject(r.bucket(), r.key(), VersionArguments.in(r), ReadOptions.of(r))),
            on("PUT", OBJECT, "acl").taking("versionId").is(PutObjectAcl.class, version(PutObjectAcl::new)),
            on("PUT", OBJECT, "tagging").taking("versionId").is(PutObjectTagging.class, version(PutObjectTagging::new)),
            on("PUT", OBJECT, "uploadId")
                    .taking("partNumber")
                    .copying()
                    .is(UploadPartCopy.class, OperationParsers::uploadPartCopy),
            on("PUT", OBJECT, "uploadId").taking("partNumber").is(UploadPart.class, OperationParsers::uploadPart),
            on("PUT", OBJECT).copying().is(CopyObject.class, OperationParsers::copyObject),
            on("PUT", OBJECT).is(PutObject.class, OperationParsers::putObject),
            on("POST", OBJECT, "uploads").is(CreateMultipartUpload.class, OperationParsers::createMultipartUpload),
            on("POST", OBJECT, "uploadId").is(CompleteMultipartUpload.class, OperationParsers::completeMultipartUpload),
            on("DELETE", OBJECT, "uploadId").is(AbortMultipartUpload.class, OperationParsers::abortMultipartUpload),
            on("DELETE", OBJECT, "tagging")
                    .taking("versionId")
                    .is(DeleteObjectTagging.class, version(DeleteObjectTagging::new)),
            on("DELETE", OBJECT).taking("versionId").is(DeleteObject.class, OperationParsers::deleteObject));

    /** The other families come first, since a route without a subresource fits every request. */
    private static final List<S3Route> ALL = Stream.of(
                    VersionOperations.ROUTES,
                    LifecycleOperations.ROUTES,
                    BucketTagOperations.ROUTES,
                    PermissionOperations.ROUTES,
                    EncryptionOperations.ROUTES,
                    MinioOperations.ROUTES,
                    BrowserOperations.ROUTES,
                    StsOperations.ROUTES,
                    BASIC)
            .flatMap(List::stream)
            .toList();

    private S3Routes() {}

    public static List<S3Route> all() {
        return ALL;
    }

    public static @Nullable S3Route find(S3Request request) {
        if (MinioOperations.refusalOf(request) != null) {
            return null;
        }
        S3Route.RouteTarget target = S3Route.RouteTarget.of(request);
        for (S3Route route : ALL) {
            if (route.target() == target
                    && route.method().equals(request.method())
                    && route.chosen().test(request)) {
                return route;
            }
        }
        return null;
    }

    private static String subresourceIn(S3Request request) {
        return request.parameters().keySet().stream()
                .filter(UnsupportedFeatures::isSubresource)
                .sorted()
                .map(name -> ", ?" + name)
                .collect(joining());
    }

    /** The answer to a request that has no route. */
    public static S3Exception refusal(S3Request request) {
        S3Exception ofMinio = MinioOperations.refusalOf(request);
        if (ofMinio != null) {
            return ofMinio;
        }
        S3Route.RouteTarget target = S3Route.RouteTarget.of(request);
        boolean amazonMayHaveIt =
                request.method().equals("POST") && !request.parameters().isEmpty();
        return amazonMayHaveIt
                ? NOT_IMPLEMENTED.because("Cutset does not implement this " + request.method() + " operation"
                        + subresourceIn(request) + ".")
                : METHOD_NOT_ALLOWED
                        .because(request.method() + " is not allowed against this resource.")
                        .with("Method", request.method())
                        .with("ResourceType", target)
                        .withHeader(
                                "allow",
                                ALL.stream()
                                        .filter(route -> route.target() == target)
                                        .map(S3Route::method)
                                        .distinct()
                                        .collect(joining(", ")));
    }
}
