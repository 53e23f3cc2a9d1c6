package dev.cutset.access;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.LoadingCache;
import dev.cutset.access.policy.PolicyDocument;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/**
 * Keys that stand in for a lasting key for a while, with at most its rights. Nothing is stored: the session's token holds
 * all of it, sealed, so every gateway honours it at once. The lasting key is looked up for each request, so a change to
 * its rights counts for its sessions too, and revoking it ends them.
 */
@Component
public final class TemporaryKeys {
    private static final String PURPOSE = "session token";
    private static final int MAX_CACHED_CHARS = 4 << 20;

    public record TemporarySession(Credentials credentials, String token, Instant expires) {
        @Override
        public String toString() {
            return "the session of " + credentials.accessKey();
        }
    }

    record TokenContent(
            String accessKey,
            String secretKey,
            String parentKey,
            String parentFingerprint,
            @Nullable String policy,
            Instant expires) {}

    private record OpenedToken(
            TokenContent content, @Nullable PolicyDocument policy) {}

    private final AccessKeys keys;
    private final SecretSeal seal;
    private final Clock clock;
    private final LoadingCache<String, @Nullable OpenedToken> opened;

    TemporaryKeys(AccessKeys keys, SecretSeal seal, Clock clock) {
        this.keys = keys;
        this.seal = seal;
        this.clock = clock;
        this.opened = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(MAX_CACHED_CHARS)
                .<String, OpenedToken>weigher((token, _) -> token.length())
                .build(this::open);
    }

    /** Throws an {@code InvalidPolicyException} if any part of the policy cannot be enforced. */
    public TemporarySession issue(Credentials parent, Duration lifetime, @Nullable String policy) {
        if (parent.isAnonymous() || parent.parentKey() != null) {
            throw new IllegalArgumentException("Only a lasting key can have sessions");
        }
        var content = new TokenContent(
                RootKeys.newAccessKey(),
                RootKeys.newSecretKey(),
                parent.accessKey(),
                parent.fingerprint(),
                policy,
                clock.instant().plus(lifetime).truncatedTo(ChronoUnit.SECONDS));
        return sessionOf(
                parent, parsed(content), seal.seal(PURPOSE, JsonMapper.shared().writeValueAsString(content)));
    }

    /** The session may have expired. Empty if the token is not ours, or its lasting key no longer works. */
    public Optional<TemporarySession> find(String token) {
        return Optional.ofNullable(opened.get(token))
                .flatMap(found -> keys.find(found.content().parentKey())
                        .filter(parent ->
                                parent.fingerprint().equals(found.content().parentFingerprint()))
                        .map(parent -> sessionOf(parent, found, token)));
    }

    private @Nullable OpenedToken open(String token) {
        return seal.open(PURPOSE, token)
                .map(json -> parsed(JsonMapper.shared().readValue(json, TokenContent.class)))
                .orElse(null);
    }

    private static OpenedToken parsed(TokenContent content) {
        return new OpenedToken(content, content.policy() == null ? null : PolicyDocument.parse(content.policy()));
    }

    private static TemporarySession sessionOf(Credentials parent, OpenedToken opened, String token) {
        TokenContent content = opened.content();
        return new TemporarySession(
                parent.inSession(content.accessKey(), content.secretKey(), opened.policy()), token, content.expires());
    }
}
