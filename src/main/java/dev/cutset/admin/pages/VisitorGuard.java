package dev.cutset.admin.pages;

import dev.cutset.access.AccessEvaluator;
import dev.cutset.access.Credentials;
import dev.cutset.catalog.Catalog;
import dev.cutset.object.Buckets;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.http.HttpStatus;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Component;
import org.springframework.web.bind.support.WebDataBinderFactory;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.context.request.RequestAttributes;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.method.support.ModelAndViewContainer;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/** Gives each page its {@link PageVisitor}, and keeps a user without a role to the pages that are {@link OpenToUsers}. */
@Component
record VisitorGuard(AccessEvaluator evaluator, Buckets buckets, Catalog catalog)
        implements WebMvcConfigurer, HandlerInterceptor, HandlerMethodArgumentResolver {
    static final String ATTRIBUTE = PageVisitor.class.getName();

    @Override
    public void addInterceptors(InterceptorRegistry registry) {
        registry.addInterceptor(this).excludePathPatterns("/login").order(Integer.MIN_VALUE + 1);
    }

    @Override
    public void addArgumentResolvers(List<HandlerMethodArgumentResolver> resolvers) {
        resolvers.add(this);
    }

    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
        if (request.getDispatcherType() != DispatcherType.ERROR
                && request.getUserPrincipal() instanceof Authentication proof
                && proof.getPrincipal() instanceof Credentials credentials) {
            var visitor = new PageVisitor(credentials, connectionOf(request), evaluator, buckets, catalog);
            request.setAttribute(ATTRIBUTE, visitor);
            if (!visitor.hasRole() && handler instanceof HandlerMethod page) {
                admit(visitor, page.getMethodAnnotation(OpenToUsers.class), request);
            }
        }
        return true;
    }

    @Override
    public boolean supportsParameter(MethodParameter parameter) {
        return parameter.getParameterType() == PageVisitor.class;
    }

    @Override
    public Object resolveArgument(
            MethodParameter parameter,
            @Nullable ModelAndViewContainer container,
            NativeWebRequest request,
            @Nullable WebDataBinderFactory binders) {
        return Objects.requireNonNull(request.getAttribute(ATTRIBUTE, RequestAttributes.SCOPE_REQUEST));
    }

    private static void admit(PageVisitor visitor, @Nullable OpenToUsers opening, HttpServletRequest request) {
        if (opening == null) {
            throw new ResponseStatusException(HttpStatus.FORBIDDEN, "Only an administrator may do this.");
        }
        var path = (Map<?, ?>) request.getAttribute(HandlerMapping.URI_TEMPLATE_VARIABLES_ATTRIBUTE);
        for (String action : opening.value()) {
            visitor.require(action, (String) Objects.requireNonNull(path.get("name")));
        }
    }

    private static Map<String, List<String>> connectionOf(HttpServletRequest request) {
        return Map.of(
                "aws:SourceIp", List.of(request.getRemoteAddr().replaceAll("[\\[\\]]", "")),
                "aws:SecureTransport", List.of(String.valueOf(request.isSecure())));
    }
}
