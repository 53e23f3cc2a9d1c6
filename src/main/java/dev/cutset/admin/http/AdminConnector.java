package dev.cutset.admin.http;

import java.time.Duration;
import java.util.Objects;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.AbstractConnectionFactory;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.handler.QoSHandler;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.jetty.ConfigurableJettyWebServerFactory;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Profile;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;

/** Opens the admin port as a second Jetty connector, named "admin", with threads that S3's clients cannot use up. */
@Component
@Profile("!node")
@EnableConfigurationProperties(AdminSettings.class)
public final class AdminConnector implements WebServerFactoryCustomizer<ConfigurableJettyWebServerFactory> {
    public static final String NAME = "admin";

    /** Room for a 1,024-byte key, percent-encoded, in both the query and the referrer. */
    private static final int MAX_HEADER_BYTES = 32 * 1024;

    private static final int MAX_THREADS = 200;
    private static final Duration MAX_WAIT_FOR_A_THREAD = Duration.ofSeconds(10);

    private final AdminSettings settings;
    private final SslBundles bundles;
    private volatile @Nullable ServerConnector connector;

    AdminConnector(AdminSettings settings, SslBundles bundles) {
        this.settings = settings;
        this.bundles = bundles;
    }

    /** The port in use, which differs from the setting when that is 0. */
    public int port() {
        return Objects.requireNonNull(connector, "the server has not started").getLocalPort();
    }

    @Override
    public void customize(ConfigurableJettyWebServerFactory factory) {
        factory.addServerCustomizers(this::addTo);
    }

    private void addTo(Server server) {
        var http = new HttpConfiguration();
        http.setSendServerVersion(false);
        http.setRequestHeaderSize(MAX_HEADER_BYTES);
        SslContextFactory.Server tls = null;
        if (StringUtils.hasText(settings.sslBundle())) {
            tls = tlsFrom(settings.sslBundle());
            http.addCustomizer(new SecureRequestCustomizer(/* sniHostCheck= */ false));
        }
        var admin = new ServerConnector(
                server,
                newThreads(),
                null,
                null,
                -1,
                -1,
                AbstractConnectionFactory.getFactories(tls, new HttpConnectionFactory(http)));
        // Jetty would cut it to a second for the requests that a stop waits for.
        admin.setShutdownIdleTimeout(admin.getIdleTimeout());
        server.insertHandler(limitOnTransfers(admin));
        admin.setName(NAME);
        admin.setHost(settings.address().getHostAddress());
        admin.setPort(settings.port());
        server.addConnector(admin);
        connector = admin;
    }

    private static QueuedThreadPool newThreads() {
        var threads = new QueuedThreadPool(MAX_THREADS, /* minThreads= */ 4);
        threads.setName(NAME);
        // With a timeout, a stop ends by interrupting them, and H2 closes its file if it is interrupted.
        threads.setStopTimeout(0);
        return threads;
    }

    /** Requests that go at their client's pace get half of the threads, and wait for one without holding another. */
    private static QoSHandler limitOnTransfers(ServerConnector admin) {
        var limit = new QoSHandler();
        limit.setMaxRequestCount(MAX_THREADS / 2);
        limit.setMaxSuspend(MAX_WAIT_FOR_A_THREAD);
        limit.include(request -> admin.equals(request.getConnectionMetaData().getConnector()) && isTransfer(request));
        return limit;
    }

    private static boolean isTransfer(Request request) {
        return request.getLength() > 0
                || request.getHeaders().contains(HttpHeader.TRANSFER_ENCODING)
                || String.valueOf(request.getHttpURI().getDecodedPath()).endsWith("/content");
    }

    private SslContextFactory.Server tlsFrom(String bundleName) {
        var tls = new SslContextFactory.Server();
        apply(bundles.getBundle(bundleName), tls);
        bundles.addBundleUpdateHandler(bundleName, renewed -> {
            try {
                tls.reload(_ -> apply(renewed, tls));
            } catch (Exception e) {
                throw new IllegalStateException("Cannot load the renewed SSL bundle " + bundleName, e);
            }
        });
        return tls;
    }

    private static void apply(SslBundle bundle, SslContextFactory tls) {
        tls.setSslContext(bundle.createSslContext());
        String[] ciphers = bundle.getOptions().getCiphers();
        if (ciphers != null) {
            tls.setIncludeCipherSuites(ciphers);
        }
        String[] protocols = bundle.getOptions().getEnabledProtocols();
        if (protocols != null) {
            tls.setIncludeProtocols(protocols);
        }
    }
}
