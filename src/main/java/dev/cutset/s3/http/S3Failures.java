package dev.cutset.s3.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.access.AccessException;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.CatalogException;
import dev.cutset.catalog.CatalogFailures;
import dev.cutset.catalog.entry.StoredObject;
import dev.cutset.object.DeleteMarkerException;
import dev.cutset.object.NamingRules;
import dev.cutset.s3.operation.CopySource;
import dev.cutset.s3.wire.S3Dates;
import dev.cutset.s3.wire.S3Error;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Request;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.dao.DataAccessException;

/** Says in S3's terms what went wrong, and logs what the operator rather than the client must mend. */
public final class S3Failures {
    private static final Logger log = LoggerFactory.getLogger(S3Failures.class);

    private S3Failures() {}

    public static S3Exception explain(Throwable failure, @Nullable S3Request request, String requestId) {
        S3Exception refusal = translate(failure, request, requestId);
        if (request == null) {
            return refusal;
        }
        if (failure instanceof StoreException) {
            nameWhatIsMeant(
                    refusal,
                    request.bucket(),
                    request.key(),
                    request.parameter("versionId"),
                    request.parameter("uploadId"));
        }
        if (failure instanceof DeleteMarkerException met) {
            describeMarker(refusal, met.marker(), request.method());
        } else if (refusal.error() == S3Error.NO_SUCH_KEY && request.isRead()) {
            refusal.withHeader("x-amz-delete-marker", "false");
        }
        return refusal.with("Resource", request.rawPath());
    }

    /** The failure to open a copy's source, where a missing bucket or key is not the request's own. */
    public static RuntimeException ofSource(StoreException failure, CopySource source) {
        return switch (failure.kind()) {
            case NO_SUCH_BUCKET, NO_SUCH_KEY, NO_SUCH_VERSION, KEY_TOO_LONG ->
                nameWhatIsMeant(translate(failure, null, ""), source.bucket(), source.key(), source.version(), null);
            case VERSION_IS_MARKER ->
                S3Error.INVALID_REQUEST.because("The source of a copy cannot be a delete marker.");

            default -> failure;
        };
    }

    private static void describeMarker(S3Exception refusal, StoredObject marker, String method) {
        refusal.withHeader("x-amz-delete-marker", "true")
                .withHeader("x-amz-version-id", marker.versionId().toString())
                .withHeader("last-modified", S3Dates.http(marker.modified()));
        if (refusal.error() == S3Error.METHOD_NOT_ALLOWED) {
            refusal.with("Method", method).with("ResourceType", "DeleteMarker").withHeader("allow", "DELETE");
        }
    }

    private static S3Exception nameWhatIsMeant(
            S3Exception refusal, String bucket, String key, @Nullable Object version, @Nullable String uploadId) {
        return switch (refusal.error()) {
            case INVALID_BUCKET_NAME, NO_SUCH_BUCKET, BUCKET_ALREADY_OWNED_BY_YOU, BUCKET_NOT_EMPTY ->
                refusal.with("BucketName", bucket);
            case NO_SUCH_KEY -> refusal.with("Key", key).with("BucketName", bucket);
            case NO_SUCH_VERSION -> refusal.with("Key", key).with("VersionId", version);
            case NO_SUCH_UPLOAD -> refusal.with("UploadId", uploadId);
            case KEY_TOO_LONG ->
                refusal.with("Size", key.getBytes(UTF_8).length).with("MaxSizeAllowed", NamingRules.MAX_KEY_BYTES);
            default -> refusal;
        };
    }

    private static S3Exception translate(Throwable failure, @Nullable S3Request request, String requestId) {
        if (failure instanceof S3Exception refusal) {
            return refusal;
        }
        if (failure instanceof StoreException refusal) {
            if (refusal.kind() == StoreException.StoreProblem.UNREADABLE
                    || refusal.kind() == StoreException.StoreProblem.KEY_UNAVAILABLE) {
                log.warn("{} failed: {}", request, refusal.getMessage());
            }
            return errorFor(refusal.kind()).because(String.valueOf(refusal.getMessage()));
        }
        if (failure instanceof AccessException refusal) {
            return errorFor(refusal.kind()).because(String.valueOf(refusal.getMessage()));
        }
        if (failure instanceof CatalogException || failure instanceof DataAccessException) {
            log.warn("{} failed in the catalog (request {}): {}", request, requestId, failure.getMessage());
            return S3Error.SERVICE_UNAVAILABLE.because(
                    CatalogFailures.causeOf(failure).summary() + " Try again.");
        }
        log.error("{} failed (request {})", request, requestId, failure);
        return S3Error.INTERNAL_ERROR.because("The request failed. The server's log has the cause, under its id.");
    }

    private static S3Error errorFor(StoreException.StoreProblem kind) {
        return switch (kind) {
            case INVALID_BUCKET_NAME -> S3Error.INVALID_BUCKET_NAME;
            case NO_SUCH_BUCKET -> S3Error.NO_SUCH_BUCKET;
            case BUCKET_EXISTS -> S3Error.BUCKET_ALREADY_OWNED_BY_YOU;
            case BUCKET_NOT_EMPTY -> S3Error.BUCKET_NOT_EMPTY;
            case TOO_MANY_BUCKETS -> S3Error.TOO_MANY_BUCKETS;
            case INVALID_KEY -> S3Error.INVALID_ARGUMENT;
            case KEY_TOO_LONG -> S3Error.KEY_TOO_LONG;
            case NO_SUCH_KEY -> S3Error.NO_SUCH_KEY;
            case NO_SUCH_VERSION -> S3Error.NO_SUCH_VERSION;
            case VERSION_IS_MARKER -> S3Error.METHOD_NOT_ALLOWED;
            case QUOTA_EXCEEDED -> S3Error.QUOTA_EXCEEDED;
            case LOCKED -> S3Error.ACCESS_DENIED;
            case NO_OBJECT_LOCK -> S3Error.INVALID_REQUEST;
            case INVALID_BUCKET_STATE -> S3Error.INVALID_BUCKET_STATE;
            case NO_SUCH_UPLOAD -> S3Error.NO_SUCH_UPLOAD;
            case TOO_LARGE -> S3Error.ENTITY_TOO_LARGE;
            case INCOMPLETE_BODY -> S3Error.INCOMPLETE_BODY;
            case NO_SUCH_MASTER_KEY -> S3Error.KMS_NOT_FOUND;
            case KEY_UNAVAILABLE -> S3Error.KMS_KEY_UNAVAILABLE;
            case WRONG_CUSTOMER_KEY -> S3Error.INVALID_REQUEST;
            case CUSTOMER_KEYS_BLOCKED -> S3Error.ACCESS_DENIED;
            case BUSY -> S3Error.SLOW_DOWN;
            case UNAVAILABLE, UNREADABLE -> S3Error.SERVICE_UNAVAILABLE;
        };
    }

    private static S3Error errorFor(AccessException.AccessProblem kind) {
        return switch (kind) {
            case INVALID, NOT_FOUND, CONFLICT -> S3Error.INVALID_ARGUMENT;
            case PUBLIC_ACCESS_BLOCKED -> S3Error.ACCESS_DENIED;
            case ACLS_DISABLED -> S3Error.ACCESS_CONTROL_LIST_NOT_SUPPORTED;
            case ACL_IN_USE -> S3Error.INVALID_BUCKET_ACL_WITH_OBJECT_OWNERSHIP;
        };
    }
}
