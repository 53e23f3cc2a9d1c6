package dev.cutset.s3.http;

import dev.cutset.access.CorsRules;
import dev.cutset.access.CorsRules.CorsRule;
import dev.cutset.object.Buckets;
import dev.cutset.s3.wire.S3Request;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.stereotype.Component;

/** The headers with which a browser lets a page read an answer. Refusals carry them too, so that the page learns why. */
@Component
public record CorsHeaders(Buckets buckets) {
    /**
     * A cache must not give a page's script the answer that its image tag got. Every answer says so, since knowing
     * whether the bucket has rules would cost a query.
     */
    private static final Map<String, String> VARY = Map.of("vary", "Origin");

    /** For any request but a preflight, which is answered by a controller. */
    Map<String, String> forAnswerTo(S3Request request) {
        String origin = request.header("origin");
        if (request.method().equals("OPTIONS")) {
            return Map.of("vary", "Origin, Access-Control-Request-Headers, Access-Control-Request-Method");
        }
        if (origin == null) {
            return VARY;
        }
        // As at Amazon, this header counts outside a preflight too. No page can set it.
        String method = request.headers().getOrDefault("access-control-request-method", request.method());
        Map<String, String> headers = new HashMap<>(VARY);
        buckets.find(request.bucket())
                .flatMap(bucket -> bucket.get(CorsRules.SETTING))
                .flatMap(rules -> rules.ruleFor(origin, method, List.of()))
                .ifPresent(rule -> headers.putAll(of(rule, origin)));
        return headers;
    }

    public static Map<String, String> of(CorsRule rule, String origin) {
        Map<String, String> headers = new HashMap<>();
        headers.put("access-control-allow-origin", rule.allowsAnyOrigin() ? "*" : origin);
        headers.put("access-control-allow-methods", String.join(", ", rule.methods()));
        if (!rule.allowsAnyOrigin()) {
            headers.put("access-control-allow-credentials", "true");
        }
        if (!rule.exposedHeaders().isEmpty()) {
            headers.put("access-control-expose-headers", String.join(", ", rule.exposedHeaders()));
        }
        if (rule.maxAgeSeconds() != null) {
            headers.put("access-control-max-age", rule.maxAgeSeconds().toString());
        }
        return headers;
    }
}
