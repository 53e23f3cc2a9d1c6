package dev.cutset.s3.operation;

import dev.cutset.object.NamingRules;
import dev.cutset.s3.wire.S3Request;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * How one operation is recognized and parsed.
 *
 * @param chosen tells this operation from the others with the same method and target
 * @param parameters every query parameter that the operation understands
 */
public record S3Route(
        String method,
        RouteTarget target,
        Predicate<S3Request> chosen,
        Set<String> parameters,
        Class<? extends S3Operation> type,
        Function<S3Request, ? extends S3Operation> parser) {

    public enum RouteTarget {
        SERVICE,
        BUCKET,
        OBJECT;

        static RouteTarget of(S3Request request) {
            if (request.bucket().isEmpty()) {
                return SERVICE;
            }
            return request.key().isEmpty() ? BUCKET : OBJECT;
        }
    }

    public String name() {
        return type.getSimpleName();
    }

    public S3Operation parse(S3Request request) {
        if (method.equals("OPTIONS")) {
            return parser.apply(request); // Its key and query are those of the request that it asks about.
        }
        UnsupportedFeatures.refuseUnimplemented(request, parameters);
        if (target == RouteTarget.OBJECT) {
            NamingRules.checkKey(request.key());
        }
        return parser.apply(request);
    }
}
