package dev.cutset.port;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpFields;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.server.ConnectionMetaData;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.ForwardedRequestCustomizer;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.HostPort;
import org.eclipse.jetty.util.component.Container;
import org.eclipse.jetty.util.component.LifeCycle;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.jetty.ConfigurableJettyWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Profile;
import org.springframework.stereotype.Component;

/**
 * Takes the client's scheme and address from a trusted proxy, on every port, and believes no other forwarded header. Jetty's own
 * handling, which Spring Boot turns on when it finds itself on Kubernetes, believes every sender, and rewrites the
 * {@code Host} header, which S3 clients sign.
 */
@Component
@Profile("!node")
@EnableConfigurationProperties(ProxySettings.class)
final class ForwardedScheme
        implements WebServerFactoryCustomizer<ConfigurableJettyWebServerFactory>, HttpConfiguration.Customizer {
    /** The first element of RFC 7239's list is the hop that the client made. */
    private static final Pattern FIRST_PROTO = Pattern.compile("(?i)(?:[^,]*;)? ?proto=\"?(https?)\\b");

    private final Predicate<InetAddress> trusted;

    ForwardedScheme(ProxySettings settings) {
        this.trusted = settings.trusted();
    }

    @Override
    public void customize(ConfigurableJettyWebServerFactory factory) {

        // Ports are added, and Jetty's handling put on them, in no fixed order. Both are done when a port starts.
        LifeCycle.Listener onStart = new LifeCycle.Listener() {
            @Override
            public void lifeCycleStarting(LifeCycle port) {
                fit(((Connector) port)
                        .getConnectionFactory(HttpConnectionFactory.class)
                        .getHttpConfiguration());
            }
        };
        factory.addServerCustomizers(server -> server.addEventListener(new Container.Listener() {
            @Override
            public void beanAdded(Container parent, Object child) {
                if (child instanceof Connector port) {
                    port.addEventListener(onStart);
                }
            }

            @Override
            public void beanRemoved(Container parent, Object child) {}
        }));
    }

    private void fit(HttpConfiguration http) {
        List.copyOf(http.getCustomizers()).stream()
                .filter(customizer ->
                        customizer instanceof ForwardedRequestCustomizer || customizer instanceof ForwardedScheme)
                .forEach(http::removeCustomizer);
        http.addCustomizer(this);
    }

    @Override
    public Request customize(Request request, HttpFields.Mutable responseHeaders) {
        String scheme = claimedScheme(request.getHeaders());
        if ((scheme == null && !request.getHeaders().contains(HttpHeader.X_FORWARDED_FOR))
                || !(request.getConnectionMetaData().getRemoteSocketAddress() instanceof InetSocketAddress peer)
                || !trusted.test(peer.getAddress())) {
            return request;
        }
        return new ProxiedRequest(
                request,
                scheme != null ? scheme : request.isSecure() ? "https" : "http",
                ForwardedClient.behind(peer.getAddress(), request.getHeaders(), trusted));
    }

    /** Most proxies set the first of these headers, and pass the second on from the client. */
    private static @Nullable String claimedScheme(HttpFields headers) {
        String listed = headers.get(HttpHeader.X_FORWARDED_PROTO);
        if (listed != null) {
            String first = listed.split(",", 2)[0].strip().toLowerCase(Locale.ROOT);
            return first.equals("https") || first.equals("http") ? first : null;
        }
        String forwarded = headers.get(HttpHeader.FORWARDED);
        if (forwarded == null) {
            return null;
        }
        Matcher proto = FIRST_PROTO.matcher(forwarded);
        return proto.lookingAt() ? proto.group(1).toLowerCase(Locale.ROOT) : null;
    }

    private static final class ProxiedRequest extends Request.Wrapper {
        private final HttpURI uri;
        private final ConnectionMetaData connection;

        ProxiedRequest(Request request, String scheme, InetAddress client) {
            super(request);
            HttpURI.Mutable target = HttpURI.build(request.getHttpURI()).scheme(scheme);
            String host = request.getHeaders().get(HttpHeader.HOST);
            if (host != null && !host.isEmpty()) {
                // Jetty has left out a port that was the default of the old scheme.
                target.port(new HostPort(host).getPort());
            }
            this.uri = target.asImmutable();
            this.connection = new ConnectionMetaData.Wrapper(request.getConnectionMetaData()) {
                @Override
                public boolean isSecure() {
                    return scheme.equals("https");
                }

                @Override
                public SocketAddress getRemoteSocketAddress() {
                    return new InetSocketAddress(client, 0);
                }
            };
        }

        @Override
        public HttpURI getHttpURI() {
            return uri;
        }

        @Override
        public ConnectionMetaData getConnectionMetaData() {
            return connection;
        }

        @Override
        public boolean isSecure() {
            return connection.isSecure();
        }
    }
}
