package dev.cutset.access;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.cutset.access.policy.PolicyDocument;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A pair of keys, and whose they are.
 *
 * @param parentKey for temporary keys, the lasting one that asked for them
 */
public record Credentials(
        String accessKey,
        String secretKey,
        Identity identity,
        @Nullable String parentKey) {
    /** Of a request that is not signed. */
    public static final Credentials ANONYMOUS = new Credentials("", "", Identity.ANONYMOUS);

    public Credentials(String accessKey, String secretKey, Identity identity) {
        this(accessKey, secretKey, identity, null);
    }

    public String user() {
        return identity.name();
    }

    public AdminRole role() {
        return identity.role();
    }

    public boolean isAnonymous() {
        return identity.kind() == Identity.IdentityKind.ANONYMOUS;
    }

    /** Temporary keys with at most these rights, and none on the admin port. */
    public Credentials inSession(String sessionKey, String sessionSecret, @Nullable PolicyDocument policy) {
        return new Credentials(
                sessionKey,
                sessionSecret,
                policy == null
                        ? identity.withoutRole()
                        : identity.limitedBy(new AttachedPolicy("the session's policy", policy)),
                lastingKey());
    }

    /** Tells these keys from a later pair with the same access key. It must stay as secret as the secret. */
    public String fingerprint() {
        return UUID.nameUUIDFromBytes((user() + ":" + secretKey).getBytes(UTF_8))
                .toString();
    }

    String lastingKey() {
        return parentKey == null ? accessKey : parentKey;
    }

    @Override
    public String toString() {
        return "credentials of " + accessKey;
    }
}
