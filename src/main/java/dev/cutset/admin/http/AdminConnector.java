package dev.cutset.admin.http;

import java.util.Objects;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.jetty.ConfigurableJettyWebServerFactory;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Profile;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;

/** Opens the admin port as a second Jetty connector, named "admin". */
@Component
@Profile("!node")
@EnableConfigurationProperties(AdminSettings.class)
public final class AdminConnector implements WebServerFactoryCustomizer<ConfigurableJettyWebServerFactory> {
    public static final String NAME = "admin";

    /** Room for a 1,024-byte key, percent-encoded, in both the query and the referrer. */
    private static final int MAX_HEADER_BYTES = 32 * 1024;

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
        var admin = new ServerConnector(server, tls, new HttpConnectionFactory(http));
        admin.setName(NAME);
        admin.setHost(settings.address().getHostAddress());
        admin.setPort(settings.port());
        server.addConnector(admin);
        connector = admin;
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
