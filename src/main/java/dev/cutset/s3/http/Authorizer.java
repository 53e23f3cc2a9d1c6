package dev.cutset.s3.http;

import dev.cutset.access.AccessKeys;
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
    private final AccessGuard guard;
    private final String domain;

    Authorizer(AccessKeys keys, Clock clock, S3Settings settings, AccessGuard guard) {
        this.guard = guard;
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
        exchange.admit(operation, sender);
        guard.check(exchange);
        return operation;
    }
}
