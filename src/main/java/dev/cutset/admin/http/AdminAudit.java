package dev.cutset.admin.http;

import dev.cutset.access.AuditLine;
import dev.cutset.access.AuditLog;
import dev.cutset.access.Credentials;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.RequestLog;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.NanoTime;
import org.springframework.boot.jetty.ConfigurableJettyWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.stereotype.Component;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;

/**
 * Writes the audit log's line for each request to the admin port. Jetty calls it, so it also sees what no filter does.
 * Of the query and the form it takes only objects' keys and versions, because the rest may hold secrets.
 */
@Component
record AdminAudit(AuditLog audit)
        implements WebServerFactoryCustomizer<ConfigurableJettyWebServerFactory>, WebMvcConfigurer, HandlerInterceptor {
    private static final String SENDER = "cutset.audit.sender";
    private static final String CLAIMED_KEY = "cutset.audit.claimedKey";
    private static final String ERROR = "cutset.audit.error";
    private static final String OBJECT_KEYS = "cutset.audit.objectKeys";
    private static final String VERSION = "cutset.audit.version";
    private static final Pattern BUCKET = Pattern.compile("(?:/api/v1)?/buckets/([^/]+)");

    static void noteSender(HttpServletRequest request, Credentials sender) {
        request.setAttribute(SENDER, sender);
        noteClaimedKey(request, sender.accessKey());
    }

    /** Only for a key that exists: any other text may be a secret in the wrong field. */
    static void noteClaimedKey(HttpServletRequest request, String accessKey) {
        request.setAttribute(CLAIMED_KEY, accessKey);
    }

    /** For a refusal that the status does not show, such as a redirect to the login. */
    static void noteError(HttpServletRequest request, String error) {
        request.setAttribute(ERROR, error);
    }

    @Override
    public void customize(ConfigurableJettyWebServerFactory factory) {
        RequestLog ours = this::record;
        factory.addServerCustomizers(server -> server.setRequestLog(
                server.getRequestLog() == null ? ours : new RequestLog.Collection(server.getRequestLog(), ours)));
    }

    @Override
    public void addInterceptors(InterceptorRegistry registry) {
        registry.addInterceptor(this).addPathPatterns("/buckets/**").order(Integer.MIN_VALUE);
    }

    @Override
    public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
        request.setAttribute(OBJECT_KEYS, request.getParameterValues("key"));
        request.setAttribute(VERSION, request.getParameter("version"));
        return true;
    }

    private void record(Request request, Response response) {
        if (AdminConnector.NAME.equals(
                request.getConnectionMetaData().getConnector().getName())) {
            audit.record(line -> describe(request, response, line));
        }
    }

    private static List<String> textsIn(Request request, String attribute) {
        return request.getAttribute(attribute) instanceof String[] texts ? List.of(texts) : List.of();
    }

    private static void describe(Request request, Response response, AuditLine line) {
        String path = String.valueOf(request.getHttpURI().getPath());
        Matcher bucket = BUCKET.matcher(path);
        List<String> keys = textsIn(request, OBJECT_KEYS);
        line.always("port", "admin")
                .always("user", request.getAttribute(SENDER) instanceof Credentials sender ? sender.user() : null)
                .always("accessKey", (String) request.getAttribute(CLAIMED_KEY))
                .always("action", request.getMethod() + " " + path)
                .always("bucket", bucket.lookingAt() ? bucket.group(1) : null)
                .always("key", keys.size() == 1 ? keys.getFirst() : null)
                .number("status", response.getStatus())
                .optional("error", (String) request.getAttribute(ERROR))
                .optional("keys", keys.size() > 1 ? keys : List.of())
                .optional("versionId", (String) request.getAttribute(VERSION))
                .optional("subject", textsIn(request, AuditedSubject.ATTRIBUTE))
                .always("address", Request.getRemoteAddr(request))
                .optional("userAgent", request.getHeaders().get(HttpHeader.USER_AGENT))
                .number("millis", NanoTime.millisSince(request.getBeginNanoTime()));
    }
}
