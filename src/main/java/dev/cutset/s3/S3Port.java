package dev.cutset.s3;

import static dev.cutset.s3.wire.S3Error.INTERNAL_ERROR;
import static dev.cutset.s3.wire.S3Error.INVALID_REQUEST;
import static dev.cutset.s3.wire.S3Error.REQUEST_HEADER_SECTION_TOO_LARGE;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.s3.http.LiteralTargetConnections;
import dev.cutset.s3.http.RequestLimits;
import dev.cutset.s3.http.S3AuditFacts;
import dev.cutset.s3.http.S3Exchange;
import dev.cutset.s3.http.S3Settings;
import dev.cutset.s3.wire.S3Exception;
import dev.cutset.s3.wire.S3Reply;
import dev.cutset.s3.wire.XmlWriter;
import java.nio.ByteBuffer;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.util.Callback;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.jetty.ConfigurableJettyWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.stereotype.Component;

/**
 * Gives {@code server.port} to S3. Its requests go to a handler of their own, so that none of Spring Boot's
 * filters, error pages or static resources can touch a key or a body.
 */
@Component
@EnableConfigurationProperties(S3Settings.class)
final class S3Port implements WebServerFactoryCustomizer<ConfigurableJettyWebServerFactory> {
    private static final String ADMIN_CONNECTOR = "admin";
    /** Room for a key, a copy's source and ten tags, all percent-encoded, beside the metadata. */
    private static final int MAX_HEADER_BYTES = 64 * 1024;

    private static final int INPUT_BUFFER_BYTES = 64 * 1024;

    /** With Java's 50, a crowd of clients that connect together would wait seconds for their retries. */
    private static final int ACCEPT_QUEUE = 4096;

    private final S3Settings settings;
    private final Dispatch dispatch;
    private final RequestLimits limits;
    private final MinioProbes probes;

    S3Port(S3Settings settings, Dispatch dispatch, RequestLimits limits, MinioProbes probes) {
        this.settings = settings;
        this.dispatch = dispatch;
        this.limits = limits;
        this.probes = probes;
    }

    @Override
    public void customize(ConfigurableJettyWebServerFactory factory) {
        factory.addServerCustomizers(this::takeOver);
    }

    private void takeOver(Server server) {
        for (Connector connector : server.getConnectors()) {
            if (isS3(connector)) {
                fit((ServerConnector) connector);
                server.addBean(new NetworkConnectionLimit(limits.maxConnections(), connector));
            }
        }
        RequestThreads.useIn(server);
        server.addBean(new StalledWrites(server));
        server.setHandler(new ConnectorRouter(probes.before(dispatch.newHandler()), server.getHandler()));

        ErrorHandler adminErrors = new ErrorHandler();
        server.setErrorHandler((request, response, callback) -> {
            // Jetty closes the connection after a request that it could not read, and does not always say so.
            response.getHeaders().put(HttpFields.CONNECTION_CLOSE);
            return isS3(request)
                    ? refuse(request, response, callback)
                    : adminErrors.handle(request, response, callback);
        });
    }

    private void fit(ServerConnector connector) {
        HttpConfiguration http =
                connector.getConnectionFactory(HttpConnectionFactory.class).getHttpConfiguration();
        http.setRequestHeaderSize(MAX_HEADER_BYTES);
        http.setMaxResponseHeaderSize(2 * MAX_HEADER_BYTES);
        // The cache would take 100 kB for each connection, and change the case of values, which are signed.
        http.setHeaderCacheSize(0);
        http.setHeaderCacheCaseSensitive(true);
        SecureRequestCustomizer tls = http.getCustomizer(SecureRequestCustomizer.class);
        if (tls != null) {
            // Judging the certificate is the client's job, and a proxy passes on a Host that ours need not cover.
            tls.setSniHostCheck(false);
        }
        LiteralTargetConnections connections = new LiteralTargetConnections(http);
        connections.setInputBufferSize(INPUT_BUFFER_BYTES);
        connector.addConnectionFactory(connections);
        connector.setAcceptQueueSize(ACCEPT_QUEUE);
        connector.setIdleTimeout(settings.idleTimeout().toMillis());
        // Jetty would cut it to a second for the requests that a stop waits for.
        connector.setShutdownIdleTimeout(settings.idleTimeout().toMillis());
    }

    /** Answers in S3's XML what Jetty refused before it was a request. */
    private boolean refuse(Request request, Response response, Callback callback) {
        Object cause = request.getAttribute(ErrorHandler.ERROR_MESSAGE);
        S3Exception refusal = switch (response.getStatus()) {
            case HttpStatus.URI_TOO_LONG_414, HttpStatus.REQUEST_HEADER_FIELDS_TOO_LARGE_431 ->
                REQUEST_HEADER_SECTION_TOO_LARGE.because("The request's line and headers are over 64 KiB.");
            case HttpStatus.INTERNAL_SERVER_ERROR_500, HttpStatus.SERVICE_UNAVAILABLE_503 ->
                INTERNAL_ERROR.because("The server cannot take the request now. Try again.");
            default -> INVALID_REQUEST.because("The request is not valid HTTP: " + cause);
        };
        String requestId = S3Exchange.newRequestId();
        S3Reply reply = refusal.toReply(requestId).header("x-amz-request-id", requestId);
        var facts = new S3AuditFacts(request, requestId);
        facts.noteRefusal(refusal);
        dispatch.audit().record(line -> facts.describe(line, reply.status()));
        response.setStatus(reply.status());
        reply.headers().forEach(response.getHeaders()::put);
        response.write(true, ByteBuffer.wrap((XmlWriter.DECLARATION + reply.markup()).getBytes(UTF_8)), callback);
        return true;
    }

    private static boolean isS3(Request request) {
        return isS3(request.getConnectionMetaData().getConnector());
    }

    private static boolean isS3(Connector connector) {
        return !ADMIN_CONNECTOR.equals(connector.getName());
    }

    private static final class ConnectorRouter extends Handler.Sequence {
        private final Handler s3;
        private final Handler admin;

        ConnectorRouter(Handler s3, Handler admin) {
            super(s3, admin);
            this.s3 = s3;
            this.admin = admin;
        }

        @Override
        public boolean handle(Request request, Response response, Callback callback) throws Exception {
            if (!isS3(request)) {
                return admin.handle(request, response, callback);
            }
            if (Thread.currentThread().isVirtual()) {
                return s3.handle(request, response, callback);
            }
            // Jetty reads on from a thread of its own after an answer that it had to finish in the background.
            RequestThreads.start(() -> handleOrFail(request, response, callback));
            return true;
        }

        private void handleOrFail(Request request, Response response, Callback callback) {
            try {
                if (!s3.handle(request, response, callback)) {
                    Response.writeError(request, response, callback, HttpStatus.SERVICE_UNAVAILABLE_503);
                }
            } catch (Exception | Error e) {
                callback.failed(e);
            }
        }
    }
}
