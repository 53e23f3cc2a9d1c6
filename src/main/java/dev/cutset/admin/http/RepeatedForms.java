package dev.cutset.admin.http;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.cutset.catalog.Catalog;
import dev.cutset.catalog.JobLease;
import dev.cutset.cluster.Cluster;
import dev.cutset.cluster.RefusedOrderException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.stereotype.Component;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.springframework.web.servlet.support.RequestContextUtils;
import tools.jackson.databind.json.JsonMapper;

/**
 * Makes every form safe to send twice. A form that comes again with the same {@linkplain FormTickets ticket} and the same
 * values is not carried out again: it waits for the first, and gets the same redirect and the same notice. A form that did
 * not end in a redirect was refused, and is judged anew.
 *
 * <p>Gateways that share a catalog claim each form there, with a lease. Only the one that carried it out knows the
 * answer, so another can say no more than that it had been sent already.
 */
@Component
final class RepeatedForms implements WebMvcConfigurer, HandlerInterceptor {
    private static final Duration REMEMBERED = Duration.ofMinutes(10);
    private static final Duration MAX_WAIT = Duration.ofMinutes(1);
    private static final int MAX_REMEMBERED = 1000;
    private static final String FIRST = RepeatedForms.class.getName();

    private record FormAnswer(String location, Map<String, Object> flash) {}

    private record FirstSending(UUID form, CompletableFuture<Optional<FormAnswer>> answer) {}

    private final Cache<UUID, CompletableFuture<Optional<FormAnswer>>> answers = Caffeine.newBuilder()
            .maximumSize(MAX_REMEMBERED)
            .expireAfterWrite(REMEMBERED)
            .build();
    private final Catalog catalog;
    private final Cluster cluster;
    private final Clock clock;

    RepeatedForms(Catalog catalog, Cluster cluster, Clock clock) {
        this.catalog = catalog;
        this.cluster = cluster;
        this.clock = clock;
    }

    @Override
    public void addInterceptors(InterceptorRegistry registry) {
        // Last, so that no other can turn a form away once it counts as sent. The API reads its own bodies.
        registry.addInterceptor(this).excludePathPatterns("/api/**", "/error").order(Ordered.LOWEST_PRECEDENCE);
    }

    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler)
            throws IOException, InterruptedException, ExecutionException {
        if (!request.getMethod().equals("POST") || request.getParameter(FormTickets.FIELD) == null) {
            return true;
        }
        var sending = new FirstSending(identify(request), new CompletableFuture<>());
        CompletableFuture<Optional<FormAnswer>> earlier;
        while ((earlier = answers.asMap().putIfAbsent(sending.form(), sending.answer())) != null) {
            Optional<FormAnswer> answer = await(earlier);
            if (answer.isPresent()) {
                repeat(answer.get(), request, response);
                return false;
            }
        }
        try {
            if (!claimOf(sending).hold()) {
                throw new RefusedOrderException(
                        RefusedOrderException.OrderProblem.REFUSED,
                        "This form had been sent already, through another gateway, so it was not carried out again.");
            }
        } catch (RuntimeException e) {
            forget(sending);
            throw e;
        }
        request.setAttribute(FIRST, sending);
        return true;
    }

    @Override
    public void afterCompletion(
            HttpServletRequest request, HttpServletResponse response, Object handler, @Nullable Exception failure) {
        if (request.getAttribute(FIRST) instanceof FirstSending sending) {
            String location = response.getHeader(HttpHeaders.LOCATION);
            if (location != null) {
                Map<String, Object> flash = new HashMap<>(RequestContextUtils.getOutputFlashMap(request));
                sending.answer().complete(Optional.of(new FormAnswer(location, flash)));
            } else {
                forget(sending);
                if (catalog.isShared()) {
                    claimOf(sending).end();
                }
            }
        }
    }

    private static UUID identify(HttpServletRequest request) {
        Map<String, String[]> values = new TreeMap<>(request.getParameterMap());
        return UUID.nameUUIDFromBytes(JsonMapper.shared()
                .writeValueAsBytes(List.of(String.valueOf(request.getRemoteUser()), request.getRequestURI(), values)));
    }

    private static Optional<FormAnswer> await(CompletableFuture<Optional<FormAnswer>> earlier)
            throws InterruptedException, ExecutionException {
        try {
            return earlier.get(MAX_WAIT.toSeconds(), TimeUnit.SECONDS);
        } catch (TimeoutException e) {
            throw new ResponseStatusException(
                    HttpStatus.CONFLICT, "This form had been sent already, and is still being carried out.", e);
        }
    }

    private static void repeat(FormAnswer answer, HttpServletRequest request, HttpServletResponse response)
            throws IOException {
        RequestContextUtils.getOutputFlashMap(request).putAll(answer.flash());
        RequestContextUtils.saveOutputFlashMap(answer.location(), request, response);
        response.sendRedirect(answer.location());
    }

    private JobLease claimOf(FirstSending sending) {
        return new JobLease(catalog, "form " + sending.form(), cluster.gateway(), clock, REMEMBERED);
    }

    private void forget(FirstSending sending) {
        answers.invalidate(sending.form());
        sending.answer().complete(Optional.empty());
    }
}
