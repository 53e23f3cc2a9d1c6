package dev.cutset.s3.operation;

import dev.cutset.object.NamingRules;
import dev.cutset.s3.wire.S3Request;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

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

    /** Of a presigned URL. boto3 adds copies of the two headers, but only the headers are signed, and only they count. */
    private static final Set<String> SIGNATURE_V2 =
            Set.of("AWSAccessKeyId", "Expires", "Signature", "content-md5", "content-type");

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
        UnsupportedFeatures.refuseUnimplemented(request, understoodIn(request));
        if (target == RouteTarget.OBJECT) {
            NamingRules.checkKey(request.key());
        }
        return parser.apply(request);
    }

    private Set<String> understoodIn(S3Request request) {
        return request.parameter("AWSAccessKeyId") == null
                ? parameters
                : Stream.concat(parameters.stream(), SIGNATURE_V2.stream()).collect(Collectors.toSet());
    }
}
