package dev.cutset.s3.operation;

import dev.cutset.s3.operation.S3Route.RouteTarget;
import dev.cutset.s3.wire.S3Request;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;

/** Builds a route: first the requests that it takes, then the operation that they are. */
record RouteShape(String method, RouteTarget target, Predicate<S3Request> chosen, Set<String> parameters) {
    static RouteShape on(String method, RouteTarget target) {
        return new RouteShape(method, target, request -> true, Set.of());
    }

    static RouteShape on(String method, RouteTarget target, String subresource) {
        return new RouteShape(method, target, request -> request.parameter(subresource) != null, Set.of(subresource));
    }

    static <T extends S3Operation> Function<S3Request, T> bucket(Function<String, T> constructor) {
        return request -> constructor.apply(request.bucket());
    }

    static <T extends S3Operation> Function<S3Request, T> object(BiFunction<String, String, T> constructor) {
        return request -> constructor.apply(request.bucket(), request.key());
    }

    RouteShape taking(String spaceSeparated) {
        Set<String> all = new HashSet<>(parameters);
        all.addAll(Arrays.asList(spaceSeparated.split(" ", -1)));
        return new RouteShape(method, target, chosen, Set.copyOf(all));
    }

    RouteShape when(Predicate<S3Request> also) {
        return new RouteShape(method, target, chosen.and(also), parameters);
    }

    RouteShape copying() {
        return when(request -> request.header(CopySource.HEADER) != null);
    }

    <T extends S3Operation> S3Route is(Class<T> type, Function<S3Request, T> parser) {
        return new S3Route(method, target, chosen, parameters, type, parser);
    }
}
