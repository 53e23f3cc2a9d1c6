package dev.cutset.admin.http;

import dev.cutset.access.AccessException;
import dev.cutset.access.policy.InvalidPolicyException;
import dev.cutset.blob.StoreException;
import dev.cutset.catalog.CatalogException;
import dev.cutset.cluster.RefusedOrderException;
import dev.cutset.coding.InvalidCodeException;
import dev.cutset.maintenance.transfer.ImportRefusedException;
import dev.cutset.object.lifecycle.InvalidRuleException;
import dev.cutset.shard.PoolExhaustedException;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import org.springframework.dao.DataAccessException;
import org.springframework.http.HttpStatus;
import org.springframework.transaction.TransactionException;
import org.springframework.web.ErrorResponse;
import org.springframework.web.method.annotation.MethodArgumentTypeMismatchException;
import org.springframework.web.servlet.resource.NoResourceFoundException;

/** Why a request was not carried out, in words for whoever sent it. The API and the pages share these. */
public record AdminRefusal(HttpStatus status, String detail) {
    /** Empty for a failure that nobody foresaw. */
    public static Optional<AdminRefusal> of(Exception failure) {
        String message = String.valueOf(failure.getMessage());
        return Optional.ofNullable(
                switch (failure) {
                    case BadInputException _,
                            ImportRefusedException _,
                            InvalidCodeException _,
                            InvalidPolicyException _,
                            InvalidRuleException _ -> new AdminRefusal(HttpStatus.BAD_REQUEST, message);
                    case StoreException store -> new AdminRefusal(statusOf(store.kind()), message);
                    case AccessException access -> new AdminRefusal(statusOf(access.kind()), message);
                    case RefusedOrderException backend ->
                        new AdminRefusal(
                                switch (backend.kind()) {
                                    case NO_SUCH_BACKEND -> HttpStatus.NOT_FOUND;
                                    case MALFORMED -> HttpStatus.BAD_REQUEST;
                                    case REFUSED -> HttpStatus.CONFLICT;
                                },
                                message);
                    case PoolExhaustedException _, CatalogException _ ->
                        new AdminRefusal(HttpStatus.SERVICE_UNAVAILABLE, message);
                    case DataAccessException _, TransactionException _ ->
                        new AdminRefusal(
                                HttpStatus.SERVICE_UNAVAILABLE, "The catalog does not answer. The log has the cause.");
                    case MethodArgumentTypeMismatchException mismatch ->
                        new AdminRefusal(
                                HttpStatus.BAD_REQUEST,
                                mismatch.getName() + " must be "
                                        + (mismatch.getRequiredType() == UUID.class ? "a UUID" : "a whole number")
                                        + ", but is \"" + mismatch.getValue() + "\".");
                    case NoResourceFoundException _ ->
                        new AdminRefusal(
                                HttpStatus.NOT_FOUND,
                                "There is nothing at this address. /api/v1/openapi.json lists the routes of the admin"
                                        + " API, and S3 has a port of its own.");
                    case ErrorResponse spring ->
                        new AdminRefusal(
                                HttpStatus.valueOf(spring.getStatusCode().value()),
                                Objects.requireNonNullElse(spring.getBody().getDetail(), message));
                    default -> null;
                });
    }

    private static HttpStatus statusOf(StoreException.StoreProblem kind) {
        return switch (kind) {
            case NO_SUCH_BUCKET, NO_SUCH_KEY, NO_SUCH_VERSION, VERSION_IS_MARKER -> HttpStatus.NOT_FOUND;
            case BUCKET_EXISTS, BUCKET_NOT_EMPTY, TOO_MANY_BUCKETS, LOCKED, NO_OBJECT_LOCK, INVALID_BUCKET_STATE ->
                HttpStatus.CONFLICT;
            case QUOTA_EXCEEDED -> HttpStatus.FORBIDDEN;
            case TOO_LARGE -> HttpStatus.CONTENT_TOO_LARGE;
            case BUSY, UNAVAILABLE, UNREADABLE, KEY_UNAVAILABLE -> HttpStatus.SERVICE_UNAVAILABLE;
            default -> HttpStatus.BAD_REQUEST;
        };
    }

    private static HttpStatus statusOf(AccessException.AccessProblem kind) {
        return switch (kind) {
            case INVALID -> HttpStatus.BAD_REQUEST;
            case NOT_FOUND -> HttpStatus.NOT_FOUND;
            case CONFLICT, PUBLIC_ACCESS_BLOCKED, ACLS_DISABLED, ACL_IN_USE -> HttpStatus.CONFLICT;
        };
    }
}
