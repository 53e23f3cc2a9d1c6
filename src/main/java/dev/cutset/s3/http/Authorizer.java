package dev.cutset.s3.http;

import dev.cutset.access.AccessKeys;
import dev.cutset.access.TemporaryKeys;
import dev.cutset.s3.auth.Authenticator;
import dev.cutset.s3.auth.VerifiedSender;
import dev.cutset.s3.operation.BrowserOperations.CorsPreflight;
import dev.cutset.s3.operation.BrowserOperations.PostObject;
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
    private final FormAdmission forms;
    private final CorsHeaders cors;
    private final AccessGuard guard;
    private final String domain;

    Authorizer(
            AccessKeys keys,
            TemporaryKeys sessions,
            Clock clock,
            S3Settings settings,
            CorsHeaders cors,
            AccessGuard guard) {
        this.guard = guard;
        this.authenticator = new Authenticator(keys::find, sessions::find, clock, settings.signatureV2());
        this.forms = new FormAdmission(authenticator, clock);
        this.cors = cors;
        this.domain = settings.domain();
    }

    public S3Operation admit(S3Exchange exchange) {
        S3Request request = exchange.parse(domain);
        exchange.answerWith(cors.forAnswerTo(request));
        S3Route route = exchange.route();
        if (route == null) {

            throw S3Routes.refusal(request);
        }
        VerifiedSender sender = senderOf(exchange, route);
        exchange.audit().noteSender(sender.credentials());
        S3Operation operation = route.parse(exchange.request());
        exchange.admit(operation, sender);
        if (!(operation instanceof CorsPreflight)) {
            guard.check(exchange);
        }
        return operation;
    }

    private VerifiedSender senderOf(S3Exchange exchange, S3Route route) {
        if (route.type() == CorsPreflight.class) {
            // A signature in its query is for the request that it asks about.
            return VerifiedSender.ANONYMOUS;
        }
        return route.type() == PostObject.class
                ? forms.admit(exchange)
                : authenticator.authenticate(exchange.request(), exchange.inlet()::peek);
    }
}
