package dev.cutset.s3;

import dev.cutset.access.AuditLog;
import dev.cutset.catalog.RecentRefusals;
import dev.cutset.chore.RequestActivity;
import dev.cutset.s3.http.Authorizer;
import dev.cutset.s3.http.RequestLimits;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.http.S3Metrics;
import dev.cutset.s3.operation.S3Operation;
import dev.cutset.s3.operation.S3Routes;
import dev.cutset.s3.wire.S3Reply;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.stereotype.Component;
import org.springframework.stereotype.Controller;

/**
 * Takes each request from Jetty to the controller of its operation. No servlet lies between: S3 has no use for paths,
 * models, sessions or content negotiation, and a small request would spend much of its time on them.
 */
@Component
record Dispatch(
        ListableBeanFactory beans,
        Authorizer authorizer,
        S3Metrics metrics,
        RequestLimits limits,
        RecentRefusals refusals,
        RequestActivity activity,
        AuditLog audit) {
    private static final MethodType SERVING = MethodType.methodType(S3Reply.class, S3Operation.class, S3Exchange.class);

    Handler newHandler() {
        Map<Class<?>, MethodHandle> controllers = findControllers();
        return new Handler.Abstract() {
            @Override
            public boolean handle(Request request, Response response, Callback callback) {
                S3Exchange exchange = new S3Exchange(request, response, limits);
                serve(exchange, controllers);
                exchange.complete(callback);
                return true;
            }
        };
    }

    private void serve(S3Exchange exchange, Map<Class<?>, MethodHandle> controllers) {
        long startNanos = System.nanoTime();
        activity.requestBegan();
        try {
            S3Operation operation = authorizer.admit(exchange);
            MethodHandle controller = Objects.requireNonNull(controllers.get(operation.getClass()));
            exchange.send((S3Reply) controller.invokeExact(operation, exchange));
        } catch (Throwable failure) {
            exchange.fail(failure);
        } finally {
            exchange.end();
            exchange.overload().ifPresent(refusals::note);
            activity.requestEnded();
            metrics.record(exchange.route(), exchange.outcome(), System.nanoTime() - startNanos);
            audit.record(line -> exchange.audit().describe(line, exchange.outcome()));
        }
    }

    /** The {@link S3Mapping} methods by their operation, each of the type {@link #SERVING}. */
    private Map<Class<?>, MethodHandle> findControllers() {
        Map<Class<?>, MethodHandle> controllers = new HashMap<>();
        for (String name : beans.getBeanNamesForAnnotation(Controller.class)) {
            for (Method method : Objects.requireNonNull(beans.getType(name)).getDeclaredMethods()) {
                if (method.isAnnotationPresent(S3Mapping.class)) {
                    controllers.put(method.getParameterTypes()[0], bind(method, beans.getBean(name)));
                }
            }
        }
        S3Routes.all().forEach(route -> Objects.requireNonNull(controllers.get(route.type()), route.name()));
        return controllers;
    }

    private static MethodHandle bind(Method method, Object controller) {
        method.setAccessible(true);
        try {
            MethodHandle bound = MethodHandles.lookup().unreflect(method).bindTo(controller);
            boolean takesExchange = method.getParameterCount() == 2;
            return (takesExchange ? bound : MethodHandles.dropArguments(bound, 1, S3Exchange.class)).asType(SERVING);
        } catch (IllegalAccessException e) {
            throw new IllegalStateException(method + " cannot be called", e);
        }
    }
}
