package dev.cutset.backend.node.wire;

import dev.cutset.shard.DigestSource;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The shared secret, as requests carry it: its SHA-256, so that any text fits in a header. */
public final class NodeSecret {
    private final String authorization;

    public NodeSecret(String text) {
        byte[] digest = DigestSource.SHA_256.newDigest().digest(text.getBytes(StandardCharsets.UTF_8));
        authorization = "Bearer " + HexFormat.of().formatHex(digest);
    }

    /** The value of the {@code Authorization} header. */
    public String authorization() {
        return authorization;
    }

    /** Takes the same time however much of the header is right. */
    public boolean isIn(@Nullable String header) {
        return header != null
                && MessageDigest.isEqual(
                        authorization.getBytes(StandardCharsets.UTF_8), header.getBytes(StandardCharsets.UTF_8));
    }
}
