package dev.cutset.s3.http;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.Credentials;
import dev.cutset.s3.auth.Authenticator;
import dev.cutset.s3.auth.VerifiedSender;
import dev.cutset.s3.operation.S3Operation;
import dev.cutset.s3.operation.S3Route;
import dev.cutset.s3.operation.S3Routes;
import dev.cutset.s3.wire.S3Request;
import java.time.Clock;
import org.springframework.stereotype.Component;

/** Decides from a request's head, before its body is asked for, whether a controller gets to see it. */
@Component
public final class Authorizer {
    private final Authenticator authenticator;
    private final String domain;

    Authorizer(AccessKeys keys, Clock clock, S3Settings settings) {
        this.authenticator = new Authenticator(keys::find, clock);
        this.domain = settings.domain();
    }

    public S3Operation admit(S3Exchange exchange) {
        S3Request request = exchange.parse(domain);
        S3Route route = exchange.route();
        if (route == null) {
            // Before authentication, since a browser's form or preflight has no credentials that Cutset could read.
            throw S3Routes.refusal(request);
        }
        VerifiedSender sender = authenticator.authenticate(request, exchange.inlet()::peek);
        S3Operation operation = route.parse(request);
        for (S3Operation.RequiredAccess need : operation.needs()) {
            authorize(sender.credentials(), need);
        }
        exchange.admit(operation, sender);
        return operation;
    }

    private static void authorize(Credentials credentials, S3Operation.RequiredAccess need) {
        String action = need.action();
        String lacking;
        if (action.startsWith("s3:Get") || action.startsWith("s3:List")) {
            lacking = credentials.mayRead(need.bucket()) ? null : "read";
        } else if (action.matches("s3:(.*Object|.*ObjectTagging|.*Acl|CreateBucket|AbortMultipartUpload)")) {
            lacking = credentials.mayWrite(need.bucket()) ? null : "write to";
        } else {
            lacking = credentials.root() ? null : action.equals("s3:DeleteBucket") ? "delete" : "configure";
        }
        if (lacking != null) {
            throw ACCESS_DENIED.because("This access key may not " + lacking + " the bucket " + need.bucket() + ".");
        }
    }
}
