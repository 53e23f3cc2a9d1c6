package dev.cutset.backend.node;

import dev.cutset.backend.Backend;
import dev.cutset.backend.BackendKind;
import dev.cutset.backend.BackendSettings;
import dev.cutset.backend.IoSettings;
import dev.cutset.backend.node.wire.DiskAddress;
import dev.cutset.backend.node.wire.NodeSecret;
import dev.cutset.chore.StartRefusedException;
import java.security.NoSuchAlgorithmException;
import java.util.Objects;
import java.util.Set;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.ssl.NoSuchSslBundleException;
import org.springframework.boot.ssl.SslBundles;
import org.springframework.stereotype.Component;
import org.springframework.util.StringUtils;

/** Opens {@code http:} and {@code https:} backends, which all share one client. */
@Component
@EnableConfigurationProperties(NodeSettings.class)
public final class NodeKind implements BackendKind, AutoCloseable {
    private final NodeSettings settings;
    private final ObjectProvider<SslBundles> bundles;
    private final IoSettings io;
    private @Nullable NodeClient client;

    NodeKind(NodeSettings settings, ObjectProvider<SslBundles> bundles, IoSettings io) {
        this.settings = settings;
        this.bundles = bundles;
        this.io = io;
    }

    @Override
    public Set<String> schemes() {
        return DiskAddress.SCHEMES;
    }

    @Override
    public Backend open(String name, BackendSettings backend) {
        DiskAddress address;
        try {
            address = DiskAddress.parse(Objects.requireNonNull(backend.url()));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "cutset.backends." + name + ".url is " + backend.url() + ", but " + e.getMessage(), e);
        }
        return client().backend(address, io);
    }

    /** Made at the first use, so that a gateway without nodes needs no secret. */
    public synchronized NodeClient client() {
        if (client == null) {
            NodeClient made = new NodeClient(secret(), tls(), io.probeTimeout());
            if (StringUtils.hasText(settings.sslBundle())) {
                bundles.getObject()
                        .addBundleUpdateHandler(
                                settings.sslBundle(), renewed -> made.renew(renewed.createSslContext()));
            }
            client = made;
        }
        return client;
    }

    public NodeSecret secret() {
        return settings.sharedSecret()
                .orElseThrow(() -> new StartRefusedException("cutset.node.secret is not set. Give every gateway and"
                        + " node the same long, random text, such as the output of: openssl rand -hex 32"));
    }

    private SSLContext tls() {
        String bundle = settings.sslBundle();
        try {
            return bundle == null || !StringUtils.hasText(bundle)
                    ? SSLContext.getDefault()
                    : bundles.getObject().getBundle(bundle).createSslContext();
        } catch (NoSuchSslBundleException e) {
            throw new StartRefusedException(
                    "cutset.node.ssl-bundle is " + bundle + ", but spring.ssl.bundle has none of that name", e);
        } catch (NoSuchAlgorithmException e) {
            throw new StartRefusedException("The Java runtime's trust store cannot be loaded: " + e.getMessage(), e);
        }
    }

    @Override
    public synchronized void close() {
        if (client != null) {
            client.close();
        }
    }
}
