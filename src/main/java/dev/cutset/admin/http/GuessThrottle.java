package dev.cutset.admin.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.cutset.shard.DigestSource;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;
import org.springframework.security.core.AuthenticationException;
import org.springframework.stereotype.Component;

/**
 * Slows the guessing of a secret. After a few wrong ones for an access key, their sender must wait, and longer each
 * time. Until then even the right secret is refused, or the wait would tell wrong from right. No thread sleeps.
 */
@Component
final class GuessThrottle {
    static final int FREE_GUESSES = 5;
    /** For all the clients of one proxy, whose word for their addresses may be wrong. */
    static final int FREE_GUESSES_A_PROXY = 100;

    private static final Duration LONGEST_WAIT = Duration.ofSeconds(32);
    private static final Duration MEMORY = Duration.ofMinutes(15);

    /** The secret was not judged. */
    static final class TooManyGuessesException extends AuthenticationException {
        final long waitSeconds;

        TooManyGuessesException(Duration wait) {
            super("Too many wrong secrets were sent for this access key.");
            this.waitSeconds = Math.ceilDiv(wait.toMillis(), 1000);
        }
    }

    private record WrongGuesses(int count, Instant last, String lastDigest) {
        Instant nextAllowed(int freeGuesses) {
            return count < freeGuesses
                    ? Instant.MIN
                    : last.plusSeconds(Math.min(1L << Math.min(count - freeGuesses, 30), LONGEST_WAIT.toSeconds()));
        }
    }

    private final Clock clock;
    private final Cache<String, WrongGuesses> byGuesser =
            Caffeine.newBuilder().maximumSize(50_000).executor(Runnable::run).build();

    GuessThrottle(Clock clock) {
        this.clock = clock;
    }

    /** Throws if the sender has to wait. It checks and counts in one step, so guesses sent together gain nothing. */
    void admit(InetAddress client, InetAddress peer, String accessKey, String secret, boolean right) {
        admit(networkOf(client) + digest(accessKey), FREE_GUESSES, secret, right);
        if (!client.equals(peer)) {
            admit("through " + networkOf(peer) + digest(accessKey), FREE_GUESSES_A_PROXY, secret, right);
        }
    }

    private void admit(String guesser, int freeGuesses, String secret, boolean right) {
        Instant now = clock.instant();
        byGuesser.asMap().compute(guesser, (_, known) -> {
            WrongGuesses before = known == null || now.isAfter(known.last().plus(MEMORY)) ? null : known;
            if (before != null && now.isBefore(before.nextAllowed(freeGuesses))) {
                throw new TooManyGuessesException(Duration.between(now, before.nextAllowed(freeGuesses)));
            }
            // The right secret resets nothing: a script behind the same proxy would clear a guesser's count.
            return right ? before : counted(before, digest(secret), now);
        });
    }

    /** A program that repeats an outdated secret is not guessing, and must not lock out the others on its machine. */
    private static WrongGuesses counted(@Nullable WrongGuesses before, String digest, Instant now) {
        if (before == null) {
            return new WrongGuesses(1, now, digest);
        }
        return before.lastDigest().equals(digest) ? before : new WrongGuesses(before.count() + 1, now, digest);
    }

    /** One IPv6 machine has a whole /64 to choose from. */
    private static String networkOf(InetAddress sender) {
        return HexFormat.of().formatHex(sender.getAddress(), 0, sender instanceof Inet6Address ? 8 : 4);
    }

    private static String digest(String text) {
        return HexFormat.of().formatHex(DigestSource.SHA_256.newDigest().digest(text.getBytes(UTF_8)), 0, 16);
    }
}
