package dev.cutset.s3.http;

import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.KeyUsage;
import dev.cutset.access.ObjectPermissions;
import dev.cutset.object.Buckets;
import dev.cutset.object.ObjectStore;
import java.time.Clock;
import org.springframework.stereotype.Component;

/** Gives each request its {@link RequestRights}, and holds it to them before a controller sees it. */
@Component
record AccessGuard(
        AccessEvaluator evaluator,
        Buckets buckets,
        ObjectStore objects,
        ObjectPermissions permissions,
        KeyUsage usage,
        Clock clock) {
    /** Throws unless the exchange's sender may do its operation. */
    void check(S3Exchange exchange) {
        usage.note(exchange.credentials());
        RequestRights rights = new RequestRights(this, exchange);
        exchange.judgeBy(rights);
        rights.requireOperation();
    }
}
