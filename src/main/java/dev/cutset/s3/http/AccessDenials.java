package dev.cutset.s3.http;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;

import dev.cutset.access.AccessDecision.DecisionBasis;
import dev.cutset.access.Identity;
import dev.cutset.access.Identity.IdentityKind;
import dev.cutset.s3.operation.S3Operation.RequiredAccess;
import dev.cutset.s3.wire.S3Exception;

/** Tells a sender what it was refused. It names no policy: that is for the administrator, who can ask the admin API. */
final class AccessDenials {
    private AccessDenials() {}

    static S3Exception of(Identity identity, RequiredAccess need, DecisionBasis basis) {
        String sender = switch (identity.kind()) {
            case ANONYMOUS -> "A request without credentials";
            case USER -> "The user " + identity.name();
            case ROOT, BUCKET_KEY -> "This access key";
        };
        String cause = switch (basis) {
            case EXPLICIT_DENY -> ": a policy denies it.";
            case OUTSIDE_LIMIT -> ": the policy of the key or the session does not allow it.";
            default -> identity.kind() == IdentityKind.ANONYMOUS ? ". Sign it, or use curl -u KEY:SECRET." : ".";
        };
        return ACCESS_DENIED.because(sender + " is not allowed " + need.action() + placeOf(need) + cause);
    }

    private static String placeOf(RequiredAccess need) {
        if (need.bucket().isEmpty()) {
            return "";
        }
        return (need.key().isEmpty() ? " on the bucket " : " on this key in ") + need.bucket();
    }
}
