package dev.cutset.backend.node;

import dev.cutset.backend.node.wire.NodeSecret;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.StringUtils;

/**
 * The settings under {@code cutset.node}.
 *
 * @param alsoAccept a second secret that a node takes but never sends, while the secret is being changed
 * @param sslBundle holds the certificates to trust when calling a node; without it, those of the Java runtime
 * @param disks a node's directories, by name
 */
@ConfigurationProperties("cutset.node")
public record NodeSettings(
        @Nullable String secret,
        @Nullable String alsoAccept,
        @Nullable String sslBundle,
        @DefaultValue Map<String, String> disks) {
    public Optional<NodeSecret> sharedSecret() {
        return Optional.ofNullable(secret).filter(StringUtils::hasText).map(NodeSecret::new);
    }

    public Optional<NodeSecret> alsoAcceptedSecret() {
        return Optional.ofNullable(alsoAccept).filter(StringUtils::hasText).map(NodeSecret::new);
    }

    @Override
    public String toString() {
        return "node settings with the disks " + disks;
    }
}
