package dev.cutset.s3;

import dev.cutset.access.AuditLog;
import dev.cutset.catalog.RecentRefusals;
import dev.cutset.chore.RequestActivity;
import dev.cutset.s3.http.Authorizer;
import dev.cutset.s3.http.RequestLimits;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Mapping;
import dev.cutset.s3.http.S3Metrics;
import dev.cutset.s3.operation.S3Routes;
import dev.cutset.s3.wire.S3Reply;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.core.MethodParameter;
import org.springframework.stereotype.Component;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.support.WebDataBinderFactory;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.context.support.GenericWebApplicationContext;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.method.support.HandlerMethodReturnValueHandler;
import org.springframework.web.method.support.ModelAndViewContainer;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.HandlerExecutionChain;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerAdapter;

/** Spring Web MVC, fitted to S3: requests are mapped by their operation, and errors are S3's. */
@Component
record Dispatch(
        ListableBeanFactory beans,
        Authorizer authorizer,
        S3Metrics metrics,
        RequestLimits limits,
        RecentRefusals refusals,
        RequestActivity activity,
        AuditLog audit) {
    /** The servlet's context has no parent, so it sees none of the dashboard's mappings, advice or resolvers. */
    DispatcherServlet newServlet() {
        Map<Class<?>, HandlerMethod> handlers = findHandlers();
        HandlerMapping mapping = request -> new HandlerExecutionChain(Objects.requireNonNull(
                handlers.get(authorizer.admit(S3Exchange.of(request)).getClass())));
        HandlerExceptionResolver errors = (request, response, handler, failure) -> {
            S3Exchange.of(request).fail(failure);
            return new ModelAndView();
        };
        RequestMappingHandlerAdapter adapter = new RequestMappingHandlerAdapter();
        adapter.setArgumentResolvers(List.of(new OperationBinding()));
        adapter.setReturnValueHandlers(List.of(new OperationBinding()));

        GenericWebApplicationContext context = new GenericWebApplicationContext();
        context.registerBean(HandlerMapping.class, () -> mapping);
        context.registerBean(HandlerExceptionResolver.class, () -> errors);
        context.registerBean(RequestMappingHandlerAdapter.class, () -> adapter);
        DispatcherServlet servlet = new Servlet(context);
        servlet.setPublishEvents(false);
        return servlet;
    }

    private Map<Class<?>, HandlerMethod> findHandlers() {
        Map<Class<?>, HandlerMethod> handlers = new HashMap<>();
        for (String name : beans.getBeanNamesForAnnotation(Controller.class)) {
            for (Method method : Objects.requireNonNull(beans.getType(name)).getDeclaredMethods()) {
                if (method.isAnnotationPresent(S3Mapping.class)) {
                    handlers.put(method.getParameterTypes()[0], new HandlerMethod(beans.getBean(name), method));
                }
            }
        }
        S3Routes.all().forEach(route -> Objects.requireNonNull(handlers.get(route.type()), route.name()));
        return handlers;
    }

    private final class Servlet extends DispatcherServlet {
        Servlet(GenericWebApplicationContext context) {
            super(context);
        }

        /** Takes every method alike, where the servlet API would answer HEAD, OPTIONS and TRACE in its own way. */
        @Override
        protected void service(HttpServletRequest request, HttpServletResponse response)
                throws ServletException, IOException {
            long startNanos = System.nanoTime();
            S3Exchange exchange = S3Exchange.begin(request, response, limits);
            activity.requestBegan();
            try {
                processRequest(request, response);
            } finally {
                exchange.end();
                exchange.overload().ifPresent(refusals::note);
                activity.requestEnded();
                metrics.record(exchange.route(), exchange.outcome(), System.nanoTime() - startNanos);
                audit.record(line -> exchange.audit().describe(line, exchange.outcome()));
            }
        }
    }

    /** Hands a controller its operation and exchange, and sends its reply. */
    private static final class OperationBinding
            implements HandlerMethodArgumentResolver, HandlerMethodReturnValueHandler {
        @Override
        public boolean supportsParameter(MethodParameter parameter) {
            return true;
        }

        @Override
        public Object resolveArgument(
                MethodParameter parameter,
                @Nullable ModelAndViewContainer container,
                NativeWebRequest request,
                @Nullable WebDataBinderFactory binders) {
            S3Exchange exchange = exchangeOf(request);
            return parameter.getParameterType() == S3Exchange.class ? exchange : exchange.operation();
        }

        @Override
        public boolean supportsReturnType(MethodParameter returnType) {
            return returnType.getParameterType() == S3Reply.class;
        }

        @Override
        public void handleReturnValue(
                @Nullable Object reply,
                MethodParameter returnType,
                ModelAndViewContainer container,
                NativeWebRequest request)
                throws IOException {
            container.setRequestHandled(true);
            exchangeOf(request).send((S3Reply) Objects.requireNonNull(reply));
        }

        private static S3Exchange exchangeOf(NativeWebRequest request) {
            return S3Exchange.of((HttpServletRequest) request.getNativeRequest());
        }
    }
}
