package dev.cutset.port;

import dev.cutset.chore.Chore;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.ssl.PropertiesSslBundle;
import org.springframework.boot.autoconfigure.ssl.SslProperties;
import org.springframework.boot.jetty.ConfigurableJettyWebServerFactory;
import org.springframework.boot.ssl.DefaultSslBundleRegistry;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslStoreBundle;
import org.springframework.boot.web.server.Ssl;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.boot.web.server.WebServerSslBundle;
import org.springframework.boot.web.server.autoconfigure.ServerProperties;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;

/**
 * Reads the files of every SSL bundle anew, and hands one whose certificates have changed to all who use it. Spring
 * Boot can watch files, but only if each bundle asks for it, and it never tells Jetty. Reading them also works on
 * network file systems, and through the links that Kubernetes and certbot swap.
 */
@Component
final class CertificateRenewal implements Chore, WebServerFactoryCustomizer<ConfigurableJettyWebServerFactory> {
    private static final Logger log = LoggerFactory.getLogger(CertificateRenewal.class);
    private static final Duration INTERVAL = Duration.ofSeconds(10);

    private final SslProperties.Bundles settings;
    private final DefaultSslBundleRegistry bundles;
    private final @Nullable Ssl mainPortSettings;

    /** The last complaint about each bundle, so that it is logged once. */
    private final Map<String, String> complaints = new HashMap<>();

    /** Set if {@code server.ssl} names its files itself, and no bundle. */
    private volatile SslContextFactory.@Nullable Server unbundledPort;

    CertificateRenewal(SslProperties settings, DefaultSslBundleRegistry bundles, ServerProperties server) {
        this.settings = settings.getBundle();
        this.bundles = bundles;
        this.mainPortSettings = server.getSsl();
    }

    @Override
    public void customize(ConfigurableJettyWebServerFactory factory) {
        factory.addServerCustomizers(this::followOnMainPort);
    }

    private void followOnMainPort(Server server) {
        SslConnectionFactory connections = server.getConnectors()[0].getConnectionFactory(SslConnectionFactory.class);
        if (connections == null || mainPortSettings == null) {
            return;
        }
        SslContextFactory.Server tls = connections.getSslContextFactory();
        String bundle = mainPortSettings.getBundle();
        if (StringUtils.hasText(bundle)) {
            bundles.addBundleUpdateHandler(bundle, renewed -> reload(tls, renewed));
        } else {
            unbundledPort = tls;
        }
    }

    @Override
    public synchronized boolean step() {
        settings.getPem().forEach((name, files) -> renewBundle(name, () -> PropertiesSslBundle.get(files)));
        settings.getJks().forEach((name, files) -> renewBundle(name, () -> PropertiesSslBundle.get(files)));
        SslContextFactory.Server tls = unbundledPort;
        if (tls != null && tls.isStarted()) {
            renew(
                    "server.ssl",
                    () -> SslStoreBundle.of(tls.getKeyStore(), null, tls.getTrustStore()),
                    () -> WebServerSslBundle.get(Objects.requireNonNull(mainPortSettings)),
                    renewed -> reload(tls, renewed));
        }
        return false;
    }

    @Override
    public Duration rest() {
        return INTERVAL;
    }

    private void renewBundle(String name, Supplier<SslBundle> read) {
        renew(
                "the SSL bundle " + name,
                () -> bundles.getBundle(name).getStores(),
                read,
                renewed -> bundles.updateBundle(name, renewed));
    }

    private void renew(
            String name, Supplier<SslStoreBundle> inUse, Supplier<SslBundle> read, Consumer<SslBundle> apply) {
        try {
            SslBundle found = read.get();
            if (!BundleContents.sameCertificates(found.getStores(), inUse.get())) {
                BundleContents.requireUsable(found);
                apply.accept(found);
                log.info("The renewed certificates of {} are in use", name);
            }
            complaints.remove(name);
        } catch (GeneralSecurityException | RuntimeException e) {
            String cause = String.valueOf(NestedExceptionUtils.getMostSpecificCause(e));
            if (!cause.equals(complaints.put(name, cause))) {
                log.warn("The files of {} cannot be used, so its earlier certificates stay: {}", name, cause);
            }
        }
    }

    /** Connections that are open go on as they began. */
    private static void reload(SslContextFactory tls, SslBundle renewed) {
        try {
            tls.reload(_ -> {
                tls.setKeyStore(renewed.getStores().getKeyStore());
                tls.setTrustStore(renewed.getStores().getTrustStore());
            });
        } catch (Exception e) {
            throw new IllegalStateException("Jetty does not take the renewed certificate", e);
        }
    }
}
