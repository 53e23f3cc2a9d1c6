package dev.cutset.backend.node;

import dev.cutset.backend.IoSettings;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.backend.node.wire.NodeOperation;
import dev.cutset.backend.node.wire.NodeSecret;
import java.io.Closeable;
import java.io.IOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import javax.net.ssl.SSLContext;
import org.apache.hc.client5.http.config.ConnectionConfig;
import org.apache.hc.client5.http.config.RequestConfig;
import org.apache.hc.client5.http.impl.DefaultSchemePortResolver;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.ManagedHttpClientConnectionFactory;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.client5.http.impl.routing.DefaultRoutePlanner;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.client5.http.ssl.TlsSocketStrategy;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;

/** Calls nodes over connections that it keeps alive. It follows no redirect, uses no proxy and repeats no request. */
public final class NodeClient implements Closeable {
    private static final int MAX_CONNECTIONS_TO_A_NODE = 1024;
    private static final int MAX_CONNECTIONS = 16 * MAX_CONNECTIONS_TO_A_NODE;
    private static final int MAX_HEADERS = 32;
    private static final int MAX_LINE_BYTES = 4096;

    /** Shorter than any restart of a node, so that no call is lost to a connection from before it. */
    private static final TimeValue CHECK_AFTER_IDLE = TimeValue.ofMilliseconds(500);

    private static final TimeValue DROP_AFTER_IDLE = TimeValue.ofSeconds(20);

    private final CloseableHttpClient http;
    private final NodeSecret secret;
    private volatile TlsSocketStrategy trust;

    public NodeClient(NodeSecret secret, SSLContext tls, Duration connectTimeout) {
        this.secret = secret;
        this.trust = new DefaultClientTlsStrategy(tls);
        Http1Config limits = Http1Config.custom()
                .setMaxHeaderCount(MAX_HEADERS)
                .setMaxLineLength(MAX_LINE_BYTES)
                .build();
        this.http = HttpClients.custom()
                .setConnectionManager(PoolingHttpClientConnectionManagerBuilder.create()
                        .setConnectionFactory(ManagedHttpClientConnectionFactory.builder()
                                .http1Config(limits)
                                .build())
                        .setTlsSocketStrategy((socket, host, port, attachment, context) ->
                                trust.upgrade(socket, host, port, attachment, context))
                        .setMaxConnPerRoute(MAX_CONNECTIONS_TO_A_NODE)
                        .setMaxConnTotal(MAX_CONNECTIONS)
                        .setDefaultConnectionConfig(ConnectionConfig.custom()
                                .setConnectTimeout(Timeout.of(connectTimeout))
                                // Each exchange has a deadline of its own.
                                .setSocketTimeout(Timeout.DISABLED)
                                .setValidateAfterInactivity(CHECK_AFTER_IDLE)
                                .build())
                        .build())
                .setRequestExecutor(new NodeExchange.SocketRecorder())
                .setDefaultRequestConfig(
                        RequestConfig.custom().setProtocolUpgradeEnabled(false).build())
                .evictIdleConnections(DROP_AFTER_IDLE)
                .disableAutomaticRetries()
                .disableRedirectHandling()
                .disableContentCompression()
                .disableCookieManagement()
                .disableAuthCaching()
                .disableConnectionState()
                .disableDefaultUserAgent()
                .setRoutePlanner(new DefaultRoutePlanner(DefaultSchemePortResolver.INSTANCE))
                .build();
    }

    /** Applies to the connections that are made from now on. */
    void renew(SSLContext tls) {
        trust = new DefaultClientTlsStrategy(tls);
    }

    /** Does no I/O. */
    public NodeBackend backend(DiskAddress address, IoSettings limits) {
        return new NodeBackend(this, address, limits);
    }

    /** Sends a question and the data that follows it, and returns the answer, all within the time limit. */
    public <Q, A> A call(
            DiskAddress address, NodeOperation<Q, A> operation, Q question, MemorySegment data, Duration limit)
            throws IOException {
        return exchange(address, operation, question, data).whole(limit, reply -> reply.message(operation.answer()));
    }

    <Q> NodeExchange exchange(DiskAddress address, NodeOperation<Q, ?> operation, Q question, MemorySegment data) {
        return new NodeExchange(http, secret, address, operation, question, data);
    }

    @Override
    public void close() {
        http.close(CloseMode.IMMEDIATE);
    }
}
