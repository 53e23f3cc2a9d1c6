package dev.cutset.s3.http;

import static dev.cutset.s3.wire.S3Error.ACCESS_DENIED;

import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.AccessRequest;
import dev.cutset.access.KeyUsage;
import dev.cutset.object.Buckets;
import dev.cutset.s3.operation.S3Operation.RequiredAccess;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Puts what an operation needs to the evaluator, and refuses in S3's terms. */
@Component
record AccessGuard(AccessEvaluator evaluator, Buckets buckets, KeyUsage usage) {
    /** Throws unless the exchange's sender may do its operation. */
    void check(S3Exchange exchange) {
        usage.note(exchange.credentials());
        if (exchange.credentials().isAnonymous()) {
            throw ACCESS_DENIED.because("The request has no credentials. Sign it, or use curl -u KEY:SECRET.");
        }
        for (RequiredAccess need : exchange.operation().needs()) {
            AccessRequest request = new AccessRequest(
                    need.action(),
                    need.bucket(),
                    buckets.find(need.bucket()).orElse(null),
                    need.key(),
                    Optional::empty,
                    key -> key.equals("s3:versionid")
                            ? Optional.ofNullable(exchange.request().parameter("versionId")).stream()
                                    .toList()
                            : List.of());
            if (!evaluator.decide(exchange.credentials().identity(), request).allowed()) {
                throw ACCESS_DENIED.because("This access key may not do " + need.action() + " there.");
            }
        }
    }
}
